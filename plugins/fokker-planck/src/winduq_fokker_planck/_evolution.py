"""The density over time."""

import math
from collections.abc import Iterator

import attrs
import numpy as np
import xarray as xr
from scipy.linalg import expm

from winduq import InputError
from winduq.arrays import Floats
from winduq_fokker_planck._density import Cosines, Density
from winduq_fokker_planck._elements import Box, Elements, factorise
from winduq_fokker_planck._stationary import AIMS, MOST_CUT, MOST_NEGATIVE, settle
from winduq_linear.linearisation import widened
from winduq_linear.model import LinearModel
from winduq_linear.results import history
from winduq_linear.transient import CALM, Transient

_INTERVALS = 48
_FRAMES = np.array([0, 2, 6, 12, 24, 48])
# Unknowns × steps: some minutes of work.
_MOST_WORK = 2e8


def _pade() -> tuple[np.ndarray, np.ndarray]:
    """exp(z) ≈ Re Σ weight / (z − root): Padé's (5, 6) form, which damps what it cannot follow and little else."""
    above = [math.comb(5, k) / math.perm(11, k) for k in range(6)]
    below = np.polynomial.Polynomial([math.comb(6, k) / math.perm(11, k) * (-1) ** k for k in range(7)])
    roots = below.roots()[below.roots().imag > 0]
    weights = 2 * np.polynomial.Polynomial(above)(roots) / below.deriv()(roots)
    return roots, weights / (weights / -roots).real.sum()


def _densities(elements: Elements, start: Floats, step: float, steps: int) -> Iterator[Floats]:
    roots, weights = _pade()
    solvers = [factorise(step * elements.operator() + root * elements.mass) for root in roots]
    yield (density := start)
    for _ in range(steps):
        load = elements.mass @ density + 0j
        density = -np.sum([weight * each.solve(load) for weight, each in zip(weights, solvers, strict=True)], 0).real
        yield density


@attrs.frozen(eq=False)
class Evolution:
    transient: Transient
    model: LinearModel
    own_states: int

    def _start(self, box: Box) -> tuple[Floats, Floats]:
        mean, covariance = self.transient.start(self.model, self.own_states)
        return box.scaled(mean - box.origin), box.scaled(box.scaled(covariance).T)

    def layout(self, elements: Elements, fixed: np.ndarray) -> tuple[Elements, int]:
        """The mesh, and the number of steps. A density that is released off centre swings, and needs more of both."""
        if not self.transient.released:
            return elements, _INTERVALS
        aims, (mean, covariance) = AIMS[elements.dimension], self._start(elements.box)
        box = self._swept(elements.box, fixed, 0.85 * aims.reach)
        narrowest = math.sqrt(max(np.linalg.eigvalsh(covariance)[0], 1e-30))
        count = max(elements.count, math.ceil((box.high - box.low).max() / (0.4 * elements.degree * narrowest)))
        if count > aims.most:
            raise InputError(
                f"the start is too narrow or too far out for a mesh of {aims.most} elements a side. Give each state a "
                "larger `std`, or use lyapunov.",
                "transient",
            )
        # A blob that is r widths off centre holds harmonics up to about 3 r, and a step can follow 4 radians.
        offset = np.linalg.norm(mean) + math.sqrt(np.linalg.eigvalsh(covariance)[-1])
        fastest = np.abs(widened(self.model, max(1, offset**2 / 2)).poles.imag).max()
        rate = fastest * max(1.5, 0.75 * offset / narrowest)
        steps = _INTERVALS * max(2, math.ceil(rate * self.transient.length(self.model) / _INTERVALS))
        if steps * (count * elements.degree) ** elements.dimension * max(1, 8 * (elements.dimension - 2)) > _MOST_WORK:
            raise InputError(
                f"would take {steps:,} time steps. Give a shorter `duration`, or use lyapunov.", "transient"
            )
        return attrs.evolve(elements, box=box, count=count), steps

    def _swept(self, box: Box, fixed: np.ndarray, reach: float) -> Box:
        """The box that also holds the start, wherever linear theory takes it."""
        model, (mean, covariance) = self.model, self._start(box)
        centre, settled = box.scaled(model.mean - box.origin), box.scaled(box.scaled(model.covariance).T)
        matrix, low, high = box.scaled(model.matrix @ box.axes), box.low, box.high
        for time in np.append(0, np.geomspace(0.05 / np.abs(model.poles).max(), model.relaxation_time, 200)):
            flow = expm(matrix * time)
            middle = centre + flow @ (mean - centre)
            width = reach * np.sqrt(np.abs(np.diag(settled + flow @ (covariance - settled) @ flow.T)))
            low, high = np.minimum(low, middle - width), np.maximum(high, middle + width)
        return attrs.evolve(box, low=np.where(fixed, box.low, low), high=np.where(fixed, box.high, high))

    def follow(self, settled: Elements, fixed: np.ndarray) -> xr.Dataset:
        """The moments, mass and frames over time."""
        elements, steps = self.layout(settled, fixed)
        if self.transient.released:
            start = factorise(elements.mass).solve(elements.gaussian(*self._start(elements.box)))
        else:
            start = settle(elements, self.model, CALM).density.coefficients
        time = np.linspace(0, self.transient.length(self.model), steps + 1)
        rows, frames, framed = [], [], _FRAMES * steps // _INTERVALS
        for index, coefficients in enumerate(_densities(elements, start, time[1], steps)):
            density = Density(elements, coefficients)
            rows.append((*density.moments(), density.masses.sum(), density.negative))
            if index in framed:
                frames.append(density)
        mean, std, mass, negative = (np.array(column) for column in zip(*rows, strict=True))
        result = history(time, mean, std).assign(transient_mass=("time", mass), transient_negative=("time", negative))
        if self.transient.released and not (lost := np.abs(mass - 1).max()) <= 10 * MOST_CUT:
            raise InputError(
                f"the domain cuts off probability: {lost:.2g} of it is lost. Give a wider `domain` or more `elements`.",
                "transient",
            )
        return result.merge(joint_densities(frames, time[framed])) if self.own_states > 1 else result


def doubts_about(evolution: xr.Dataset) -> list[str]:
    lost, negative = float(abs(evolution["transient_mass"] - 1).max()), float(evolution["transient_negative"].max())
    doubts = []
    if not lost <= MOST_CUT:
        doubts.append(f"The transient loses {lost:.2g} of its probability through the domain's edge.")
    if not negative <= MOST_NEGATIVE:
        doubts.append(f"The mesh does not resolve the transient: {negative:.2g} of its probability turns negative.")
    return doubts


def joint_densities(frames: list[Density], time: Floats) -> xr.Dataset:
    """Of the first two states, on one grid that holds every frame."""
    elements = frames[0].elements
    box, grids = elements.box, []
    for slopes in box.axes[:2]:
        y = slopes @ elements.points
        seen = y[np.any([frame.masses > 2e-3 * frame.masses.max() for frame in frames], axis=0)]
        grids.append(np.linspace(seen.min(), seen.max(), 81))
    first, second = (Cosines(elements, slopes) for slopes in box.axes[:2])
    values = [first.joint(second, frame, grids[0], grids[1]) for frame in frames]
    coords = {"frame": ("frame", time, {"units": "s"}), "first": box.origin[0] + grids[0]}
    return xr.Dataset({"joint": (("frame", "second", "first"), values)}, {**coords, "second": box.origin[1] + grids[1]})
