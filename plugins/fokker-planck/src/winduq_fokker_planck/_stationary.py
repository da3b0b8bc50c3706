"""The stationary density, on a box and a mesh that adapt to it."""

from collections.abc import Sequence

import attrs
import numpy as np

from winduq import InputError
from winduq.arrays import Floats
from winduq_fokker_planck._density import Density
from winduq_fokker_planck._elements import Box, Elements, factorise
from winduq_linear.linearisation import may_escape
from winduq_linear.model import LinearModel

MOST_CUT, MOST_NEGATIVE = 1e-3, 1e-2


@attrs.frozen
class Aims:
    """What is affordable with so many states."""

    counts: Sequence[int]
    """Elements along each axis: the first to find the box, the rest to refine."""
    most: int
    reach: float
    """Of the first box, in standard deviations."""
    tails: tuple[float, float]
    """The box ends three times as far beyond the second of these probabilities as that lies beyond the first."""
    tolerance: float
    """For probability that is negative or cut off."""
    warning: float
    """The same, above which the user is told."""


AIMS = {
    1: Aims((24, 48, 96, 192, 384, 768), 20_000, 7.8, (1e-2, 1e-4), 1e-8, 1e-6),
    2: Aims((12, 18, 26, 36), 64, 7.8, (1e-2, 1e-4), 1e-8, 1e-6),
    3: Aims((9, 14, 18), 22, 5.4, (1e-1, 1e-2), 1e-3, 2e-3),
}


@attrs.frozen(eq=False)
class Stationary:
    density: Density
    leak: float
    """The probability that the drift carries out of the box in one relaxation time."""
    memory: float
    """How far the density depends on the start, as it does where deep wells hardly ever trade probability."""

    @property
    def cut(self) -> float:
        return max(abs(self.leak), self.density.on_rim)


def settle(elements: Elements, model: LinearModel, strength: float = 1.0) -> Stationary:
    """Inverse iteration, which is implicit Euler with steps of a million relaxation times, from two starts."""
    slow, box, total = model.relaxation_time, elements.box, elements.mass @ _constant(elements)
    shifted = elements.operator(strength) + 1e-6 / slow * elements.mass
    solver, width = factorise(shifted), (box.high - box.low) / 10
    loads = np.column_stack([elements.gaussian(box.low + at * width, np.diag(width**2)) for at in (5, 6)])
    for _ in range(4):
        densities = solver.solve(loads)
        densities += solver.solve(loads - shifted @ densities)  # Wins back the digits that pivoting would have kept.
        growth = total @ densities
        densities /= growth
        loads = elements.mass @ densities
    memory = float(np.abs(elements.masses(densities[:, 1] - densities[:, 0])).sum())
    return Stationary(Density(elements, densities[:, 0]), slow / growth[0] - 1e-6, memory)


def _constant(elements: Elements) -> Floats:
    """The coefficients of the function 1: the higher shape functions of a hierarchical element take no part."""
    if elements.degree <= 2:
        return elements.basis.ones()
    ones = elements.basis.zeros()
    ones[elements.basis.nodal_dofs] = 1
    return ones


def solve(model: LinearModel, box: Box, fixed: np.ndarray, count: int | None, degree: int) -> list[Stationary]:
    """Solutions from coarse to fine. The box moves along the axes that are not `fixed`."""
    aims = AIMS[len(box.low)]

    def on(wanted: Box, count: int) -> Stationary:
        low, high = np.where(fixed, box.low, wanted.low), np.where(fixed, box.high, wanted.high)
        return settle(Elements(model.system, attrs.evolve(box, low=low, high=high), count, degree), model)

    found = on(box, aims.counts[0])
    for _ in range(0 if fixed.all() else 5):
        now, wanted = found.density.elements.box, _fitted(found, aims)
        moved = np.abs([wanted.low - now.low, wanted.high - now.high]) / (now.high - now.low)
        if moved[:, ~fixed].max() < 0.06:
            break
        found = on(wanted, aims.counts[0])
    solutions, grown = [found], False
    for each in [count] if count else aims.counts[1:]:
        # A leak that a finer mesh leaves as it was is real. One that a larger box leaves too is an escape.
        real = len(solutions) > 1 and found.leak > aims.tolerance and 0.5 < solutions[-2].leak / found.leak < 2
        if real and (grown or fixed.all()):
            break
        grown = real or found.density.on_rim > max(aims.tolerance, found.density.negative)
        solutions.append(found := on(found.density.elements.box.grown(1.2 if grown else 1), each))
        if max(found.cut, found.density.negative) < aims.tolerance:
            break
    _require_sound(found, model, bool(fixed.any()))
    return solutions


def _fitted(found: Stationary, aims: Aims) -> Box:
    """Tails fall exponentially or faster, so two probabilities that a coarse mesh resolves tell where they end."""
    box = found.density.elements.box
    if found.cut > max(10 * MOST_CUT, found.density.negative):
        return box.grown(1.5)
    if found.density.negative > MOST_NEGATIVE:
        # The tails are lost in noise, but the bulk shows where elements are wasted.
        sizes = np.abs(found.density.masses)
        bulk = found.density.elements.points[:, sizes > 1e-3 * sizes.max()]
        return attrs.evolve(box, low=bulk.min(axis=1), high=bulk.max(axis=1)).grown(1.3)
    near, far = (found.density.tail_bounds(probability) for probability in aims.tails)
    margin = np.maximum(3 * np.abs(far - near), 0.1 * (far[1] - far[0]))
    return attrs.evolve(box, low=far[0] - margin[0], high=far[1] + margin[1])


def _require_sound(found: Stationary, model: LinearModel, given: bool) -> None:
    negative, cut = found.density.negative, max(found.leak, found.density.on_rim)
    if may_escape(model) and not given and not (cut <= MOST_CUT and negative <= MOST_NEGATIVE):
        raise InputError(
            "the system is unstable for large motions, and the forcing drives it there, so it has no stationary "
            "density. A softening spring does this."
        )
    if not cut <= max(MOST_CUT, 0.1 * negative):
        amount = f"{min(cut, 1):.2g} of it lies at the edge or leaves in one relaxation time"
        if given:
            raise InputError(f"cuts off probability: {amount}. Widen it, or leave it out.", "domain")
        raise InputError(
            f"every domain that was tried cuts off probability: {amount}. The tails may be very heavy, or the mesh "
            "too coarse. Give `domain` and `elements`, or use sde."
        )
    if not negative <= MOST_NEGATIVE:
        raise InputError(
            f"the mesh cannot resolve this: {negative:.2g} of the probability is negative. Give more `elements` "
            "or a tighter `domain`, or use sde."
        )
