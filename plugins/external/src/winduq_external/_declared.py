"""What a study says about the inputs of a function or a program."""

import math
from collections.abc import Mapping

import attrs

from winduq import InputError, option, suggest
from winduq.protocols.simulator import Input


@attrs.frozen(kw_only=True)
class Declared:
    unit: str = option("", doc="Its unit. A column of measurements in another one is converted.")
    default: float | None = option(None, doc="Its value where the study gives none.")
    low: float = option(-math.inf, doc="The least valid value.")
    high: float = option(math.inf, doc="The greatest valid value.")
    summary: str = option("", doc="What it means.")

    def __attrs_post_init__(self) -> None:
        if self.low > self.high or not (self.default is None or self.low <= self.default <= self.high):
            raise InputError("`low`, `default` and `high` must be in that order")


def merged(found: Mapping[str, float | None], declared: Mapping[str, Declared], open_ended: bool) -> dict[str, Input]:
    """`found` holds the names that the code itself shows, with their defaults. If `open_ended`, it takes others too."""
    inputs = {name: Input("", default) for name, default in found.items()}
    for name, each in declared.items():
        if name not in found and not open_ended:
            raise InputError(f"the model does not use it. {suggest(name, found)}", f"inputs.{name}")
        default = found.get(name) if each.default is None else each.default
        inputs[name] = Input(each.unit, default, each.summary, each.low, each.high)
    return inputs
