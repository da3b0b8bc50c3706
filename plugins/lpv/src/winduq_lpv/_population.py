"""How the parameters of healthy records vary with the conditions and about that trend, and distances from them."""

from collections.abc import Sequence
from functools import cached_property

import attrs
import numpy as np
from scipy.linalg import solve_triangular

from winduq.arrays import Floats, Integers
from winduq_lpv._splines import Splines

_SHRINKAGES = np.geomspace(0.003, 1, 25)
_MOST_FOLDS = 10


@attrs.frozen(eq=False)
class Sample:
    """What each record of the baseline gave, along the first axis."""

    basis: Floats
    parameters: Floats
    innovations: Floats
    """Covariance matrices."""

    def __getitem__(self, chosen: Integers) -> "Sample":
        return Sample(self.basis[chosen], self.parameters[chosen], self.innovations[chosen])


@attrs.frozen(eq=False, slots=False)
class Population:
    """Parameters are N(g @ mean, covariance) for the spline basis g. Innovations have variances exp(g @ log_variance)."""

    mean: Floats
    covariance: Floats
    log_variance: Floats
    correlation: Floats

    @classmethod
    def fit(cls, splines: Splines, sample: Sample, shrinkage: float) -> "Population":
        """`shrinkage` is the share by which the correlations between parameters are pulled towards 0."""
        smoother = splines.inverse_gram(sample.basis) @ sample.basis.T
        mean = smoother @ sample.parameters
        residuals = sample.parameters - sample.basis @ mean
        covariance = residuals.T @ residuals / max(len(residuals) - len(smoother), 1)
        covariance = (1 - shrinkage) * covariance + shrinkage * np.diag(covariance.diagonal())
        variances = sample.innovations.diagonal(axis1=1, axis2=2)
        correlation = (sample.innovations / np.sqrt(variances[:, :, None] * variances[:, None, :])).mean(axis=0)
        return cls(mean, covariance, smoother @ np.log(variances), correlation)

    def innovations(self, basis: Floats) -> Floats:
        std = np.exp(basis @ self.log_variance / 2)
        return self.correlation * np.outer(std, std)

    def parameter_distance(self, basis: Floats, parameters: Floats) -> float:
        """(ϑ − ϑ₀)ᵀ Σ⁻¹ (ϑ − ϑ₀), Eq. 6a of the paper."""
        whitened = solve_triangular(self._factor, parameters - basis @ self.mean, lower=True)
        return float(whitened @ whitened)

    def prediction_distance(self, basis: Floats, components: Floats, unexplained: Floats) -> tuple[float, Floats]:
        """The mean of εᵀ (Σ_w + φᵀ Σ φ)⁻¹ ε over time (Eq. 6b), and each channel's mean of ε² over its variance."""
        size, channels = components.shape[1], unexplained.shape[1]
        errors = unexplained - components @ (basis @ self.mean).reshape(size, channels)
        spread = np.tile(self.innovations(basis), (len(errors), 1, 1))
        blocks = self.covariance.reshape(size, channels, size, channels)
        for a, b in zip(*np.triu_indices(channels), strict=True):
            spread[:, a, b] += np.vecdot(components @ np.ascontiguousarray(blocks[:, a, :, b]), components)
            spread[:, b, a] = spread[:, a, b]
        distance = np.vecdot(errors, np.linalg.solve(spread, errors[:, :, None])[:, :, 0]).mean()
        return float(distance), (errors**2 / spread.diagonal(axis1=1, axis2=2)).mean(axis=0)

    @cached_property
    def _factor(self) -> Floats:
        return np.linalg.cholesky(self.covariance)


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


def best_shrinkage(splines: Splines, sample: Sample, folds: Sequence[tuple[Integers, Integers]]) -> float:
    """The shrinkage under which held-out records are likeliest."""
    deviance = np.zeros(len(_SHRINKAGES))
    for kept, held in folds:
        population = Population.fit(splines, sample[kept], 0)
        std = np.sqrt(population.covariance.diagonal())
        variances, axes = np.linalg.eigh(population.covariance / np.outer(std, std))
        scores = (sample.parameters[held] - sample.basis[held] @ population.mean) / std @ axes
        shrunk = np.outer(1 - _SHRINKAGES, variances) + _SHRINKAGES[:, None]
        deviance += len(held) * np.log(shrunk).sum(axis=1) + (1 / shrunk) @ (scores**2).sum(axis=0)
    return float(_SHRINKAGES[deviance.argmin()])
