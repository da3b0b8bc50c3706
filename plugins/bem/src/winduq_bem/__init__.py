"""A rigid-rotor blade-element momentum simulator."""

from winduq import Method, hookimpl


@hookimpl
def winduq_simulators() -> list[Method]:
    return [Method("bem", "A rigid rotor in steady or yawed flow, with uncertain polars", "winduq_bem._simulator:Bem")]
