"""Response statistics by integrating stochastic differential equations."""

from winduq import Method, hookimpl


@hookimpl
def winduq_propagators() -> list[Method]:
    return [Method("sde", "Many paths of the Itô equation, by SRIW1 or Euler–Maruyama", f"{__name__}._sde:Sde")]
