"""The second stage of the fit: from each record's own parameters to their trends, spread and thresholds."""

import attrs
import numpy as np

from winduq import InputError
from winduq.arrays import Floats
from winduq_lpv._model import DISTANCES, Trends
from winduq_lpv._population import Population, Sample, best_shrinkage, deal_folds
from winduq_lpv._regression import Reduction, fit_record, least_squares, time_invariant_gram
from winduq_lpv._signals import Signals
from winduq_lpv._splines import Splines
from winduq_lpv._thresholds import log_thresholds

FEWEST_RECORDS = 8
_SAMPLES_PER_COEFFICIENT = 10
_TIME_INVARIANT_ORDER = 32


@attrs.frozen(eq=False)
class Baseline:
    """The healthy records: their signals, their conditions (records, conditions) and their wind seeds."""

    signals: list[Signals]
    points: Floats
    seeds: list[int | None]

    def in_order(self) -> "Baseline":
        """Sorted by conditions, so that the fit does not depend on which run ended first."""
        ties = [each.values.var() for each in self.signals]
        rank = np.lexsort([ties, *self.points.T[::-1]])
        return Baseline([self.signals[k] for k in rank], self.points[rank], [self.seeds[k] for k in rank])


def fit_population(
    baseline: Baseline, reduction: Reduction, splines: Splines, confidence: float
) -> tuple[Population, Floats, float]:
    """The population, the spline coefficients of its log thresholds, and the shrinkage that was chosen."""
    fits = [fit_record(*reduction.project(signals)) for signals in baseline.signals]
    basis = splines.basis(baseline.points)
    sample = Sample(basis, *map(np.array, zip(*fits, strict=True)))
    shrinkage, thresholds = 1.0, np.full((basis.shape[1], len(DISTANCES)), np.nan)
    if len(basis) >= FEWEST_RECORDS:
        shrinkage, distances = _cross_validate(baseline, reduction, splines, sample)
        thresholds = log_thresholds(splines, basis, distances, confidence)
    return Population.fit(splines, sample, shrinkage), thresholds, shrinkage


def fit_trends(baseline: Baseline, splines: Splines, thresholds: Floats, order: int, rate: float) -> Trends:
    records, basis = baseline.signals, splines.basis(baseline.points)
    inverse = splines.inverse_gram(basis)
    lengths, channels = [len(each.values) for each in records], records[0].values.shape[1]
    # What the azimuth explained must now come from more lags, and they are cheap here.
    order = max(min(max(order, _TIME_INVARIANT_ORDER), min(lengths) // (_SAMPLES_PER_COEFFICIENT * channels)), 1)
    quantities = (
        [each.periodic_mean for each in records],
        [least_squares(time_invariant_gram(each, order), channels) for each in records],
        [(each.azimuth[-1] - each.azimuth[0]) * rate / (len(each.azimuth) - 1) for each in records],
    )
    mean, time_invariant, speed = (np.tensordot(inverse @ basis.T, np.array(each), 1) for each in quantities)
    return Trends(mean, time_invariant, speed, thresholds, inverse, min(lengths), max(lengths))


def _cross_validate(baseline: Baseline, reduction: Reduction, splines: Splines, sample: Sample) -> tuple[float, Floats]:
    """The best shrinkage, and each record's distances from a population that was fitted without it."""
    if len(np.unique(sample.parameters, axis=0)) < len(sample.parameters):
        raise InputError("the baseline holds the same series twice, which would make its thresholds too low")
    folds = deal_folds(baseline.seeds)
    shrinkage = best_shrinkage(splines, sample, folds)
    distances = np.empty((len(sample.basis), len(DISTANCES)))
    for kept, held in folds:
        population = Population.fit(splines, sample[kept], shrinkage)
        for index in held:
            basis, projected = sample.basis[index], reduction.project(baseline.signals[index])
            parameter = population.parameter_distance(basis, sample.parameters[index])
            distances[index] = parameter, population.prediction_distance(basis, *projected)[0]
    return shrinkage, distances
