"""A sensitivity estimator apportions each output's variation to the parameters."""

from typing import Protocol, runtime_checkable

import attrs
import numpy as np
import xarray as xr

from winduq._parameters import Space
from winduq.arrays import Floats
from winduq.protocols.surrogate import Model


@attrs.frozen(eq=False)
class Runs:
    """The runs that a model was fitted to: X (n, d) and y (n, k)."""

    X: Floats
    y: Floats
    outputs: tuple[str, ...]
    """The output that each column of y belongs to. A curve has several columns, whose indices are aggregated."""

    def columns(self) -> dict[str, list[int]]:
        """Output → its columns of y."""
        return {name: [k for k, each in enumerate(self.outputs) if each == name] for name in self.outputs}


@runtime_checkable
class Estimator(Protocol):
    """An estimator may also have `check(surrogate)`, which raises `InputError` for a surrogate that it cannot use."""

    def estimate(self, model: Model | None, space: Space, runs: Runs, rng: np.random.Generator) -> xr.Dataset:
        """Indices over (output, parameter): `total` and `first`, or a signed `coefficient`.

        Each comes with the bounds of its 95 % interval, as `total_low`, `total_high` and so on.
        """
