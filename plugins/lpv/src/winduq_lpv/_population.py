"""How the parameters of healthy records vary with the conditions and about that trend, and distances from them."""

import math
from collections.abc import Sequence

import attrs
import numpy as np
from scipy.linalg import solve_triangular

from winduq.arrays import Floats, Integers
from winduq_lpv._regression import Estimate
from winduq_lpv._splines import Splines

_WEIGHTS = (0.03, 0.1, 0.2, 0.35, 0.6, 1.0)
_MOST_FOLDS = 10
_TRIALS_PER_FOLD = 8


@attrs.frozen(eq=False)
class Population:
    """For the spline basis g, parameters are N(g @ mean, covariance) and innovations vary by exp(g @ log_variance)."""

    mean: Floats
    covariance: Floats
    """Between records. It has no more rank than there were records, so distances add a record's sampling covariance."""
    log_variance: Floats
    correlation: Floats
    members: Floats
    """The records' own parameters."""
    inverse_gram: Floats

    @classmethod
    def fit(cls, splines: Splines, basis: Floats, estimates: Sequence[Estimate], weight: float) -> "Population":
        """`weight` is the share of the parameters' scatter about their trend that is taken to lie between records."""
        parameters = np.array([each.parameters for each in estimates])
        innovations = np.array([each.innovations for each in estimates])
        inverse = splines.inverse_gram(basis)
        smoother = inverse @ basis.T
        mean = smoother @ parameters
        residuals = parameters - basis @ mean
        scatter = residuals.T @ residuals / max(len(residuals) - len(smoother), 1)
        variances = innovations.diagonal(axis1=1, axis2=2)
        correlation = (innovations / np.sqrt(variances[:, :, None] * variances[:, None, :])).mean(axis=0)
        return cls(mean, weight * scatter, smoother @ np.log(variances), correlation, parameters, inverse)

    def leverage(self, basis: Floats) -> float:
        """The variance of the estimated trend here, over that of one record."""
        return float(basis @ self.inverse_gram @ basis)

    def innovations(self, basis: Floats) -> Floats:
        std = np.exp(basis @ self.log_variance / 2)
        return self.correlation * np.outer(std, std)

    def parameter_distance(self, basis: Floats, estimate: Estimate) -> float:
        """(ϑ − ϑ₀)ᵀ Σ⁻¹ (ϑ − ϑ₀), Eq. 6a of the paper. Σ also holds the error of ϑ₀, large where records are few."""
        covariance = (1 + self.leverage(basis)) * (self.covariance + estimate.sampling_covariance)
        return _gaussian(estimate.parameters - basis @ self.mean, covariance)[0]

    def prediction_distance(self, basis: Floats, components: Floats, unexplained: Floats) -> tuple[float, Floats]:
        """The mean of εᵀ (Σ_w + φᵀ Σ φ)⁻¹ ε over time (Eq. 6b), and each channel's mean of ε² over its variance."""
        size, channels = components.shape[1], unexplained.shape[1]
        errors = unexplained - components @ (basis @ self.mean).reshape(size, channels)
        spread = np.tile(self.innovations(basis), (len(errors), 1, 1))
        # The costliest sums of a test. Single precision is ample for them, once each channel's scale is taken out.
        std = np.sqrt(spread[0].diagonal())
        blocks = (self.covariance.reshape(size, channels, size, channels) / std[:, None, None] / std).astype(np.float32)
        single = components.astype(np.float32)
        for a, b in zip(*np.triu_indices(channels), strict=True):
            spread[:, a, b] += std[a] * std[b] * np.vecdot(single @ np.ascontiguousarray(blocks[:, a, :, b]), single)
            spread[:, b, a] = spread[:, a, b]
        distance = np.vecdot(errors, np.linalg.solve(spread, errors[:, :, None])[:, :, 0]).mean()
        return float(distance), (errors**2 / spread.diagonal(axis1=1, axis2=2)).mean(axis=0)


def _gaussian(deviation: Floats, covariance: Floats) -> tuple[float, float]:
    """The squared Mahalanobis distance, and the covariance's log determinant."""
    factor = np.linalg.cholesky(covariance)
    whitened = solve_triangular(factor, deviation, lower=True)
    return float(whitened @ whitened), 2 * float(np.log(factor.diagonal()).sum())


def deal_folds(seeds: Sequence[int | None]) -> list[tuple[Integers, Integers]]:
    """The records kept and held out in each fold. Those that met the same wind stay together, given three winds."""
    labels: dict[int | str, int] = {}
    groups = np.array(
        [labels.setdefault(f"#{k}" if seed is None else seed, len(labels)) for k, seed in enumerate(seeds)]
    )
    if len(labels) < 3:
        groups = np.arange(len(seeds))
    # A shuffle, so that no fold takes a whole level of a factorial design.
    folds = np.random.default_rng(0).permutation(groups.max() + 1)[groups] % _MOST_FOLDS
    return [(np.flatnonzero(folds != fold), np.flatnonzero(folds == fold)) for fold in np.unique(folds)]


def best_weight(
    splines: Splines, basis: Floats, estimates: Sequence[Estimate], folds: Sequence[tuple[Integers, Integers]]
) -> float:
    """The weight of the scatter under which held-out records are likeliest."""
    deviance = np.zeros(len(_WEIGHTS))
    for kept, held in folds:
        population = Population.fit(splines, basis[kept], [estimates[index] for index in kept], 1)
        for index in held[:: math.ceil(len(held) / _TRIALS_PER_FOLD)]:
            deviation = estimates[index].parameters - basis[index] @ population.mean
            deviation /= math.sqrt(1 + population.leverage(basis[index]))
            sampling = estimates[index].sampling_covariance
            deviance += [sum(_gaussian(deviation, sampling + weight * population.covariance)) for weight in _WEIGHTS]
    return _WEIGHTS[deviance.argmin()]
