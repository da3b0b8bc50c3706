"""The stochastic ensemble Kalman filter."""

from winduq import Method, hookimpl


@hookimpl
def winduq_filters() -> list[Method]:
    return [Method("enkf", "The stochastic ensemble Kalman filter", "winduq_enkf.filter:EnsembleKalman")]
