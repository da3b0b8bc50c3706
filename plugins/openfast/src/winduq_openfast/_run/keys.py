"""Any numeric key of a deck as an input, such as `ElastoDyn.NacMass`."""

import re
from collections.abc import Callable

from winduq import InputError, suggest
from winduq.protocols.simulator import Input
from winduq.units import is_known
from winduq_openfast._deck.deck import Deck
from winduq_openfast._deck.inputfile import InputFile, fold
from winduq_openfast._deck.lines import FLAGS
from winduq_openfast._formats.fortran import to_float

_OWN = frozenset({"tmax", "tstart", "outfilefmt", "windtype", "linearize"})


def _module(*keys: str) -> Callable[[Deck], list[InputFile]]:
    return lambda deck: [deck.open(deck.main.file(key)) for key in keys if key in deck.module_keys()]


MODULES: dict[str, Callable[[Deck], list[InputFile]]] = {
    "OpenFAST": lambda deck: [deck.main],
    "ElastoDyn": lambda deck: [deck.elasto, deck.tower, *deck.blades],
    "BeamDyn": lambda deck: [*deck.beams, *(deck.open(beam.file("BldFile")) for beam in deck.beams)],
    "AeroDyn": _module("AeroFile"),
    "ServoDyn": _module("ServoFile"),
    "InflowWind": _module("InflowFile"),
    "SeaState": _module("SeaStFile"),
    "HydroDyn": _module("HydroFile"),
    "SubDyn": _module("SubFile"),
    "MoorDyn": _module("MooringFile"),
}


def key_input(deck: Deck, name: str) -> Input | None:
    """None for a name that does not start with a module's."""
    module, _, key = name.partition(".")
    if module not in MODULES or not key:
        return None
    line = _holders(deck, module, key)[0].line(key)
    word = line.values[0].casefold()
    if fold(key) in _OWN and module in ("OpenFAST", "InflowWind"):
        raise InputError(
            f"winduq sets {key} itself. The length of a run is the simulator's `duration` and `transient`."
        )
    if len(line.values) > 1 or not (word in FLAGS or word == "default" or to_float(word) is not None):
        raise InputError(f"{line}: {key} is not a single number or flag, so it cannot be an input")
    remark = line.text.partition(" - ")[2].strip()
    if word in FLAGS:
        return Input("-", None, remark, low=0, high=1, optional=True)
    units = [unit for unit in re.findall(r"\(((?:[^()]|\([^()]*\))*)\)", remark) if is_known(unit)]
    return Input(units[-1] if units else "", None, remark, optional=True)


def set_key(deck: Deck, name: str, value: float) -> None:
    module, _, key = name.partition(".")
    for file in _holders(deck, module, key):
        file.set(key, value >= 0.5 if file.text(key).casefold() in FLAGS else value)


def _holders(deck: Deck, module: str, key: str) -> list[InputFile]:
    files = MODULES[module](deck)
    if not files:
        raise InputError(f"the deck does not use {module}")
    if holders := [file for file in files if key in file]:
        return holders
    known = [line.key for file in files for line in file.lines[2:] if line.key]
    raise InputError(f"the deck's {module} has no key '{key}'. {suggest(key, known)}")
