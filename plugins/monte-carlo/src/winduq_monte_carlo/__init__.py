"""Response statistics by synthesising forces and integrating in time."""

from winduq import Method, hookimpl


@hookimpl
def winduq_propagators() -> list[Method]:
    summary = "Forces synthesised from their spectra, integrated in time, with the sampling error"
    return [Method("monte-carlo", summary, f"{__name__}._monte_carlo:MonteCarlo")]
