"""Calling a user's function of the state on many points, however it was written."""

from collections.abc import Callable
from typing import Any

import attrs
import numpy as np

from winduq import InputError
from winduq.arrays import Floats


def probes(states: int) -> Floats:
    """Points of several sizes and both signs, more of them than there are states so that no axis is mistaken."""
    count = states + 4
    return np.sin(1.0 + np.arange(states * count) ** 2).reshape(states, count) * np.geomspace(0.01, 3, count)


def at_point(function: Callable[[Floats], Any], key: str, x: Floats) -> Floats:
    try:
        with np.errstate(all="ignore"):
            result = function(x.copy())
        if result is None:
            raise TypeError("it returns nothing")
        return np.array(result, dtype=float)
    except Exception as error:
        where = np.array2string(x, precision=3, threshold=8)
        raise InputError(f"the {key} fails at x = {where}: {type(error).__name__}: {error}") from error


@attrs.frozen(eq=False)
class Batched:
    """Points (states, n) → (*shape, n). A function that gives the same for whole rows as point by point gets rows."""

    function: Callable[[Floats], Any]
    key: str
    own_shape: tuple[int, ...]
    """Of what it returns for one point."""
    shape: tuple[int, ...]
    slow: bool = False

    @classmethod
    def of(cls, function: Callable[[Floats], Any], key: str, shape: tuple[int, ...]) -> "Batched":
        x = probes(shape[0])
        quick = cls(function, key, at_point(function, key, x[:, 0]).shape, shape)
        slow = attrs.evolve(quick, slow=True)
        expected = slow(x)
        try:
            with np.errstate(all="ignore"):
                return quick if np.allclose(quick(x), expected, rtol=1e-9, atol=0, equal_nan=True) else slow
        except InputError:
            return slow

    def __call__(self, x: Floats) -> Floats:
        if self.slow:
            return self._one_by_one(x)
        values = np.empty((*self.own_shape, x.shape[1]))
        try:
            for index, entry in self._entries(x):
                values[index] = entry
        except Exception as error:
            raise InputError(f"the {self.key} fails: {type(error).__name__}: {error}") from error
        return values.reshape(*self.shape, -1)

    @property
    def constant(self) -> bool:
        """Whether, given rows of points, it still returns plain numbers."""
        with np.errstate(all="ignore"):
            return not self.slow and all(np.ndim(entry) == 0 for _, entry in self._entries(probes(self.shape[0])))

    def _entries(self, x: Floats) -> list[tuple[tuple[int, ...], Any]]:
        entries: list[tuple[tuple[int, ...], Any]] = [((), self.function(x.copy()))]
        for length in self.own_shape:
            entries = [((*index, each), entry[each]) for index, entry in entries for each in range(length)]
        return entries

    def _one_by_one(self, x: Floats) -> Floats:
        try:
            values = np.array([self.function(point) for point in x.T.copy()], dtype=float)
        except Exception:
            values = np.array([at_point(self.function, self.key, point) for point in x.T])
        return np.moveaxis(values.reshape(-1, *self.shape), 0, -1)
