"""A surrogate learns a cheap stand-in for a simulator from its runs."""

from typing import Any, Protocol, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike

from winduq._parameters import Space


@runtime_checkable
class Model(Protocol):
    """A fitted surrogate."""

    def predict(self, X: ArrayLike, return_std: bool = False) -> Any:
        """The mean over seeds at X (n, d), shaped like the fitted y; with `return_std`, also its standard error."""


@runtime_checkable
class Surrogate(Protocol):
    """A surrogate whose models can do more than predict names their class in the class attribute `model_type`.

    An estimator that needs more (posterior draws, polynomial coefficients) can then refuse it before any run.
    """

    def fit(
        self,
        X: ArrayLike,
        y: ArrayLike,
        *,
        noise: ArrayLike | None = None,
        seeds: ArrayLike | None = None,
        space: Space | None = None,
        rng: np.random.Generator | None = None,
    ) -> Model:
        """Learn y, of shape (n,) or (n, k), at X (n, d). Equal rows of X are replicates.

        `noise` is the variance of each y, where known. `seeds` (n,) labels the rows that saw the same wind, whose
        errors are therefore not independent. `space` is the distribution of the inputs.
        """
