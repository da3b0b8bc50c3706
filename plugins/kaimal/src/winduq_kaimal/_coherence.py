"""Correlating the points of a grid.

Coherence is exp(-κ(f) d), with d = r (r / z)^γ between two points, so every frequency, wind speed and decrement draws
on one family of matrices in κ. Their factors are kept on a fixed ladder of κ, and interpolated.
"""

import math
import threading
from functools import lru_cache

import numpy as np
from cachetools import LRUCache, cached
from numpy.typing import NDArray
from scipy.linalg import LinAlgError, cholesky, eigh

from winduq.arrays import Floats
from winduq_kaimal._grid import Grid

_TOP = 8.0  # κd of the nearest points at rung 0, where their coherence of 0.0003 is taken as none.
_RUNG = math.log(1.3)


def correlate(phasors: NDArray[np.complex64], decay: Floats, grid: Grid, exponent: float) -> None:
    """Mix independent `phasors` (points from the hub outward, frequencies) in place, for κ = `decay` (1/m, rising)."""
    height = np.log(_TOP / (decay * _separations(grid, exponent)[1])) / _RUNG
    rungs = np.floor(height).astype(int)
    for rung in np.unique(rungs[rungs >= 0]):
        band = np.flatnonzero(rungs == rung)
        pairs = phasors[:, band[0] : band[-1] + 1].view(np.float32)
        weight = np.repeat(height[band] - rung, 2).astype(np.float32)
        lower, upper = (_factor(grid, exponent, int(each)) @ pairs for each in (rung, rung + 1))
        pairs[:] = lower + weight * (upper - lower)


@lru_cache(maxsize=4)
def _separations(grid: Grid, exponent: float) -> tuple[Floats, float]:
    """d between all points (m), from the hub outward, and its least value."""
    rows, columns = np.divmod(grid.outward, grid.points)
    y, z = grid.y[columns], grid.z[rows]
    distance = np.hypot(y[:, None] - y, z[:, None] - z)
    distance *= (2 * distance / (z[:, None] + z)) ** exponent
    return distance, float(distance[distance > 0].min())


@cached(LRUCache(maxsize=200e6, getsizeof=lambda factor: factor.nbytes), lock=threading.Lock())
def _factor(grid: Grid, exponent: float, rung: int) -> NDArray[np.float32]:
    """H with H Hᵀ = the coherence at this rung. The hub's row has one entry, so the hub gets its spectrum exactly."""
    distance, nearest = _separations(grid, exponent)
    if rung == 0:
        return np.eye(len(distance), dtype=np.float32)
    coherence = np.exp(np.maximum(-_TOP * math.exp(-rung * _RUNG) / nearest * distance, -40)).T  # LAPACK's order.
    try:
        factor = cholesky(coherence, lower=True, check_finite=False)
    except LinAlgError:
        factor = cholesky(_nearest_valid(coherence), lower=True, check_finite=False)
    # Entries this small do nothing but make subnormal products, which are slow.
    return (factor * (np.abs(factor) > 1e-9)).astype(np.float32)


def _nearest_valid(coherence: Floats) -> Floats:
    """With γ > 0 the formula can ask for a field that cannot exist: turn its negative variances positive."""
    values, vectors = eigh(coherence, subset_by_value=(-np.inf, 1e-10), check_finite=False)
    valid = coherence + (vectors * (np.abs(values) - values + 1e-10)) @ vectors.T
    scale = np.sqrt(np.diag(valid))
    return valid / np.outer(scale, scale)
