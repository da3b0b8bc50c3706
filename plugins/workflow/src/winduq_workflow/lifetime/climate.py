"""The wind that a turbine meets over its life, as conditions for each wind-speed bin."""

import numpy as np

from winduq import InputError
from winduq.arrays import Floats
from winduq.protocols.simulator import find_input
from winduq.protocols.step import Context

_TURBULENCE_INPUTS = ("turbulence_std", "turbulence_intensity")
# IEC 61400-1, table 1: the expected turbulence intensity at 15 m/s.
_CATEGORIES = {"A+": 0.18, "A": 0.16, "B": 0.14, "C": 0.12}


def category_turbulence(iec_class: str) -> float | None:
    """The reference turbulence intensity of a class such as IIB, or None for one without a letter."""
    return _CATEGORIES.get(iec_class.upper().lstrip("I"))


def bin_conditions(context: Context, speeds: Floats, reference_turbulence: float | None) -> dict[str, Floats]:
    """The inputs that each bin sets: its wind speed and, given a reference, the turbulence of IEC's normal model."""
    if find_input(context.simulator, "wind_speed") is None:
        raise InputError("the simulator has no input 'wind_speed', so its loads cannot be weighted by a wind climate")
    used = [name for name in _TURBULENCE_INPUTS if name in context.conditions or name in context.space]
    if reference_turbulence is None:
        if "turbulence_std" in used:
            raise InputError(
                "is missing, and one turbulence_std cannot hold at every wind speed. Give this, or a climate with a "
                "turbulence category such as IIB, or use turbulence_intensity.",
                "reference_turbulence",
            )
        return {"wind_speed": speeds}
    # The bins must override whichever of the two inputs the study uses: a simulator refuses to have both.
    taken = used or [name for name in _TURBULENCE_INPUTS if find_input(context.simulator, name)]
    if not taken:
        raise InputError("the simulator takes no turbulence: give a climate without a turbulence category, such as II")
    std = reference_turbulence * (0.75 * np.asarray(speeds) + 5.6)
    return {"wind_speed": speeds, taken[0]: std if taken[0] == "turbulence_std" else std / speeds}
