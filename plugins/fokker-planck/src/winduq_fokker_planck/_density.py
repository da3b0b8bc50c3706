"""What is read from a density: its health, its moments and its marginals."""

from functools import cached_property

import attrs
import numpy as np
from scipy import sparse

from winduq.arrays import Floats
from winduq_fokker_planck._elements import Elements

_RIM = 0.03


@attrs.frozen(eq=False)
class Density:
    elements: Elements
    coefficients: Floats

    @cached_property
    def masses(self) -> Floats:
        return self.elements.masses(self.coefficients)

    @property
    def negative(self) -> float:
        """The probability that is negative, which only a lack of resolution causes."""
        return float(-self.masses[self.masses < 0].sum()) + 0.0

    @property
    def on_rim(self) -> float:
        """The probability in the outermost 3 % of the box."""
        box, z = self.elements.box, self.elements.points.T
        inner = box.grown(1 - 2 * _RIM)
        return abs(float(self.masses[((z < inner.low) | (z > inner.high)).any(axis=1)].sum()))

    def moments(self) -> tuple[Floats, Floats]:
        """The outputs' means and standard deviations."""
        system, box, z = self.elements.system, self.elements.box, self.elements.points
        centre = z @ self.masses
        covariance = (z * self.masses) @ z.T - np.outer(centre, centre)
        slopes = system.readout @ box.axes
        mean = system.readout @ box.origin + system.offset + slopes @ centre
        return mean, np.sqrt(np.maximum((slopes @ covariance * slopes).sum(axis=1), 0))

    def tail_bounds(self, probability: float) -> Floats:
        """For each axis, the z below which and the z above which this probability lies: shape (2, states)."""
        bounds = []
        for series in self._marginals:
            z = np.linspace(*series.range, 801)
            above = series.curves(self, z)[1]
            lower = np.argmax(above[::-1] > 1 - probability)
            bounds.append([z[::-1][lower], z[np.argmax(above < probability)]])
        return np.array(bounds).T

    @cached_property
    def _marginals(self) -> list["Cosines"]:
        return [Cosines(self.elements, axis) for axis in np.eye(self.elements.dimension)]


@attrs.frozen(eq=False)
class Cosines:
    """The cosine series of the density of y = slopes · z, whose coefficients are plain integrals over the box.

    Unlike a histogram of the quadrature points it is as accurate as the elements, in any direction.
    """

    elements: Elements
    slopes: Floats

    @cached_property
    def range(self) -> tuple[float, float]:
        ends = self.slopes * np.array([self.elements.box.low, self.elements.box.high])
        return float(ends.min(axis=0).sum()), float(ends.max(axis=0).sum())

    @cached_property
    def _waves(self) -> Floats:
        """The wavenumbers that the elements can hold."""
        first = np.pi / (self.range[1] - self.range[0])
        last = (self.elements.degree + 2.5) / np.abs(self.slopes * self.elements.size).max()
        return np.arange(0, last, first)

    @cached_property
    def _at_points(self) -> tuple[Floats, np.ndarray]:
        """The cosines at each distinct value of y, and which value each point has."""
        width = self.range[1] - self.range[0]
        shares, index = np.unique(((self.slopes @ self.elements.points - self.range[0]) / width).round(13), False, True)
        return np.cos(np.outer(shares * width, self._waves)), index

    def _synthesis(self, y: Floats) -> Floats:
        terms = np.cos(np.outer(y - self.range[0], self._waves)) * np.where(self._waves > 0, 2, 1)
        return terms * ((y >= self.range[0]) & (y <= self.range[1]))[:, None] / (self.range[1] - self.range[0])

    def curves(self, density: Density, y: Floats) -> tuple[Floats, Floats]:
        """The density at `y`, and the probability of exceeding it."""
        cosines, index = self._at_points
        coefficients = np.bincount(index, density.masses) @ cosines
        low, high = self.range
        sines = np.sin(np.outer(y - low, self._waves[1:])) @ (2 * coefficients[1:] / self._waves[1:])
        return self._synthesis(y) @ coefficients, (coefficients[0] * (high - y) - sines) / (high - low)

    def joint(self, other: "Cosines", density: Density, y: Floats, other_y: Floats) -> Floats:
        """The joint density, of shape (len(other_y), len(y))."""
        (cosines, index), (other_cosines, other_index) = self._at_points, other._at_points
        table = sparse.csr_array((density.masses, (other_index, index)))
        return other._synthesis(other_y) @ (other_cosines.T @ (table @ cosines)) @ self._synthesis(y).T
