"""The polynomial trend."""

import numpy as np

from winduq.arrays import Floats

DEGREES = {"constant": 0, "linear": 1, "quadratic": 2}


def trend_basis(X: Floats, degree: int) -> Floats:
    """1, then each input's powers up to `degree`."""
    return np.column_stack([np.ones(len(X)), *(X**power for power in range(1, degree + 1))])


def is_determined(basis: Floats) -> bool:
    """Whether these points fix every term, and leave something over."""
    return len(basis) > basis.shape[1] and np.linalg.matrix_rank(basis, rtol=1e-7) == basis.shape[1]
