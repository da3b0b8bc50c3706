"""Finding one output's hyperparameters θ = log(length scales…, variance, nugget) by restricted maximum likelihood."""

import itertools
import math

import attrs
import numpy as np
from scipy.linalg import blas
from scipy.optimize import minimize
from scipy.special import chdtri

from winduq.arrays import Floats, Integers
from winduq_kriging._kernels import Kernel, squared_distances
from winduq_kriging._noise import Noise
from winduq_kriging._system import JITTER, System
from winduq_kriging._trend import is_determined

# The width of a prior on each log length scale, below the typical one. It keeps a few noisy points from being explained
# by wiggles. Above, it is flat, so that an idle input is switched off.
_PRIOR_STD = 2.0
_LENGTHS, _VARIANCES, _NUGGETS = (1e-3, 1e5), (1e-6, 1e4), (1e-12, 10)
# Beyond this many points, hyperparameters are as good as settled, and their cost still grows with the cube.
_MOST_POINTS = 1500
# Residuals are searched for this many cosines along each input.
_WAVES = 10


@attrs.frozen(eq=False)
class Likelihood:
    """Standardised inputs X (n, d) and output y (n,), and the trend's basis (n, p)."""

    kernel: Kernel
    X: Floats
    y: Floats
    basis: Floats
    noise: Noise

    def noise_ratio(self, theta: Floats) -> Floats:
        """Each point's noise, as a share of the process's variance."""
        return (self.noise.known + math.exp(theta[-1]) * self.noise.pattern) / math.exp(theta[-2])

    def system(self, theta: Floats) -> System:
        scaled = self.X / np.exp(theta[:-2])
        return System.of(self.kernel.value(squared_distances(scaled, scaled)), self.noise_ratio(theta), self.basis)

    def cost_and_gradient(self, theta: Floats) -> tuple[float, Floats]:
        """−log posterior. A change dK of the covariance changes it by ½ tr((P − w wᵀ) dK)."""
        scaled, variance = self.X / np.exp(theta[:-2]), math.exp(theta[-2])
        correlation, slope = self.kernel.value_and_slope(squared_distances(scaled, scaled))
        ratio = self.noise_ratio(theta)
        system = System.of(correlation, ratio, self.basis)
        weights, _ = system.solve(self.y)
        misfit, freedom = self.y @ weights / variance, len(self.y) - self.basis.shape[1]
        pull = blas.dsyr(-1 / variance, weights, a=system.precision(), lower=True, overwrite_a=True)
        on_noise = pull.diagonal().copy()
        np.fill_diagonal(pull, 0)
        pull *= slope.T
        on_lengths = (pull.sum(axis=0) + pull.sum(axis=1)) @ scaled**2 - 2 * np.sum(scaled * (pull @ scaled), axis=0)
        on_variance = (freedom - misfit - on_noise @ ratio) / 2
        on_nugget = on_noise @ self.noise.pattern * math.exp(theta[-1]) / variance / 2
        gradient = np.append(on_lengths + self._prior(theta)[1], [on_variance, on_nugget])
        return self._cost_of(theta, system, weights), gradient

    def maximise(self, order: Integers) -> Floats:
        """Try several starts on the first few points of `order`, where that is cheap, and refine the best on more."""
        sizes = [min(len(order), _MOST_POINTS)]
        while sizes[0] > 2.5 * max(100, 10 * self.X.shape[1], 4 * self.basis.shape[1]):
            sizes.insert(0, int(sizes[0] / 2.5))
        warm: list[Floats] = []
        for size in sizes:
            part = self._subset(order[:size])
            # What a few points take for noise, more may resolve: so fresh starts stay in the running.
            starts = sorted([*self._starts(), *map(part._woken, warm)], key=part._cost)
            found = [part._descend(start) for start in starts[: 1 if warm else 2]]
            warm = [part._revive(min(found, key=part._cost))]
        return warm[0]

    def _woken(self, theta: Floats) -> Floats:
        """An input that fewer points switched off has no gradient. Give it the least effect that these can show."""
        longest = math.log(len(self.y) / (self.noise_ratio(theta).mean() + JITTER)) / 2
        return np.append(np.minimum(theta[:-2], max(longest, math.log(self._typical_length))), theta[-2:])

    def _revive(self, theta: Floats) -> Floats:
        """Leave the local optimum in which an input's quick variation passes for noise, and its length is long."""
        ranks = (self.X.argsort(axis=0).argsort(axis=0) + 0.5) / len(self.X)
        waves = np.cos(np.pi * np.arange(1, _WAVES + 1)[:, None, None] * ranks.T)
        for _ in range(self.X.shape[1]):
            residuals = self.system(theta).solve(self.y)[0]
            structure = np.sum((waves @ residuals) ** 2, axis=0)
            if structure.max() <= chdtri(_WAVES, 0.01 / len(structure)) * (residuals @ residuals) / 2:
                break
            start = np.append(theta[:-1], theta[-1] - 1)
            start[structure.argmax()] = math.log(0.5)
            if self._cost(found := self._descend(start)) > self._cost(theta) - 1:
                break
            theta = found
        return theta

    @property
    def _typical_length(self) -> float:
        return 3 * math.sqrt(self.X.shape[1])

    def _starts(self) -> list[Floats]:
        return [
            np.log([*np.full(self.X.shape[1], factor * self._typical_length), 1, nugget])
            for factor, nugget in itertools.product((0.03, 0.15, 0.6), (0.01, 0.3))
        ]

    def _cost(self, theta: Floats) -> float:
        system = self.system(theta)
        return self._cost_of(theta, system, system.solve(self.y)[0])

    def _cost_of(self, theta: Floats, system: System, weights: Floats) -> float:
        misfit, freedom = self.y @ weights / math.exp(theta[-2]), len(self.y) - self.basis.shape[1]
        return (misfit + freedom * theta[-2] + system.log_determinant + 2 * self._prior(theta)[0]) / 2

    def _prior(self, theta: Floats) -> tuple[float, Floats]:
        """−log prior, and its gradient in the log length scales."""
        scores = np.minimum(theta[:-2] - math.log(self._typical_length), 0) / _PRIOR_STD
        return float(scores @ scores) / 2, scores / _PRIOR_STD

    def _subset(self, rows: Integers) -> "Likelihood":
        noise = Noise(self.noise.known[rows], self.noise.pattern[rows])
        basis = self.basis[rows]
        if not is_determined(basis):
            basis = basis[:, :1]
        return Likelihood(self.kernel, self.X[rows], self.y[rows], basis, noise)

    def _descend(self, start: Floats) -> Floats:
        bounds = np.log([*[_LENGTHS] * self.X.shape[1], _VARIANCES, _NUGGETS])
        # L-BFGS-B's first step is the whole gradient. In these units, it changes no logarithm by much more than 1.
        unit = 1 / math.sqrt(max(np.abs(self.cost_and_gradient(start)[1]).max(), 1))

        def objective(scaled: Floats) -> tuple[float, Floats]:
            cost, gradient = self.cost_and_gradient(scaled * unit)
            return cost, gradient * unit

        options = {"ftol": 0.01 / len(self.y), "gtol": 0.05 * unit, "maxiter": 150, "maxcor": 30, "maxls": 10}
        return unit * minimize(objective, start / unit, jac=True, bounds=bounds / unit, options=options).x
