"""Polynomials that are orthonormal for one input's distribution."""

import attrs
import numpy as np
from scipy.special import ndtr

from winduq import Parameter
from winduq.arrays import Floats

# The trapezoid rule over normal scores converges fast for bounded and unbounded laws alike.
_SCORES = np.linspace(-12, 12, 961)
_FAR_TAIL = np.abs(_SCORES) > 11
_MOST_IN_FAR_TAIL = 1e-4
_LEAST_DEGREE = 3


@attrs.frozen(eq=False)
class Marginal:
    """p₀ = 1 and bₖ pₖ₊₁(x) = (x − aₖ) pₖ(x) − bₖ₋₁ pₖ₋₁(x), with the `centres` a and the `scales` b."""

    centres: Floats
    scales: Floats
    through: Parameter | None = None
    """For a law with too few moments to have polynomials of its own: x is then its distribution function."""

    @classmethod
    def of_law(cls, parameter: Parameter, degree: int) -> "Marginal":
        weights = np.exp(-(_SCORES**2) / 2)
        with np.errstate(all="ignore"):
            nodes = _quantiles(parameter)
            known = np.isfinite(nodes)
            centres, scales = _recurrence(nodes[known], weights[known], _FAR_TAIL[known], degree)
        if len(centres) >= min(degree, _LEAST_DEGREE):
            return cls(centres, scales)
        return cls(*_recurrence(ndtr(_SCORES), weights, _FAR_TAIL, degree), parameter)

    @classmethod
    def of_sample(cls, values: Floats, degree: int) -> "Marginal":
        return cls(*_recurrence(values, np.ones(len(values)), np.zeros(len(values), bool), degree))

    @property
    def degree(self) -> int:
        return len(self.centres)


def _quantiles(parameter: Parameter) -> Floats:
    """The law's values at `_SCORES`. The upper half comes from the survival function, which keeps the tail's digits."""
    law, lower = parameter.law, _SCORES <= 0
    mass = law.cdf(parameter.high) - law.cdf(parameter.low)
    below = law.ppf(law.cdf(parameter.low) + mass * ndtr(_SCORES[lower]))
    above = law.isf(law.sf(parameter.high) + mass * ndtr(-_SCORES[~lower]))
    return np.clip(np.concatenate([below, above]), parameter.low, parameter.high)


def _recurrence(nodes: Floats, weights: Floats, far: np.ndarray, degree: int) -> tuple[Floats, Floats]:
    """Stieltjes' procedure. It ends early at a polynomial whose norm lies in the `far` nodes, and so may not exist."""
    origin = np.average(nodes, weights=weights)
    shifted, earlier, current = nodes - origin, np.zeros(len(nodes)), np.sqrt(weights / weights.sum())
    centres, scales, scale = [], [], 0.0
    for _ in range(degree):
        centre = shifted @ current**2
        following = (shifted - centre) * current - scale * earlier
        scale = float(np.linalg.norm(following))
        if not 0 < scale < np.inf or np.sum((following[far] / scale) ** 2) > _MOST_IN_FAR_TAIL:
            break
        centres.append(origin + centre)
        scales.append(scale)
        earlier, current = current, following / scale
    return np.array(centres), np.array(scales)
