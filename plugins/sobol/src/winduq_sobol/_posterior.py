"""The `sobol-gp` estimator (Le Gratiet, Cannamela and Iooss, as used by Hirvoas et al.)."""

import attrs
import numpy as np
import xarray as xr

from winduq import InputError, Space, option
from winduq.arrays import Floats
from winduq.protocols.sensitivity import Index, Runs, index_table, require
from winduq.protocols.surrogate import Model, Posterior, Surrogate
from winduq_sobol._pick_freeze import BLOCKS, Squares

_NEEDS = "sobol-gp needs posterior draws"
_EVALUATIONS = 400_000


@attrs.frozen(kw_only=True)
class SobolGp:
    """Indices of functions drawn from a surrogate's posterior. The intervals hold its error and the sampling error."""

    size: int | None = option(
        None,
        doc="Groups of d + 2 evaluations, for d parameters; rounded up to a power of two. "
        "By default 8,192, or down to 1,024 with many parameters and outputs.",
        low=4 * BLOCKS,
        high=2**24,
    )
    draws: int = option(100, doc="The number of functions drawn from the posterior.", low=10, high=1000)
    bootstrap: int = option(100, doc="The number of bootstrap samples for each function.", low=10, high=1000)

    def check(self, surrogate: Surrogate | None) -> None:
        require(Posterior, surrogate, _NEEDS)

    def estimate(self, model: Model | None, space: Space, runs: Runs, rng: np.random.Generator) -> xr.Dataset:
        if not isinstance(model, Posterior):
            raise InputError(f"{_NEEDS}, which this model does not give")
        size = self.size or int(np.clip(_EVALUATIONS / ((len(space) + 2) * len(runs.outputs)), 1024, 8192))
        functions = model.draw(self.draws, rng)
        squares = Squares.sample(functions, (len(runs.outputs), self.draws), space, size, rng)
        by_draw, resampled = squares.indices(runs), squares.resampled(runs, self.bootstrap, rng)
        pooled = resampled.reshape(2, -1, *resampled.shape[-2:])
        total, first = map(_interval, np.median(by_draw, axis=1), pooled)
        return index_table(space, runs, total=total, first=first).assign(
            surrogate_variance=(("output", "parameter"), by_draw[0].var(axis=0, ddof=1)),
            sampling_variance=(("output", "parameter"), resampled[0].var(axis=0, ddof=1).mean(axis=0)),
        )


def _interval(value: Floats, resamples: Floats) -> Index:
    """The percentile interval, taken down to 0 where it reaches further above `value` than `value` is above 0.

    Every draw depends a little on every input, so no percentile is ever 0, although an input may have no effect at all.
    """
    index = Index.from_resamples(value, resamples)
    return index._replace(low=np.where(index.high > 2 * value, 0, index.low))
