"""A tensor B-spline basis of the conditions, and regression on it."""

from collections.abc import Mapping
from functools import reduce
from typing import Any

import attrs
import numpy as np
from scipy.interpolate import BSpline

from winduq import InputError
from winduq.arrays import Floats

# Too slight to bend a surface that records support, and enough to carry it smoothly over a corner that has none.
_SMOOTHING = 0.03
_RECORDS_PER_FUNCTION = 3


@attrs.frozen
class Splines:
    """For each condition, `sizes` cubic splines (or a polynomial, if fewer than four) from `low` to `high`."""

    names: tuple[str, ...]
    sizes: tuple[int, ...]
    low: tuple[float, ...]
    high: tuple[float, ...]

    @classmethod
    def spanning(cls, wanted: Mapping[str, int], points: Floats) -> "Splines":
        """The basis of the `wanted` sizes, cut down until `points` (records, conditions) can determine it."""
        sizes = [min(size, len(np.unique(column))) for size, column in zip(wanted.values(), points.T, strict=True)]
        while np.prod(sizes) > max(len(points) // _RECORDS_PER_FUNCTION, 1):
            sizes[int(np.argmax(sizes))] -= 1
        return cls(tuple(wanted), tuple(sizes), tuple(points.min(axis=0).tolist()), tuple(points.max(axis=0).tolist()))

    def basis(self, points: Floats) -> Floats:
        """Shape (len(points), functions). Beyond the range it keeps its value at the edge: cubics would run wild."""
        product = np.ones((len(points), 1))
        for column, size, low, high in zip(points.T, self.sizes, self.low, self.high, strict=True):
            if size > 1:
                degree = min(3, size - 1)
                knots = np.pad(np.linspace(low, high, size - degree + 1), degree, mode="edge")
                own = BSpline.design_matrix(np.clip(column, low, high), knots, degree).toarray()
                product = (product[:, :, None] * own[:, None, :]).reshape(len(points), -1)
        return product

    def inverse_gram(self, basis: Floats, smoothing: float = _SMOOTHING) -> Floats:
        """(GᵀG + penalty)⁻¹ for the `basis` G of some records. Times Gᵀ, it gives regression coefficients."""
        products = basis.T @ basis
        for axis in range(len(self.sizes)):
            factors: list[Any] = [
                np.diff(np.eye(size), int(each == axis), axis=0) for each, size in enumerate(self.sizes)
            ]
            steps = reduce(np.kron, factors)
            products += smoothing * steps.T @ steps
        return np.linalg.inv(products).astype(float)

    def outside(self, point: Floats) -> str:
        """Words for the first condition of `point` that is out of range, or ""."""
        for name, value, low, high in zip(self.names, point, self.low, self.high, strict=True):
            if not low - 1e-9 * abs(low) <= value <= high + 1e-9 * abs(high):
                return f"{name} = {value:g} is outside the baseline's range, {low:g} to {high:g}"
        return ""


def as_point(names: tuple[str, ...], conditions: Mapping[str, float]) -> Floats:
    for name in names:
        if not np.isfinite(conditions.get(name, np.nan)):
            raise InputError(f"the condition '{name}' has no value, and the model's splines depend on it")
    return np.array([conditions[name] for name in names], dtype=float)
