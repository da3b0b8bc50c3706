"""A rotor as the solver sees it. Lengths are in metres and angles in degrees, as in the tables."""

from collections.abc import Mapping

import attrs
import numpy as np

from winduq.arrays import Floats
from winduq_turbine.description import Turbine

COEFFICIENTS = {"lift": "cl", "drag": "cd", "moment": "cm"}
"""The prefix of an input that scales a coefficient → that coefficient's column."""


@attrs.frozen(eq=False)
class Polar:
    reynolds: float
    alpha: Floats
    coefficients: Floats
    """Lift, drag and moment, of shape (len(alpha), 3)."""

    def at(self, alpha: Floats) -> Floats:
        return np.column_stack([np.interp(alpha, self.alpha, column) for column in self.coefficients.T])

    @property
    def zero_lift(self) -> float:
        """The angle nearest to 0 where the lift rises through zero; NaN for a section without one, as a cylinder."""
        lift = self.coefficients[:, 0]
        at = np.flatnonzero((lift[:-1] <= 0) & (lift[1:] > 0))
        angles = self.alpha[at] - lift[at] * np.diff(self.alpha)[at] / np.diff(lift)[at]
        angles = angles[np.abs(angles) < 20]
        return float(angles[np.argmin(np.abs(angles))]) if angles.size else np.nan


@attrs.frozen(eq=False)
class Airfoil:
    thickness: float
    """Relative to the chord; NaN where the blade names its airfoils."""
    polars: tuple[Polar, ...]
    """By rising Reynolds number."""


@attrs.frozen(eq=False)
class Rotor:
    """Arrays are over the blade's nodes, from root to tip, and are interpolated linearly."""

    radius: Floats
    chord: Floats
    twist: Floats
    airfoils: Mapping[str, Airfoil]
    thickness: Floats | None = None
    named: tuple[str, ...] = ()
    """Each node's airfoil, where the blade has no thickness to choose by."""

    @classmethod
    def of_turbine(cls, turbine: Turbine) -> "Rotor":
        shape = turbine.rotor.blades[0].shape
        airfoils = {}
        for each in shape.aerofoils:
            polar = Polar(np.nan, np.degrees(each.alpha), np.column_stack([each.lift, each.drag, each.moment]))
            airfoils[each.name] = Airfoil(np.nan, (polar,))
        names = tuple(each.name for each in shape.aerofoils)
        return cls(turbine.rotor.hub_radius + shape.span, shape.chord, np.degrees(shape.twist), airfoils, named=names)

    def blend(self, radius: Floats) -> tuple[np.ndarray, Floats]:
        """At each radius, the positions in `airfoils` of the two nearest and their weights, both of shape (n, 2)."""
        if self.thickness is None:
            index = np.array([list(self.airfoils).index(name) for name in self.named])
            place = np.interp(radius, self.radius, np.arange(len(index)))
        else:
            thickness = np.array([airfoil.thickness for airfoil in self.airfoils.values()])
            index = np.argsort(thickness)
            place = np.interp(np.interp(radius, self.radius, self.thickness), thickness[index], np.arange(len(index)))
        below = place.astype(int)
        pairs = np.column_stack([index[below], index[np.minimum(below + 1, len(index) - 1)]])
        return pairs, np.column_stack([1 - (place - below), place - below])

    def elements(self, count: int) -> tuple[Floats, Floats]:
        """The middles and widths of `count` annuli, which narrow toward root and tip, where the loads change fast."""
        edges = np.interp(-np.cos(np.linspace(0, np.pi, count + 1)), [-1, 1], self.radius[[0, -1]])
        return (edges[1:] + edges[:-1]) / 2, np.diff(edges)
