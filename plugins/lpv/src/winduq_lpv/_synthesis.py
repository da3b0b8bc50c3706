"""New series from an autoregression."""

import numpy as np

from winduq import RunError
from winduq.arrays import Floats

# An oscillation this many times the innovations' size is a divergence.
_DIVERGED = 1e6


def recurse(matrices: Floats, basis: Floats, innovations: Floats) -> Floats:
    """y (time, n) from rest, for the Aᵢⱼ (lag, rotor basis, n, n), the rotor basis over time and w (time, n)."""
    order, functions, channels, _ = matrices.shape
    oldest_first = matrices[::-1].transpose(1, 2, 0, 3).reshape(functions * channels, -1)
    values = np.vstack([np.zeros((order, channels)), innovations])
    with np.errstate(over="ignore", invalid="ignore"):
        for step, rotor in enumerate(basis):
            values[step + order] += rotor @ (oldest_first @ values[step : step + order].ravel()).reshape(functions, -1)
    if not (np.abs(values) <= _DIVERGED * innovations.std(axis=0)).all():
        raise RunError("the model is unstable in these conditions, so it cannot make a series: try a lower order")
    return values[order:]
