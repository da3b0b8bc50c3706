"""The linear system of universal kriging: K w + F β = y and Fᵀ w = 0."""

import attrs
import numpy as np
from scipy.linalg import blas, lapack, solve_triangular

from winduq.arrays import Floats

# Added to the correlations' diagonal, so that smooth kernels and close points leave K positive definite.
JITTER = 1e-11


@attrs.frozen(eq=False)
class System:
    """K = L Lᵀ, and L⁻¹F = Q R for the trend's basis F (n, p)."""

    lower: Floats
    q: Floats
    r: Floats

    @classmethod
    def of(cls, correlation: Floats, noise: Floats, basis: Floats) -> "System":
        """K is `correlation` with `noise` on its diagonal, both in units of the process's variance."""
        for jitter in JITTER * 100.0 ** np.arange(6):
            matrix = correlation.copy()
            np.fill_diagonal(matrix, 1 + noise + jitter)
            lower, failed = lapack.dpotrf(matrix.T, lower=True, overwrite_a=True)
            if not failed:
                break
        return cls(lower, *np.linalg.qr(solve_triangular(lower, basis, lower=True, check_finite=False)))

    def with_basis(self, basis: Floats) -> "System":
        return System(self.lower, *np.linalg.qr(self._forward(basis)))

    @property
    def log_determinant(self) -> float:
        """log |K| + log |FᵀK⁻¹F|."""
        return 2 * float(np.log(self.lower.diagonal()).sum() + np.log(np.abs(self.r.diagonal())).sum())

    def solve(self, y: Floats) -> tuple[Floats, Floats]:
        """The weights w and the trend's coefficients β, for y of shape (n,) or (n, c)."""
        white = self._forward(y)
        along = self.q.T @ white
        return self._backward(white - self.q @ along), np.asarray(np.linalg.solve(self.r, along))

    def precision(self) -> Floats:
        """The lower triangle of P = K⁻¹ − K⁻¹F (FᵀK⁻¹F)⁻¹ FᵀK⁻¹, for which w = P y. The upper one is zero."""
        inverse, _ = lapack.dpotri(self.lower, lower=True)
        return blas.dsyrk(-1, self._backward(self.q), beta=1, c=inverse, lower=True, overwrite_c=True)

    def variance(self, correlation: Floats, basis: Floats) -> Floats:
        """The kriging variance at m points, from their correlations (m, n) and basis (m, p)."""
        white = self._forward(correlation.T)
        trend = np.linalg.solve(self.r.T, basis.T) - self.q.T @ white
        return np.maximum(1 - np.einsum("ij,ij->j", white, white) + np.einsum("ij,ij->j", trend, trend), 0)

    def _forward(self, values: Floats) -> Floats:
        return solve_triangular(self.lower, values, lower=True, check_finite=False)

    def _backward(self, values: Floats) -> Floats:
        return solve_triangular(self.lower, values, lower=True, trans="T", check_finite=False)
