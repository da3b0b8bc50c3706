"""Sobol' indices by pick-freeze sampling."""

from winduq import Method, hookimpl


@hookimpl
def winduq_sensitivity_estimators() -> list[Method]:
    return [
        Method("sobol", "Sobol' indices of any surrogate or cheap simulator", "winduq_sobol._plain:Sobol"),
        Method("sobol-gp", "Sobol' indices with the surrogate's own uncertainty", "winduq_sobol._posterior:SobolGp"),
    ]
