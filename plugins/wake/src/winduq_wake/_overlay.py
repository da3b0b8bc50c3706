"""Laying a moving wake over a box of ambient turbulence."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from winduq.arrays import Floats
from winduq_jit import kernel

_Singles = NDArray[np.float32]


class Rings(NamedTuple):
    """The wake by distance from its centre, every `step` metres. The last two rings lie outside it."""

    step: float
    deficit: Floats
    """As a fraction of the ambient mean speed."""
    added: Floats
    """The standard deviation of the added turbulence, m/s."""


class Frame(NamedTuple):
    """The box's grid, as the wake sees it."""

    y: Floats
    z: Floats
    """From the wake's centre, m, of shape (time, points)."""
    speed: Floats
    """The ambient mean at each height, m/s."""
    base: Floats
    """The part of the deficit at each height that goes into the box's mean."""


@kernel(fastmath={"contract"})
def overlay(field: _Singles, ambient: _Singles, scale: float, eddies: _Singles, rings: Rings, frame: Frame) -> None:
    """Fill `field`, of shape (time, z, y, 3), in m/s."""
    y, z, speed, base = frame
    outermost = len(rings.deficit) - 2.0
    for t in range(field.shape[0]):
        small = eddies[t % len(eddies)]
        for row in range(field.shape[1]):
            for column in range(field.shape[2]):
                place = min(np.sqrt(y[t, column] ** 2 + z[t, row] ** 2) / rings.step, outermost)
                ring = np.uint32(place)
                inner, outer = 1 - (place - ring), place - ring
                deficit = speed[row] * (inner * rings.deficit[ring] + outer * rings.deficit[ring + 1] - base[row])
                added = inner * rings.added[ring] + outer * rings.added[ring + 1]
                field[t, row, column, 0] = scale * ambient[t, row, column, 0] + added * small[row, column, 0] - deficit
                field[t, row, column, 1] = scale * ambient[t, row, column, 1] + added * small[row, column, 1]
                field[t, row, column, 2] = scale * ambient[t, row, column, 2] + added * small[row, column, 2]
