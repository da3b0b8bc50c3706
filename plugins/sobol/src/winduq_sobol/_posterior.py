"""The `sobol-gp` estimator (Le Gratiet, Cannamela and Iooss, as used by Hirvoas et al.)."""

import attrs
import numpy as np
import xarray as xr

from winduq import InputError, Space, option
from winduq.arrays import Floats
from winduq.protocols.sensitivity import Runs, index_table, require
from winduq.protocols.surrogate import Model, Posterior, Surrogate
from winduq_sobol._pick_freeze import BLOCKS, Squares, intervals

_NEEDS = "sobol-gp needs posterior draws"
_EVALUATIONS = 400_000
_ERRORS = 10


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
        if model is None or not isinstance(model, Posterior):
            raise InputError(f"{_NEEDS}, which this model does not give")
        size = self.size or int(np.clip(_EVALUATIONS / ((len(space) + 2) * len(runs.outputs)), 1024, 8192))
        draws = model.draw(self.draws, rng)

        def evaluate(X: Floats) -> Floats:
            """The posterior mean, then the draws, then how the first few differ from the mean."""
            mean, drawn = np.reshape(model.predict(X), (len(X), -1, 1)), draws(X)
            return np.concatenate([mean, drawn, drawn[..., :_ERRORS] - mean], axis=-1)

        squares = Squares.sample(evaluate, (len(runs.outputs), 1 + self.draws + _ERRORS), space, size, rng)
        drawn = attrs.evolve(squares, sums=squares.sums[:, 1:-_ERRORS])
        value, by_draw = squares.indices(runs)[:, 0], drawn.indices(runs)
        resampled = drawn.resampled(runs, self.bootstrap, rng)
        pooled = resampled.reshape(2, -1, *value.shape[1:]) + (value - np.median(by_draw, axis=1))[:, None]
        return index_table(space, runs, **intervals(value, pooled, _undetermined(squares, runs))).assign(
            surrogate_variance=(("output", "parameter"), by_draw[0].var(axis=0, ddof=1)),
            sampling_variance=(("output", "parameter"), resampled[0].var(axis=0, ddof=1).mean(axis=0)),
        )


def _undetermined(squares: Squares, runs: Runs) -> Floats:
    """The share of the variance that involves each parameter and that the runs leave open, of shape (outputs, d).

    The draws place it as the kernel would have it, mostly in interactions. The true function need not agree.
    """
    sums = squares.sums.sum(axis=0)
    totals, _ = np.split(sums[-_ERRORS:, :, 1:], 2, axis=-1)
    return np.median(runs.shares(totals, sums[1 : 1 + _ERRORS, :, 0]), axis=0)
