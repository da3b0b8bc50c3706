"""A fast modal aero-servo-elastic wind-turbine simulator."""

from winduq import Method, hookimpl


@hookimpl
def winduq_simulators() -> list[Method]:
    summary = "A fast modal aero-servo-elastic model of a three-bladed turbine"
    return [Method("aeroelastic", summary, "winduq_aeroelastic._simulator:Aeroelastic")]
