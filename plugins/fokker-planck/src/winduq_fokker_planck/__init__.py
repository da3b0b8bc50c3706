"""Probability densities from the Fokker–Planck equation, by finite elements."""

from winduq import Method, hookimpl


@hookimpl
def winduq_propagators() -> list[Method]:
    summary = "The whole density and its tails by finite elements, for up to three states"
    return [Method("fokker-planck", summary, f"{__name__}._propagator:FokkerPlanck")]
