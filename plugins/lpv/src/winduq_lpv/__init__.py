"""Azimuth-dependent autoregressive surrogates for whole time series."""

from winduq import Method, hookimpl


@hookimpl
def winduq_dynamics() -> list[Method]:
    summary = "A vector autoregression that varies with rotor azimuth and with the wind"
    return [Method("lpv-var", summary, "winduq_lpv._method:LpvVar")]


@hookimpl
def winduq_readers() -> list[Method]:
    return [Method("lpv", "A saved lpv-var model", "winduq_lpv._reader:ModelReader", suffixes=(".lpv",))]
