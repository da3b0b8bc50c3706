"""One output's Gaussian process, conditioned on its runs. Inputs are standardised; values are in the output's units."""

import math
from collections.abc import Callable, Iterator
from functools import cached_property

import attrs
import numpy as np

from winduq.arrays import Floats, Integers
from winduq.protocols.surrogate import is_constant
from winduq_kriging._kernels import Kernel, squared_distances
from winduq_kriging._likelihood import Likelihood
from winduq_kriging._noise import Noise
from winduq_kriging._prior import draw_prior
from winduq_kriging._system import JITTER, System

# Correlations are made for this many pairs at a time, which stay in the processor's cache.
_PAIRS = 60_000


def trend_basis(X: Floats, degree: int) -> Floats:
    """1, then each input's powers up to `degree`."""
    return np.column_stack([np.ones(len(X)), *(X**power for power in range(1, degree + 1))])


@attrs.frozen(eq=False)
class Process:
    data: Likelihood
    degree: int
    theta: Floats
    offset: float
    scale: float
    """y = offset + scale × the standardised output. A constant output has a scale of 0."""
    seed_errors: Floats
    """(n, shared seeds). Times independent standard normal numbers, it is the error of a mean over these seeds."""
    solution: tuple[Floats, Floats]
    """Kriging weights and trend coefficients: for y − offset, then for each column of `seed_errors`."""
    left_out: Floats

    @classmethod
    def fit(
        cls, kernel: Kernel, degree: int, X: Floats, y: Floats, noise: Noise, by_seed: Floats, order: Integers
    ) -> "Process":
        offset, scale = float(y.mean()), 0.0 if is_constant(y) else float(y.std())
        unit = scale or math.inf
        noise = Noise(noise.known / unit / unit, noise.pattern)
        data = Likelihood(kernel, X, (y - offset) / unit, trend_basis(X, degree), noise)
        theta = data.maximise(order) if scale else np.zeros(X.shape[1] + 2)
        system, seeds = data.system(theta), by_seed.shape[1]
        seed_errors = by_seed / math.sqrt(seeds * (seeds - 1) or 1)
        solution = system.solve(np.column_stack([scale * data.y, seed_errors]))
        left_out = y - solution[0][:, 0] / system.precision().diagonal()
        return cls(data, degree, theta, offset, scale, seed_errors, solution, left_out)

    @cached_property
    def lengths(self) -> Floats:
        return np.exp(self.theta[:-2])

    @property
    def std(self) -> float:
        """The standard deviation of the process before it is conditioned."""
        return self.scale * math.exp(self.theta[-2] / 2)

    @property
    def noise(self) -> Floats:
        return self.std**2 * (self.data.noise_ratio(self.theta) + JITTER)

    def mean(self, X: Floats) -> Floats:
        weights, trend = self.solution
        return self.offset + self._combine(X, weights[:, 0], trend[:, 0])

    def mean_and_error(self, X: Floats) -> Floats:
        """Shape (len(X), 2). The standard error includes that of having only so many seeds."""
        parts = []
        for correlation, basis in self._blocks(X):
            smoothed = correlation @ self.solution[0] + basis @ self.solution[1]
            variance = self.std**2 * self._system.variance(correlation, basis) + np.sum(smoothed[:, 1:] ** 2, axis=1)
            parts.append(np.column_stack([self.offset + smoothed[:, 0], np.sqrt(variance)]))
        return np.concatenate(parts)

    def draw(self, seed_weights: Floats, rng: np.random.Generator) -> Callable[[Floats], Floats]:
        """Matheron's rule: a draw from the prior, plus the kriging of what it misses at the runs, noise and all."""
        count = seed_weights.shape[1]
        prior = draw_prior(self.data.kernel, self.lengths, count, rng)
        # The seeds' own departures carry the scatter of the replicates, smooth or rough. Only the rest is drawn anew.
        scatter = self.seed_errors.var(axis=0).sum()
        rest = self.noise * (1 - scatter / self.noise.mean()) if scatter < self.noise.mean() else 0 * self.noise
        errors = self.seed_errors @ seed_weights + np.sqrt(rest)[:, None] * rng.standard_normal((len(rest), count))
        missed = self.scale * self.data.y[:, None] - self.std * prior(self.data.X) - errors
        weights, trend = self.data.system(self.theta).solve(missed)
        return lambda X: self.offset + self.std * prior(X) + self._combine(X, weights, trend)

    @cached_property
    def _system(self) -> System:
        """Kept only once a standard error is asked for, as it is large."""
        return self.data.system(self.theta)

    def _combine(self, X: Floats, weights: Floats, trend: Floats) -> Floats:
        return np.concatenate([correlation @ weights + basis @ trend for correlation, basis in self._blocks(X)])

    def _blocks(self, X: Floats) -> Iterator[tuple[Floats, Floats]]:
        known, rows = self.data.X / self.lengths, max(_PAIRS // len(self.data.X), 64)
        for start in range(0, len(X) or 1, rows):
            block = X[start : start + rows]
            yield (
                self.data.kernel.value(squared_distances(block / self.lengths, known)),
                trend_basis(block, self.degree),
            )
