"""The one layout of a posterior in a step's result and in its summary."""

from collections.abc import Sequence

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike


def posterior_variable(draws: ArrayLike, names: Sequence[str]) -> xr.DataArray:
    """A result's `posterior`, from equally weighted joint draws of shape (samples, len(names)) in physical units."""
    return xr.DataArray(np.asarray(draws, dtype=float), dims=("sample", "parameter"), coords={"parameter": list(names)})


def summarise(draws: ArrayLike) -> dict[str, float]:
    """The `mean` and `std` of one quantity's draws, and the `low` and `high` that bound their central 95 %."""
    values = np.asarray(draws, dtype=float).ravel()
    low, high = np.quantile(values, [0.025, 0.975])
    return {"mean": float(values.mean()), "std": float(values.std(ddof=1)), "low": float(low), "high": float(high)}


def summarise_posterior(posterior: xr.DataArray) -> dict[str, dict[str, float]]:
    """Parameter → `summarise` of its draws."""
    return {str(name): summarise(posterior.sel(parameter=name)) for name in posterior["parameter"].values}
