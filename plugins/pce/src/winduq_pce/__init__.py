"""Sparse polynomial chaos, and Sobol' indices from its coefficients."""

from winduq import Method, hookimpl


@hookimpl
def winduq_surrogates() -> list[Method]:
    return [Method("pce", "Sparse polynomial chaos, by least-angle regression", "winduq_pce._fit:Pce")]


@hookimpl
def winduq_sensitivity_estimators() -> list[Method]:
    return [Method("sobol-pce", "Sobol' indices from polynomial chaos coefficients", "winduq_pce._sobol:SobolPce")]
