"""Finding the turbine that an option names."""

import os
from functools import cache
from pathlib import Path
from typing import Literal

import winduq
from winduq import InputError
from winduq_turbine._generic.assembly import assemble
from winduq_turbine._generic.headlines import HEADLINES
from winduq_turbine.description import Turbine

BuiltIn = Literal["generic-2mw", "generic-5mw"]


def load_turbine(source: str | os.PathLike[str] | Turbine) -> Turbine:
    """A built-in turbine by its name, or the one that a file describes. A description passes through."""
    if isinstance(source, Turbine):
        return source
    if isinstance(source, str) and source in HEADLINES:
        return _built_in(source)
    if isinstance(source, str) and not Path(source).suffix:
        raise InputError(f"'{source}' is not a built-in turbine. {winduq.suggest(source, HEADLINES)}", "turbine")
    turbine = winduq.read(source)
    if not isinstance(turbine, Turbine):
        raise InputError(f"{source} does not describe a turbine", "turbine")
    return turbine


@cache
def _built_in(name: str) -> Turbine:
    return assemble(HEADLINES[name])
