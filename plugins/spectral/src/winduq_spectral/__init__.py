"""Fatigue from the moments of a load's spectrum."""

from winduq import Method, hookimpl


@hookimpl
def winduq_fatigue_processors() -> list[Method]:
    methods = f"{__name__}._methods"
    return [
        Method("narrow-band", "Rayleigh ranges from a spectrum: an upper bound if Gaussian", f"{methods}:NarrowBand"),
        Method("dirlik", "Dirlik's fit to the rainflow ranges of a Gaussian load", f"{methods}:Dirlik"),
        Method("tovo-benasciutti", "Between the narrow-band and range-count bounds", f"{methods}:TovoBenasciutti"),
    ]
