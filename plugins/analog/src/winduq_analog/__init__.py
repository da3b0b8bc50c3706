"""The analog ensemble Kalman filter."""

from winduq import Method, hookimpl


@hookimpl
def winduq_filters() -> list[Method]:
    return [
        Method(
            "analog-enkf",
            "An EnKF that forecasts from a catalogue of past states",
            "winduq_analog._filter:AnalogKalman",
        )
    ]
