"""Modes of a time-invariant autoregression."""

import attrs
import numpy as np

from winduq.arrays import Floats


@attrs.frozen(eq=False)
class Modes:
    """In order of frequency."""

    frequency: Floats
    """Undamped, Hz."""
    damping: Floats
    shares: Floats
    """Shape (modes, channels): each mode's part of a channel's variance, if modes were uncorrelated."""


def find_modes(coefficients: Floats, innovations: Floats, rate: float) -> Modes:
    """The oscillating modes of y[t] = Σ Aᵢ y[t − i] + w[t], from its coefficients (lags · n, n) and w's covariance."""
    states, channels = coefficients.shape
    std = np.sqrt(innovations.diagonal())
    companion = np.eye(states, k=-channels)
    companion[:channels] = coefficients.T * np.resize(std, states) / std[:, None]
    poles, shapes = np.linalg.eig(companion)
    forcing = np.linalg.solve(shapes, np.eye(states, channels))
    power = np.einsum("ka,ab,kb->k", forcing, innovations / np.outer(std, std), forcing.conj()).real
    variance = np.abs(shapes[:channels].T) ** 2 * (power / np.maximum(np.abs(1 - np.abs(poles) ** 2), 1e-6))[:, None]
    kept = np.flatnonzero(poles.imag > 0)
    continuous = np.log(poles[kept].astype(complex)) * rate
    rank = np.abs(continuous).argsort()
    continuous, shares = continuous[rank], 2 * variance[kept[rank]] / variance.sum(axis=0)
    return Modes(np.abs(continuous) / (2 * np.pi), -continuous.real / np.abs(continuous), shares)
