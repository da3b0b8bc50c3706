"""A propagator gives the response statistics of a stochastic system."""

from typing import Any, Protocol, runtime_checkable

import numpy as np
import xarray as xr


@runtime_checkable
class Propagator(Protocol):
    def propagate(self, system: Any, rng: np.random.Generator) -> xr.Dataset: ...
