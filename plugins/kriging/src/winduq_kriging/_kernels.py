"""Correlation functions of s, the squared distance in units of the length scales. They overwrite their argument."""

import math

import attrs
import numpy as np
from scipy.special import betaincinv, chdtri

from winduq.arrays import Floats


def squared_distances(a: Floats, b: Floats) -> Floats:
    """Between the rows of a and of b, as one matrix product."""
    left = np.column_stack([-2 * a, np.einsum("ij,ij->i", a, a), np.ones(len(a))])
    right = np.column_stack([b, np.ones(len(b)), np.einsum("ij,ij->i", b, b)])
    squares = left @ right.T
    return np.abs(squares, out=squares)


@attrs.frozen
class Gaussian:
    """k = exp(−s/2)."""

    def value(self, squares: Floats) -> Floats:
        # Far beyond this, products of correlations become subnormal numbers, which are slow.
        np.minimum(squares, 200, out=squares)
        squares *= -0.5
        return np.exp(squares, out=squares)

    def value_and_slope(self, squares: Floats) -> tuple[Floats, Floats]:
        """k and −2 dk/ds."""
        value = self.value(squares)
        return value, value.copy()

    def frequency(self, tail: Floats, dimensions: int) -> Floats:
        """The |ω| that the spectrum exceeds with probability `tail`: |ω|² is χ²."""
        return np.sqrt(chdtri(dimensions, tail))


@attrs.frozen
class Matern:
    """With r = √(2νs): k = (1 + r) e⁻ʳ for ν = 3/2, and (1 + r + r²/3) e⁻ʳ for ν = 5/2."""

    nu: float

    def value(self, squares: Floats) -> Floats:
        return self.value_and_slope(squares)[0]

    def value_and_slope(self, squares: Floats) -> tuple[Floats, Floats]:
        """k and −2 dk/ds."""
        minus_r = np.sqrt(squares)
        minus_r *= -math.sqrt(2 * self.nu)
        decay = np.exp(np.maximum(minus_r, -100, out=minus_r))
        first = np.subtract(1, minus_r, out=minus_r)
        first *= decay
        if self.nu == 1.5:
            return first, np.multiply(decay, 3, out=decay)
        squares *= decay
        squares *= 5 / 3
        squares += first
        return squares, np.multiply(first, 5 / 3, out=first)

    def frequency(self, tail: Floats, dimensions: int) -> Floats:
        """The |ω| that the spectrum exceeds with probability `tail`: ω follows Student's law with 2ν degrees."""
        return np.sqrt(2 * self.nu * (1 / betaincinv(self.nu, dimensions / 2, tail) - 1))


Kernel = Gaussian | Matern
KERNELS: dict[str, Kernel] = {"matern52": Matern(2.5), "matern32": Matern(1.5), "gaussian": Gaussian()}
