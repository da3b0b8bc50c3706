"""Alarm thresholds from the distances of healthy records that were held out of the fit."""

import math

import numpy as np
from scipy.special import stdtrit

from winduq.arrays import Floats
from winduq_lpv._splines import Splines

# A threshold that followed each record's distance would need a wide margin to be safe between them.
_SMOOTHING = 0.3


def log_thresholds(splines: Splines, basis: Floats, distances: Floats, confidence: float) -> Floats:
    """Spline coefficients (functions, k) of the logarithm that a healthy record's k distances stay below.

    Healthy distances differ between calm and strong wind, so the threshold is their trend plus a margin.
    """
    smoother = splines.inverse_gram(basis, _SMOOTHING) @ basis.T
    logs = np.log(distances)
    trend = smoother @ logs
    left_out = (logs - basis @ trend) / (1 - np.vecdot(basis, smoother.T))[:, None]
    # The splines sum to 1, so a margin added to every coefficient lifts the whole surface.
    return trend + _margin(left_out, confidence)


def _margin(residuals: Floats, confidence: float) -> Floats:
    """The order statistic that a new residual stays below with this probability, whatever their distribution."""
    count = len(residuals)
    rank = math.ceil((count + 1) * confidence)
    if rank <= count:
        return np.sort(residuals, axis=0)[rank - 1]
    # Too few records reach that far into the tail, so a normal one is assumed.
    normal = stdtrit(count - 1, confidence) * np.sqrt((residuals**2).mean(axis=0))
    return np.maximum(normal, residuals.max(axis=0))
