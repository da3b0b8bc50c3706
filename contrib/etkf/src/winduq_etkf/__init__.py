"""The ensemble transform Kalman filter."""

from winduq import Method, hookimpl


@hookimpl
def winduq_filters() -> list[Method]:
    return [Method("etkf", "The ensemble transform Kalman filter", "winduq_etkf._filter:EnsembleTransform")]
