"""Standardised regression coefficients as sensitivity measures."""

from winduq import Method, hookimpl

_TARGET = "winduq_regression._coefficients:Regression"


@hookimpl
def winduq_sensitivity_estimators() -> list[Method]:
    return [
        Method("src", "Signed standardised regression coefficients, with R²", _TARGET, preset={"ranks": False}),
        Method("srrc", "The same on ranks, for any monotone response", _TARGET, preset={"ranks": True}),
    ]
