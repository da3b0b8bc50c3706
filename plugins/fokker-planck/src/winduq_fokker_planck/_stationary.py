"""The stationary density, on a box and a mesh that adapt to it."""

from collections.abc import Sequence

import attrs
import numpy as np

from winduq import InputError
from winduq.arrays import Floats
from winduq_fokker_planck._density import Density
from winduq_fokker_planck._elements import Box, Elements, factorise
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


AIMS = {
    1: Aims((24, 48, 96, 192, 384, 768), 20_000, 7.8, (1e-3, 1e-5), 1e-8),
    2: Aims((12, 18, 26, 36), 64, 7.8, (1e-3, 1e-5), 1e-8),
    3: Aims((9, 14), 22, 5.4, (1e-2, 1e-3), 1e-3),
}


@attrs.frozen(eq=False)
class Stationary:
    density: Density
    leak: float
    """The probability that the drift carries out of the box in one relaxation time."""

    @property
    def cut(self) -> float:
        return max(abs(self.leak), self.density.on_rim)


def settle(elements: Elements, model: LinearModel, strength: float = 1.0) -> Stationary:
    """Inverse iteration, which is implicit Euler with steps of a million relaxation times."""
    operator, slow = elements.operator(strength), model.relaxation_time
    shifted = operator + 1e-6 / slow * elements.mass
    solver, box = factorise(shifted), elements.box
    load = elements.gaussian((box.low + box.high) / 2, np.diag((box.high - box.low) / 10) ** 2)
    for _ in range(4):
        density = solver.solve(load)
        density += solver.solve(load - shifted @ density)  # Wins back the digits that pivoting would have kept.
        growth = elements.masses(density).sum()
        before = load @ _constant(elements)
        density /= growth
        load = elements.mass @ density
    return Stationary(Density(elements, density), before / growth * slow - 1e-6)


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
    solutions = [found]
    for each in [count] if count else aims.counts[1:]:
        wanted = found.density.elements.box
        if found.cut > max(aims.tolerance, 3 * found.density.negative):
            wanted = wanted.grown(1.25)
        solutions.append(found := on(wanted, each))
        if max(found.cut, found.density.negative) < aims.tolerance:
            break
    _require_sound(found, bool(fixed.any()))
    return solutions


def _fitted(found: Stationary, aims: Aims) -> Box:
    """Tails fall exponentially or faster, so two probabilities that a coarse mesh resolves tell where they end."""
    box = found.density.elements.box
    if found.cut > max(10 * MOST_CUT, found.density.negative):
        return box.grown(1.5)
    if found.density.negative > MOST_NEGATIVE:
        return box
    near, far = (found.density.tail_bounds(probability) for probability in aims.tails)
    margin = np.maximum(3 * np.abs(far - near), 0.1 * (far[1] - far[0]))
    return attrs.evolve(box, low=far[0] - margin[0], high=far[1] + margin[1])


def _require_sound(found: Stationary, given: bool) -> None:
    negative = found.density.negative
    if not found.cut <= max(MOST_CUT, 0.1 * negative):
        amount = f"{min(found.cut, 1):.2g} of it lies at the edge or leaves in one relaxation time"
        if given:
            raise InputError(f"cuts off probability: {amount}. Widen it, or leave it out.", "domain")
        raise InputError(
            f"every domain that was tried cuts off probability: {amount}. The system may be unstable for large motions, "
            "as with a softening spring, or have very heavy tails. If neither, give `domain`."
        )
    if not negative <= MOST_NEGATIVE:
        raise InputError(
            f"the mesh cannot resolve this density: {negative:.2g} of its probability is negative. Give more `elements` "
            "or a tighter `domain`, or use sde."
        )
