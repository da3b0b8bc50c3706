"""Turbulent wind fields with Kaimal spectra and spatial coherence."""

from winduq import Method, hookimpl


@hookimpl
def winduq_inflows() -> list[Method]:
    return [Method("kaimal", "IEC Kaimal turbulence with shear and flow angles", "winduq_kaimal._inflow:Kaimal")]
