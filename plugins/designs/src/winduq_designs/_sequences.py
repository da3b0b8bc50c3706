"""Designs that are the start of an endless sequence of points."""

import attrs
import numpy as np

from winduq import Space, option
from winduq.arrays import Floats
from winduq_designs._limits import MOST_POINTS


@attrs.frozen(kw_only=True)
class SobolSequence:
    """The first points of a scrambled Sobol' sequence."""

    size: int = option(doc="The number of points. A power of two is the most even.", low=1, high=MOST_POINTS)

    def generate(self, space: Space, rng: np.random.Generator) -> Floats:
        return self.augment(np.empty((0, len(space))), self.size, space, rng)

    def augment(self, points: Floats, size: int, space: Space, rng: np.random.Generator) -> Floats:
        """A sequence with another scrambling: even in itself, and independent of `points`."""
        from scipy.stats import qmc  # slow to import, and only this design needs it

        return space.from_unit(qmc.Sobol(len(space), rng=rng).random_base2((size - 1).bit_length())[:size])


@attrs.frozen(kw_only=True)
class Random:
    """Independent draws from the parameters' distributions."""

    size: int = option(doc="The number of points.", low=1, high=MOST_POINTS)

    def generate(self, space: Space, rng: np.random.Generator) -> Floats:
        return space.sample(self.size, rng)

    def augment(self, points: Floats, size: int, space: Space, rng: np.random.Generator) -> Floats:
        return space.sample(size, rng)
