"""Choosing the order: the Bayesian information criterion, cross-validation and the stabilisation diagram."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import attrs
import numpy as np
import xarray as xr
from scipy.linalg import solve_triangular

from winduq.arrays import Floats
from winduq_lpv._modes import Modes, find_modes
from winduq_lpv._regression import gram, regularised, time_invariant_gram
from winduq_lpv._signals import Signals

_FOLDS = 5
_MOST_DAMPING = 0.1
# A pole is stable if the order before had one this near, in relative frequency and in damping ratio.
_SAME_FREQUENCY, _SAME_DAMPING = 0.01, 0.01


def compare_orders(records: Sequence[Signals], highest: int, rate: float) -> xr.Dataset:
    """Both criteria for each order up to `highest`, as means over `records`, and the poles of the middle record.

    Both are a log determinant of the prediction errors' covariance for each sample, less their own least value.
    """
    folds = [_fold_grams(signals, highest) for signals in records]
    channels = records[0].values.shape[1]
    samples = [len(signals.values) - highest for signals in records]
    criteria = np.mean([_criteria(*each, highest, channels) for each in zip(folds, samples, strict=True)], axis=0)
    bic, validation = criteria - criteria.min(axis=1, keepdims=True)
    frequency, stable = _stabilisation(
        time_invariant_gram(records[len(records) // 2], highest), highest, channels, rate
    )
    return xr.Dataset(
        {
            "bic": ("order", bic),
            "cross_validation": ("order", validation),
            "pole_frequency": (("order", "pole"), frequency, {"units": "Hz"}),
            "pole_stable": (("order", "pole"), stable),
        },
        {"order": np.arange(1, highest + 1)},
    )


def best_order(comparison: xr.Dataset) -> int:
    """The higher of the two criteria's choices: too low an order merges modes, and too high a one only costs time."""
    return int(max(comparison["bic"].idxmin(), comparison["cross_validation"].idxmin()))


def _fold_grams(signals: Signals, order: int) -> Floats:
    """One Gram matrix for each of several stretches of time, which predict no sample twice."""
    edges = np.linspace(order, len(signals.values), _FOLDS + 1).astype(int)
    spans = [slice(start - order, end) for start, end in pairwise(edges)]
    parts = [attrs.evolve(signals, values=signals.values[span], azimuth=signals.azimuth[span]) for span in spans]
    return np.array([gram(part, order) for part in parts])


def _nested_fits(products: Floats, highest: int, channels: int) -> Iterator[Floats]:
    """The coefficients for each order. A leading block of the Cholesky factor is the factor of a lower order."""
    factor = np.linalg.cholesky(regularised(products[:-channels, :-channels]))
    reduced = solve_triangular(factor, products[:-channels, -channels:], lower=True)
    sizes = np.arange(1, highest + 1) * (len(factor) // highest)
    leading = np.where(np.arange(len(factor))[:, None, None] < sizes[:, None], reduced[:, None], 0)
    solved = solve_triangular(factor.T, leading.reshape(len(factor), -1)).reshape(leading.shape)
    return (solved[:size, index] for index, size in enumerate(sizes))


def _squared_errors(products: Floats, coefficients: Floats) -> Floats:
    size, channels = coefficients.shape
    cross = coefficients.T @ products[:size, -channels:]
    return products[-channels:, -channels:] - cross - cross.T + coefficients.T @ products[:size, :size] @ coefficients


def _criteria(folds: Floats, samples: int, highest: int, channels: int) -> Floats:
    total = folds.sum(axis=0)
    fits = list(_nested_fits(total, highest, channels))
    fitted = np.linalg.slogdet([_squared_errors(total, fit) for fit in fits]).logabsdet
    held_out = [[_squared_errors(fold, fit) for fit in _nested_fits(total - fold, highest, channels)] for fold in folds]
    penalty = np.array([fit.size for fit in fits]) * np.log(samples) / samples
    return np.array([fitted + penalty, np.linalg.slogdet(np.sum(held_out, axis=0)).logabsdet])


def _stabilisation(products: Floats, highest: int, channels: int, rate: float) -> tuple[Floats, np.ndarray]:
    frequency = np.full((highest, highest * channels // 2), np.nan)
    stable = np.zeros(frequency.shape, dtype=np.int8)
    before = Modes(np.empty(0), np.empty(0), np.empty(0))
    for index, fit in enumerate(_nested_fits(products, highest, channels)):
        modes = find_modes(fit, _squared_errors(products, fit), rate)
        near = np.abs(before.frequency / modes.frequency[:, None] - 1) < _SAME_FREQUENCY
        near &= np.abs(before.damping - modes.damping[:, None]) < _SAME_DAMPING
        light = np.abs(modes.damping) < _MOST_DAMPING
        frequency[index, : light.sum()] = modes.frequency[light]
        stable[index, : light.sum()] = near[light].any(axis=1)
        before = modes
    return frequency, stable
