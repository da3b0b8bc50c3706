"""Analog forecasts (Lguensat et al. 2017), for all members at once."""

from collections.abc import Sequence
from functools import cached_property
from typing import Literal

import attrs
import numpy as np
from scipy.spatial import KDTree

from winduq.arrays import Floats
from winduq_analog._catalogue import Catalogue

Operator = Literal["constant", "incremental", "linear"]
Kernel = Literal["gaussian", "tricube"]
_TINY = 1e-12
# Keeps the local regression solvable where the neighbours lie in a plane, as they do on an attractor.
_RIDGE = 1e-6


@attrs.frozen(eq=False)
class AnalogForecast:
    """Forecasts a state from what followed its nearest neighbours in a catalogue."""

    catalogue: Catalogue
    operator: Operator
    kernel: Kernel
    neighbours: int

    @property
    def names(self) -> Sequence[str]:
        return self.catalogue.names

    @property
    def interval(self) -> float:
        return self.catalogue.interval

    @property
    def notes(self) -> Sequence[str]:
        method = (
            f"Forecasts of {', '.join(self.names)} are locally {self.operator}, "
            f"from {self.neighbours} neighbours with a {self.kernel} kernel."
        )
        return [self.catalogue.note, method]

    @cached_property
    def scale(self) -> Floats:
        """Each state's standard deviation, so that distances do not depend on units."""
        std = self.catalogue.analogs.std(axis=0)
        return np.where(std > 0, std, 1)

    @cached_property
    def _tree(self) -> KDTree:
        return KDTree(self.catalogue.analogs / self.scale)

    def advance(self, states: Floats, rng: np.random.Generator) -> Floats:
        mean, spread = self.moments(states)
        return mean + np.einsum("mk,mkd->md", rng.standard_normal(spread.shape[:2]), spread)

    def moments(self, states: Floats) -> tuple[Floats, Floats]:
        """The forecasts' means (members, d), and a root S (members, neighbours, d) of each one's covariance SᵀS."""
        distances, nearest = self._tree.query(states / self.scale, self.neighbours)
        weights = _weights(distances, self.kernel)
        offsets, targets = self.catalogue.analogs[nearest] - states[:, None], self.catalogue.successors[nearest]
        if self.operator != "constant":
            targets = targets - offsets
        terms = np.ones((*weights.shape, 1))
        if self.operator == "linear":
            radius = np.maximum(distances[:, -1:, None], _TINY)
            terms = np.concatenate([terms, offsets / self.scale / radius], axis=2)
        return _regress(terms, targets, weights)


def _weights(distances: Floats, kernel: Kernel) -> Floats:
    """exp(−(d / median d)²), or (1 − (d / D)³)³ with D just past the farthest neighbour; each row sums to 1."""
    if kernel == "gaussian":
        weights = np.exp(-((distances / np.maximum(np.median(distances, axis=1, keepdims=True), _TINY)) ** 2))
    else:
        weights = (1 - (distances / np.maximum(1.1 * distances[:, -1:], _TINY)) ** 3) ** 3
    return weights / weights.sum(axis=1, keepdims=True)


def _regress(terms: Floats, targets: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """The intercept of each member's weighted least squares, and its residuals scaled to the forecast's error."""
    weighted = (terms * weights[..., None]).transpose(0, 2, 1)
    ridge = np.diag([0] + [_RIDGE] * (terms.shape[2] - 1))
    smoother = np.linalg.solve(weighted @ terms + ridge, weighted)
    coefficients = smoother @ targets
    # A fit takes up part of the scatter, so its residuals alone would make the forecast too sure.
    leverage = np.einsum("mkt,mtk->mk", terms, smoother)
    freedom = np.maximum(1 - (weights * leverage).sum(axis=1, keepdims=True), 0.05)
    return coefficients[:, 0], (targets - terms @ coefficients) * np.sqrt(weights / freedom)[..., None]
