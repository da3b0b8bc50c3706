"""Stochastic systems. Each gives time series as a simulator, and its equations to a propagator."""

from winduq import Method, hookimpl

_SIMULATORS = {
    "oscillator": ("_oscillator:Oscillator", "A mass on a linear or Duffing spring, under a random force"),
    "state-space": ("_state_space:StateSpace", "A linear system from its matrices, under random forces"),
    "drift-diffusion": ("_functions:DriftDiffusion", "A stochastic system from two Python functions"),
    "tower": ("_tower:Tower", "A turbine reduced to its first fore-aft mode, in turbulent wind"),
}


@hookimpl
def winduq_simulators() -> list[Method]:
    return [Method(name, summary, f"{__name__}.{target}") for name, (target, summary) in _SIMULATORS.items()]
