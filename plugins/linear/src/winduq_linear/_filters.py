"""Shaping filters: linear systems that turn white noise into a coloured force."""

from collections.abc import Iterator

import attrs
import numpy as np

from winduq.arrays import Floats


@attrs.frozen
class Filter:
    """A Butterworth low-pass of this order, or with `damping` a chain of equal band-passes. Its peak gain is 1."""

    order: int
    corner: float
    """In Hz."""
    damping: float | None = None

    def power(self, frequency: Floats) -> Floats:
        """|H|², at frequencies above zero."""
        ratio = frequency / self.corner
        if self.damping is None:
            return 1 / (1 + np.minimum(ratio, 1e8) ** (2 * self.order))
        return (1 + ((ratio - 1 / ratio) / (2 * self.damping)) ** 2) ** -(self.order // 2)

    def matrices(self) -> tuple[Floats, Floats, Floats]:
        """A, b and c of dz/dt = A z + b w and u = c z, as a chain of second-order sections."""
        omega = 2 * np.pi * self.corner
        if self.order == 1:
            return np.array([[-omega]]), np.array([omega]), np.ones(1)
        matrix, gain, last = np.zeros((self.order, self.order)), np.zeros(self.order), np.zeros(self.order)
        for first in range(0, self.order, 2):
            damping = self.damping or np.cos(np.pi * (first + 1) / (2 * self.order))
            matrix[first + 1] = omega * last
            matrix[first : first + 2, first : first + 2] = omega * np.array([[0, 1], [-1, -2 * damping]])
            last = np.zeros(self.order)
            last[first : first + 2] = (0, 2 * damping) if self.damping else (1, 0)
        gain[1] = omega
        return matrix, gain, last


def candidates(low: float, high: float) -> Iterator[Filter]:
    """Filters with corners between two frequencies. The first-order ones, which often serve alone, lie closest."""
    decades = np.log10(high / low)
    for order, per_decade in ((1, 150), (2, 40), (4, 40), (8, 40), (16, 80)):
        for corner in np.geomspace(low, high, int(per_decade * decades)):
            yield Filter(order, corner)
    for corner in np.geomspace(low, high, int(20 * decades)):
        for order in (2, 4, 8):
            for damping in (0.05, 0.15, 0.4):
                yield Filter(order, corner, damping)
