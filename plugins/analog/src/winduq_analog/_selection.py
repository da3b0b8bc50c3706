"""Choosing the kernel and the number of neighbours by cross-validation."""

from collections.abc import Sequence

import attrs
import numpy as np

from winduq.arrays import Floats
from winduq_analog._forecast import AnalogForecast

_FOLDS = 5
_MOST_TESTED = 400


def cross_validate(candidates: Sequence[AnalogForecast]) -> AnalogForecast:
    """The candidate whose forecasts of held-out stretches of the catalogue have the least scaled squared error."""
    return candidates[0] if len(candidates) == 1 else min(candidates, key=_held_out_error)


def _held_out_error(forecast: AnalogForecast) -> float:
    """Folds are stretches of time, since a state's nearest neighbours are otherwise its own past and future."""
    catalogue = forecast.catalogue
    errors: list[Floats] = []
    for fold in np.array_split(np.arange(len(catalogue.analogs)), _FOLDS):
        analogs, successors = np.delete(catalogue.analogs, fold, axis=0), np.delete(catalogue.successors, fold, axis=0)
        trained = attrs.evolve(forecast, catalogue=attrs.evolve(catalogue, analogs=analogs, successors=successors))
        tested = fold[:: 1 + len(fold) // _MOST_TESTED]
        errors.append((trained.moments(catalogue.analogs[tested])[0] - catalogue.successors[tested]) / forecast.scale)
    return float(np.mean(np.concatenate(errors) ** 2))
