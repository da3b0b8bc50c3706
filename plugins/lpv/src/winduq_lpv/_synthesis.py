"""New series from an autoregression, and whether it is fit to make them."""

from collections.abc import Iterable

import numpy as np
from scipy.linalg import solve_discrete_lyapunov

from winduq import RunError
from winduq.arrays import Floats
from winduq_lpv._signals import rotor_basis

# Factors by which a model's own standard deviations may differ from those of the baseline's records.
_GOOD, _USABLE = 1.25, 2.0


def recurse(matrices: Floats, basis: Floats, innovations: Floats) -> Floats:
    """y (time, n) from rest, for the Aᵢⱼ (lag, rotor basis, n, n), the rotor basis over time and w (time, n)."""
    order, functions, channels, _ = matrices.shape
    oldest_first = matrices[::-1].transpose(1, 2, 0, 3).reshape(functions * channels, -1)
    values = np.vstack([np.zeros((order, channels)), innovations])
    for step, rotor in enumerate(basis):
        values[step + order] += rotor @ (oldest_first @ values[step : step + order].ravel()).reshape(functions, -1)
    return values[order:]


def stationary_std(matrices: Floats, innovations: Floats, period: int) -> Floats:
    """Each channel's standard deviation in the long run, for a turn of `period` samples. Infinite if it is unstable."""
    order, functions, channels, _ = matrices.shape
    std = np.sqrt(innovations.diagonal())
    basis = rotor_basis(2 * np.pi * np.arange(period) / period, functions // 2)
    rows = np.einsum("tj,ijab->taib", basis, matrices * std / std[:, None]).reshape(period, channels, -1)

    def advance(row: Floats, states: Floats) -> Floats:
        return np.vstack([row @ states, states[:-channels]])

    def turn(covariance: Floats) -> tuple[Floats, Floats]:
        variance = np.zeros(channels)
        for row in rows:
            covariance = advance(row, advance(row, covariance).T)
            covariance[:channels, :channels] += innovations / np.outer(std, std)
            variance += covariance.diagonal()[:channels] / period
        return covariance, variance

    monodromy = np.eye(order * channels)
    for row in rows:
        monodromy = advance(row, monodromy)
    if np.abs(np.linalg.eigvals(monodromy)).max() >= 1:
        return np.full(channels, np.inf)
    return std * np.sqrt(turn(solve_discrete_lyapunov(monodromy, turn(np.zeros_like(monodromy))[0]))[1])


def first_faithful(candidates: Iterable[Floats], innovations: Floats, period: int, expected_std: Floats) -> Floats:
    """The first matrices whose series would be about as large as expected, or else those that come nearest.

    Turbulence puts poles close to 1, where the mean of stable models can be unstable or far too lively.
    """
    least, best = np.log(_USABLE), None
    for matrices in candidates:
        miss = np.abs(np.log(stationary_std(matrices, innovations, period) / expected_std)).max()
        if miss < np.log(_GOOD):
            return matrices
        if miss < least:
            least, best = miss, matrices
    if best is None:
        raise RunError(
            "the model is unstable in these conditions, or its series would be far from the baseline's in size: "
            "add records near them, or use more components"
        )
    return best
