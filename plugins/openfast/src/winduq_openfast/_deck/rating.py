"""The rated power and speed, where a deck states them. Its controller itself is compiled code."""

import re
from math import pi

from winduq_openfast._deck.deck import Deck
from winduq_openfast._deck.lines import locate
from winduq_openfast._formats.fortran import to_float

_RPM = pi / 30


def rating(deck: Deck) -> dict[str, float] | None:
    """Mechanical power, W, and generator speed, rad/s."""
    servo = deck.servo
    if servo is None:
        return None
    if servo.integer("VSContrl", 0) == 1:
        speed = servo.number("VS_RtGnSp") * _RPM
        power = servo.number("VS_RtTq") * speed
    elif rosco := _rosco_settings(deck):
        speed, power = rosco["PC_RefSpd"], rosco["VS_RtPwr"] / (rosco["VS_GenEff"] / 100)
    else:
        speed = servo.number("GenSpd_Dem", 0) * _RPM
        power = servo.number("GenTrq_Dem", 0) * speed
    return {"rated_power": power, "rated_speed": speed} if min(power, speed) > 0 else None


def _rosco_settings(deck: Deck) -> dict[str, float] | None:
    """ROSCO's parameter file has lines such as `5000000.0   ! VS_RtPwr - …`."""
    servo = deck.servo
    if servo is None or "DLL_InFile" not in servo:
        return None
    path = locate(servo.path.parent, servo.text("DLL_InFile"))
    if path is None or not path.stat().st_size:
        return None
    matches = (re.match(r"\s*([^\s!]+)\s*!\s*(\w+)", line.text) for line in deck.open(path).lines)
    found = {match[2]: to_float(match[1]) or 0.0 for match in matches if match}
    return found if all(found.get(key, 0) > 0 for key in ("PC_RefSpd", "VS_RtPwr", "VS_GenEff")) else None
