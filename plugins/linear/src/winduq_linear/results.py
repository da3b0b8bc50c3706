"""The parts of a propagator's result."""

from collections.abc import Sequence

import numpy as np
import xarray as xr
from scipy.special import ndtr

from winduq.arrays import Floats
from winduq_linear.linearisation import may_escape
from winduq_linear.model import LinearModel

_SCORES = np.linspace(-6, 6, 241)


def moments(
    model: LinearModel, mean: Floats, std: Floats, error: Floats | float, notes: Sequence[str], warnings: Sequence[str]
) -> xr.Dataset:
    """What every result holds. `error` is a share of `std`."""
    if may_escape(model):
        warnings = [*warnings, "Large motions of this system are unstable: this result holds only until it escapes."]
    return xr.Dataset(
        {"mean": ("output", mean), "std": ("output", std), "std_error": ("output", error + np.zeros(len(std)))},
        coords={"output": list(model.system.outputs)},
        attrs={"notes": "\n".join(notes), "warnings": "\n".join(warnings), "linearised": 0},
    )


def distribution(level: Floats, density: Floats, exceedance: Floats) -> dict[str, tuple[tuple[str, str], Floats]]:
    dims = ("output", "point")
    return {"level": (dims, level), "density": (dims, density), "exceedance": (dims, exceedance)}


def gaussian(
    model: LinearModel, std: Floats, error: float, notes: Sequence[str] = (), warnings: Sequence[str] = ()
) -> xr.Dataset:
    """The result of a method whose response is Gaussian, which says so where the system's own is not."""
    model.require_gaussian()
    if not model.exact:
        warnings = [
            "The system is nonlinear, so this is its statistical linearisation: the standard deviations are "
            "approximate, and the Gaussian tails are not the system's.",
            *warnings,
        ]
    mean, width = model.output_mean, np.where(std > 0, std, np.nan)[:, None]
    density = np.exp(-(_SCORES**2) / 2) / (np.sqrt(2 * np.pi) * width)
    curves = distribution(mean[:, None] + width * _SCORES, density, ndtr(-_SCORES) + 0 * width)
    result = moments(model, mean, std, error, notes, warnings)
    return result.assign(curves).assign_attrs(linearised=int(not model.exact))


def history(time: Floats, mean: Floats, std: Floats) -> xr.Dataset:
    """The outputs' moments over (time, output)."""
    dims = ("time", "output")
    return xr.Dataset(
        {"transient_mean": (dims, mean), "transient_std": (dims, std)}, coords={"time": ("time", time, {"units": "s"})}
    )
