"""Text with places for a run's inputs: `{{name}}`, or `{{name:10.3f}}` with one of Python's formats."""

import re
from collections.abc import Mapping

from winduq import InputError

_PLACE = re.compile(r"\{\{ *([A-Za-z_][\w.()-]*) *(?::([^{}]*))?\}\}")
_FORMAT = re.compile(r"[<>^]?[+ ]?0?\d{0,2}(?:\.\d\d?[eEfFgG]|[deEfFgG])?")


def names_in(text: str, source: object) -> list[str]:
    for place in _PLACE.finditer(text):
        if not _FORMAT.fullmatch(place[2] or ""):
            line = text.count("\n", 0, place.start()) + 1
            raise InputError(f"{source}, line {line}: {place[0]} has no format for a number, such as .3f, 12.5e or d")
    return [place[1] for place in _PLACE.finditer(text)]


def fill(text: str, values: Mapping[str, float | str]) -> str:
    return _PLACE.sub(lambda place: _formatted(values[place[1]], place[2] or ""), text)


def _formatted(value: float | str, style: str) -> str:
    """By default with every digit, and a whole number without a point, which suits a reader of either kind."""
    if isinstance(value, str):
        return value
    plain_whole = not style[-1:].isalpha() and value == round(value) and abs(value) < 1e15
    return format(round(value) if style.endswith("d") or plain_whole else value, style)
