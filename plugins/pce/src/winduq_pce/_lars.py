"""Least-angle regression (Efron et al. 2004), scored at every step by a least-squares refit (Blatman & Sudret 2011).

One growing QR factorisation gives the path's direction, the refit's residual and its leverages.
"""

import math
from typing import NamedTuple

import numpy as np

from winduq.arrays import Floats, Integers
from winduq_jit import kernel

EXACT = 1e-24
"""A share of the variance that is left by rounding alone."""
_MOST_TERMS = 600
_DEPENDENT = 1e-7
_FULL_LEVERAGE = 1 - 1e-8
_fast = kernel(fastmath={"reassoc", "contract"})


class Selection(NamedTuple):
    rows: Integers
    """The chosen candidates, the constant first."""
    error: float
    """The corrected leave-one-out error of their refit, as a share of the variance."""
    score: float
    """That error with the penalty for the search: the lowest wins."""


class _Refit(NamedTuple):
    """Least squares on the terms so far, in weighted space: their matrix is QR, with Q's columns in `axes`."""

    axes: Floats
    inverse: Floats
    """Row k holds column k of R⁻¹."""
    residual: Floats
    leverage: Floats


def select(candidates: Floats, y: Floats, weights: Floats, penalty: float) -> Selection:
    """The best sparse model of y (n,) from `candidates` (terms, n), the constant first. A weight of 0 omits a point."""
    used = weights > 0
    count = int(used.sum())
    root = np.sqrt(weights * (count / weights.sum()))
    if not np.ptp(y[used]):
        return Selection(np.zeros(1, dtype=np.int64), 0.0, 0.0)
    centred = root * (y - np.average(y, weights=weights))
    centred /= np.abs(centred).max()
    most = max(min(len(candidates), count - 1, _MOST_TERMS), 1)
    refit = _Refit(np.zeros((most, len(y))), np.zeros((most, most)), centred / np.linalg.norm(centred), 0.0 * root)
    rows = np.zeros(most, dtype=np.int64)
    size, error, score = _follow_path(candidates, root, refit, rows, count, penalty)
    return Selection(rows[:size], error, score)


@kernel
def _follow_path(
    candidates: Floats, root: Floats, refit: _Refit, rows: Integers, count: int, penalty: float
) -> tuple[int, float, float]:
    """Fill `rows` in order of entry. Returns the best number of them, with its error and score."""
    scale, direction = _inverse_norms(candidates, root), np.zeros(len(root))
    correlation, slope = np.zeros(len(scale)), np.zeros(len(scale))
    _correlate(candidates, scale, root, refit.residual, correlation)
    _append(refit, 0, candidates[0], root)
    trace, search, size = refit.inverse[0, 0] ** 2, 0.0, 1
    first = _corrected_error(refit, size, count, trace)
    best = (size, first, first)
    entering = int(np.argmax(np.abs(correlation)))
    level = abs(correlation[entering])
    # The error is not monotone along the path, so the walk goes on for a while past the best model so far.
    while size < min(len(rows), best[0] + max(15, count // 8)) and entering > 0 and best[1] > EXACT:
        norm, scale[entering] = 1 / scale[entering], 0.0
        if _append(refit, size, candidates[entering], root):
            _stay_equiangular(
                direction, refit, size, math.copysign(norm, correlation[entering]), candidates[entering], root
            )
            rows[size] = entering
            trace += _dot(refit.inverse[size], refit.inverse[size])
            search += max(math.log((len(scale) - size) / size), 0.0) / (count - size)
            size += 1
            error = _corrected_error(refit, size, count, trace)
            # The more is left unexplained, the likelier it is that the best of many candidates fits by chance.
            score = error * math.exp(2 * penalty * (1 + min(error, 1.0)) * search)
            if score < best[2]:
                best = (size, error, score)
            _correlate(candidates, scale, root, direction, slope)
        entering, level = _advance(correlation, slope, scale, level)
    return best


@_fast
def _dot(first: Floats, second: Floats) -> float:
    total = 0.0
    for i in range(len(first)):
        total += first[i] * second[i]
    return total


@_fast
def _add(target: Floats, factor: float, source: Floats) -> None:
    for i in range(len(target)):
        target[i] += factor * source[i]


@_fast
def _inverse_norms(candidates: Floats, root: Floats) -> Floats:
    """1 / the norm of each centred, weighted candidate; 0 for one that is constant here, which never enters."""
    scale, total = np.zeros(len(candidates)), _dot(root, root)
    for j in range(len(candidates)):
        first = second = 0.0
        for i in range(len(root)):
            first += root[i] ** 2 * candidates[j, i]
            second += (root[i] * candidates[j, i]) ** 2
        spread = second - first**2 / total
        if spread > 1e-12 * max(second, total):
            scale[j] = 1 / math.sqrt(spread)
    return scale


@kernel
def _correlate(candidates: Floats, scale: Floats, root: Floats, vector: Floats, out: Floats) -> None:
    """With a vector that is orthogonal to the constant, so the candidates need no centring."""
    weighted = root * vector
    for j in range(len(scale)):
        out[j] = scale[j] * _dot(candidates[j], weighted) if scale[j] else 0.0


@kernel
def _append(refit: _Refit, size: int, term: Floats, root: Floats) -> bool:
    """Add a term by Gram–Schmidt, unless the earlier ones already span it."""
    column, inverse = term * root, np.zeros(len(refit.inverse))
    before = math.sqrt(_dot(column, column))
    inverse[size] = 1.0
    for _ in range(2):  # A second pass restores the orthogonality that rounding takes from the first.
        for k in range(size):
            along = _dot(refit.axes[k], column)
            _add(column, -along, refit.axes[k])
            _add(inverse[: k + 1], -along, refit.inverse[k])
    norm = math.sqrt(_dot(column, column))
    if norm <= _DEPENDENT * before:
        return False
    _add(refit.axes[size], 1 / norm, column)
    _add(refit.inverse[size], 1 / norm, inverse)
    _add(refit.residual, -_dot(refit.axes[size], refit.residual), refit.axes[size])
    for i in range(len(root)):
        refit.leverage[i] += refit.axes[size, i] ** 2
    return True


@kernel
def _stay_equiangular(direction: Floats, refit: _Refit, size: int, product: float, term: Floats, root: Floats) -> None:
    """Give the direction this `product` with the new term. The new axis leaves its products with the others alone."""
    _add(direction, (product - _dot(term * root, direction)) * refit.inverse[size, size], refit.axes[size])


@kernel
def _corrected_error(refit: _Refit, size: int, count: int, trace: float) -> float:
    """Σ (rᵢ / (1 − hᵢ))² · n / (n − P) · (1 + tr (ΨᵀΨ)⁻¹); infinite where a point decides its own fit."""
    total = 0.0
    for i in range(len(refit.residual)):
        if refit.leverage[i] > _FULL_LEVERAGE:
            return np.inf
        total += (refit.residual[i] / (1 - refit.leverage[i])) ** 2
    return total * count / (count - size) * (1 + trace)


@kernel
def _advance(correlation: Floats, slope: Floats, scale: Floats, level: float) -> tuple[int, float]:
    """Move until a waiting candidate is as correlated as the active ones. Returns it (0 for none) and that level."""
    entering, step = 0, level
    for j in range(len(scale)):
        if scale[j]:
            for sign in (1.0, -1.0):
                gap, closing = max(level - sign * correlation[j], 0.0), 1 - sign * slope[j]
                if closing > 0 and gap < step * closing:
                    entering, step = j, gap / closing
    _add(correlation, -step, slope)
    return entering, level - step
