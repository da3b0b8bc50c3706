"""Adding channels to the output list of the module that has them."""

import re
from collections.abc import Sequence

from winduq import InputError
from winduq_openfast._deck.deck import Deck
from winduq_openfast._deck.inputfile import InputFile
from winduq_openfast._run.keys import MODULES

# Every run records these, so that a study written for `aeroelastic` runs, and a new output seldom needs a new run.
USUAL = (
    *("Azimuth", "RotSpeed", "GenSpeed", "GenPwr", "GenTq", "RotTorq", "RotThrust", "LSSTipMys", "LSSTipMzs"),
    *("Wind1VelX", "Wind1VelY", "Wind1VelZ", "RtFldFxh", "RtFldMxh", "RtVAvgxh", "TTDspFA", "TTDspSS"),
    *(f"{name}{blade}" for blade in "123" for name in ("BldPitch", "OoPDefl", "IPDefl", "RootMxb", "RootMyb")),
    *(f"Root{load}{axis}c{blade}" for blade in "123" for load in "FM" for axis in "xyz"),
    *(
        f"{place}{load}{axis}{frame}"
        for place, frame in (("YawBr", "p"), ("TwrBs", "t"))
        for load in "FM"
        for axis in "xyz"
    ),
    *("YawBrTAxp", "YawBrTAyp", "TwHt1ALxt", "TwHt1ALyt"),
)
_BEAM = r"b\d(?=root|tip|pa|pr|n\d(?:[dp]?[fm][xyz]l|[tr][dva][xyz]))"
_OWNERS = {
    "BeamDyn": _BEAM,
    "InflowWind": r"wind",
    "ServoDyn": r"genpwr|gentq|blpitchc|blflap|blairflc|hssbrtqc|yawmom|[bnts]stc",
    "AeroDyn": r"rt[afstv]|b\d(?:n\d|aero|fld|azimuth|pitch)|twn\d|dbemtau|hb[fm]b|nc[fm]",
    "SeaState": r"wave\d|f(?:vel|acc|dynp)\d",
    "HydroDyn": r"wave|hydro|b\d(?:wvs|hds|rdt|add|surge|sway|heave|roll|pitch|yaw)|prp",
    "MoorDyn": r"fairten|anchten",
    "SubDyn": r"react|intf",
}


def add_channels(deck: Deck, names: Sequence[str], *, required: bool) -> None:
    """A name that some module lists already is left there. Other names are ElastoDyn's unless their form says not."""
    known = listed(deck)
    for name in reversed(names):  # each goes to the top of its list
        if name.casefold() in known:
            continue
        if not re.fullmatch(r"\w{1,20}", name, re.ASCII):
            raise InputError(f"'{name}' cannot be a channel of OpenFAST")
        owners = [module for module, form in _OWNERS.items() if re.match(form, name.casefold())] or ["ElastoDyn"]
        module = next((module for module in owners if MODULES[module](deck)), None)
        if module is None and required:
            raise InputError(f"the channel '{name}' comes from {owners[0]}, which the deck does not use")
        if module is not None:
            _add(deck, module, name)


def _add(deck: Deck, module: str, name: str) -> None:
    # OpenFAST puts the blade's number before each of BeamDyn's own names.
    files, entry = (deck.beams, name[2:]) if module == "BeamDyn" else (MODULES[module](deck)[:1], name)
    for file in files:
        if (start := _list_start(file)) is None:
            raise InputError(f"{file.path} has no list of outputs to add '{name}' to")
        if entry.casefold() not in _entries(file):
            file.insert(start, [entry if module == "MoorDyn" else f'"{entry}"'])


def listed(deck: Deck) -> set[str]:
    """In lower case."""
    files = [deck.open(deck.main.file(key)) for key in deck.module_keys()]
    beams = {f"b{number}{entry}" for number in "123" for beam in deck.beams for entry in _entries(beam)}
    return beams.union(*(_entries(file) for file in files if file not in deck.beams))


def _list_start(file: InputFile) -> int | None:
    """After the line `OutList`, or else after the last heading that speaks of outputs."""
    for at, line in enumerate(file.lines):
        if at > 1 and line.values[:1] and line.values[0].casefold() == "outlist":
            return at + 1
    headings = [at for at, line in enumerate(file.lines) if re.match(r"\s*--+.*output", line.text, re.IGNORECASE)]
    return headings[-1] + 1 if headings else None


def _entries(file: InputFile) -> set[str]:
    entries = set()
    for line in file.lines[_list_start(file) or len(file.lines) :]:
        if re.match(r"""\s*(?:--|["']?end\b)""", line.text, re.IGNORECASE):
            break
        entries.update(re.split(r"[\s,;]+", "".join(line.values[:1]).casefold()))
    return entries
