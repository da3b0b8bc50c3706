"""The autoregression y[t] = Σᵢ Σⱼ Aᵢⱼ fⱼ(β[t]) y[t − i] + w[t], and its reduction to principal components.

Regressors are ordered by lag, then rotor basis function, then channel, so a lower order is a leading block.
"""

from collections.abc import Iterator, Sequence

import attrs
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.linalg import cho_factor, cho_solve

from winduq.arrays import Floats
from winduq_lpv._signals import Signals, rotor_basis

_ROWS = 2048
# Band-limited signals make some regressors all but redundant.
_RIDGE = 1e-11


def _lags(signals: Signals, order: int) -> tuple[Floats, Floats, Floats]:
    """For each time that can be predicted: y[t − 1 … t − order] (time, lag, channel), the rotor basis, and y[t]."""
    values = signals.values.astype(float)
    past = sliding_window_view(values[:-1], order, axis=0)[:, :, ::-1].transpose(0, 2, 1)
    return past, rotor_basis(signals.azimuth[order:], len(signals.periodic_mean) // 2), values[order:]


def _blocks(length: int) -> Iterator[slice]:
    return (slice(start, start + _ROWS) for start in range(0, length, _ROWS))


def gram(signals: Signals, order: int) -> Floats:
    """Σₜ [z; y][z; y]ᵀ for the regressors z, summed over a few rows at a time."""
    past, basis, now = _lags(signals, order)
    total = np.zeros((past[0].size * basis.shape[1] + now.shape[1],) * 2)
    for rows in _blocks(len(now)):
        # With time as the last axis, the products run over long contiguous stretches.
        lagged, rotor = np.ascontiguousarray(past[rows].transpose(1, 2, 0)), np.ascontiguousarray(basis[rows].T)
        block = np.empty((len(total), rotor.shape[1]))
        regressors = block[: -now.shape[1]].reshape(order, len(rotor), now.shape[1], -1)
        np.multiply(lagged[:, None], rotor[:, None], out=regressors)
        block[-now.shape[1] :] = now[rows].T
        total += block @ block.T
    return total


def regularised(products: Floats) -> Floats:
    return products + _RIDGE * np.diag(products.diagonal())


def least_squares(products: Floats, channels: int) -> Floats:
    """The coefficients (regressors, channels) from a `gram` matrix."""
    return cho_solve(cho_factor(regularised(products[:-channels, :-channels])), products[:-channels, -channels:])


def time_invariant_gram(signals: Signals, order: int) -> Floats:
    """`gram` for the autoregression that does not know the azimuth."""
    return gram(attrs.evolve(signals, periodic_mean=signals.periodic_mean[:1]), order)


@attrs.frozen(eq=False)
class Reduction:
    """A record's coefficients are `pooled + directions @ parameters`, with `parameters` (components, channels)."""

    order: int
    pooled: Floats
    """Shape (regressors, channels): the fit to all records at once."""
    directions: Floats
    """Shape (regressors, components): the principal directions, scaled to give components of unit variance."""

    @classmethod
    def fit(cls, records: Sequence[Signals], order: int, components: int) -> tuple["Reduction", Floats]:
        """The reduction, and the share of the regressors' variance in each number of leading components."""
        channels = records[0].values.shape[1]
        # Without these weights the stormiest records would decide alone. A geometric mean is free of units.
        weights = np.array([np.exp(-np.log(each.values.var(axis=0, dtype=float)).mean()) for each in records])
        weights /= sum(len(each.values) - order for each in records)
        products = np.asarray(sum(weight * gram(each, order) for weight, each in zip(weights, records, strict=True)))
        scale = np.resize(np.sqrt(products.diagonal()[-channels:]), len(products) - channels)
        variances, axes = np.linalg.eigh(regularised(products[:-channels, :-channels]) / np.outer(scale, scale))
        variances, axes = variances[::-1], axes[:, ::-1]
        directions = axes[:, :components] / np.outer(scale, np.sqrt(variances[:components] * weights.sum()))
        return cls(order, least_squares(products, channels), directions), variances.cumsum() / variances.sum()

    def project(self, signals: Signals) -> tuple[Floats, Floats]:
        """The components (time, components), and what the pooled fit leaves unexplained (time, channels)."""
        past, basis, now = _lags(signals, self.order)
        both = np.hstack([self.directions, self.pooled]).reshape(self.order, basis.shape[1], now.shape[1], -1)
        by_basis = both.transpose(0, 2, 1, 3).reshape(past[0].size, -1)
        projected = np.empty((len(now), both.shape[-1]))
        for rows in _blocks(len(now)):
            terms = (past[rows].reshape(-1, len(by_basis)) @ by_basis).reshape(-1, basis.shape[1], both.shape[-1])
            projected[rows] = (basis[rows, None, :] @ terms)[:, 0]
        return projected[:, : -now.shape[1]], now - projected[:, -now.shape[1] :]

    def matrices(self, parameters: Floats) -> Floats:
        """The Aᵢⱼ, of shape (lag, rotor basis, channel predicted, channel read)."""
        channels = self.pooled.shape[1]
        coefficients = self.pooled + self.directions @ parameters.reshape(-1, channels)
        return coefficients.reshape(self.order, -1, channels, channels).swapaxes(2, 3)


def fit_record(components: Floats, unexplained: Floats) -> tuple[Floats, Floats]:
    """One record's parameters, flat, and the covariance of its innovations, from what `Reduction.project` gives."""
    parameters = np.linalg.solve(regularised(components.T @ components), components.T @ unexplained)
    innovations = unexplained - components @ parameters
    return parameters.ravel(), innovations.T @ innovations / (len(innovations) - len(parameters))
