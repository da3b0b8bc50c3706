"""The second stage of the fit: from each record's own parameters to their trends, spread and thresholds."""

import attrs
import numpy as np

from winduq import InputError
from winduq.arrays import Floats
from winduq_lpv._model import DISTANCES, Trends
from winduq_lpv._population import Population, Sample, best_shrinkage, deal_folds
from winduq_lpv._regression import Reduction, fit_record
from winduq_lpv._signals import Signals
from winduq_lpv._splines import Splines
from winduq_lpv._thresholds import log_thresholds

FEWEST_RECORDS = 8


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
    baseline: Baseline, reduction: Reduction, splines: Splines, rate: float, confidence: float
) -> tuple[Population, Trends, float]:
    """The population, the other trends, and the shrinkage that was chosen."""
    fits = [fit_record(*reduction.project(signals)) for signals in baseline.signals]
    basis = splines.basis(baseline.points)
    sample = Sample(basis, *map(np.array, zip(*fits, strict=True)))
    shrinkage, thresholds = 1.0, np.full((basis.shape[1], len(DISTANCES)), np.nan)
    if len(basis) >= FEWEST_RECORDS:
        shrinkage, distances = _cross_validate(baseline, reduction, splines, sample)
        thresholds = log_thresholds(splines, basis, distances, confidence)
    inverse = splines.inverse_gram(basis)
    lengths = [len(signals.values) for signals in baseline.signals]
    speeds = [(each.azimuth[-1] - each.azimuth[0]) * rate / (len(each.azimuth) - 1) for each in baseline.signals]
    means = np.tensordot(inverse @ basis.T, [signals.periodic_mean for signals in baseline.signals], 1)
    trends = Trends(means, inverse @ basis.T @ speeds, thresholds, inverse, min(lengths), max(lengths))
    return Population.fit(splines, sample, shrinkage), trends, shrinkage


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
