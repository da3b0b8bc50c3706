"""A fatigue processor turns a load history into damage."""

from typing import Protocol, runtime_checkable

from numpy.typing import ArrayLike


@runtime_checkable
class Fatigue(Protocol):
    def equivalent_load(self, series: ArrayLike, m: float, n_eq: float) -> float:
        """The range that does, in `n_eq` cycles, the damage of the evenly sampled `series` for Wöhler exponent `m`."""
