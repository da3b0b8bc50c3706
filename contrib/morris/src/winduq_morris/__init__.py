"""Morris screening by elementary effects."""

from winduq import Method, hookimpl


@hookimpl
def winduq_sensitivity_estimators() -> list[Method]:
    return [Method("morris", "Elementary effects, to screen with few evaluations", "winduq_morris._screening:Morris")]
