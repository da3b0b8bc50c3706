"""A tempered sequential Monte Carlo sampler."""

from winduq import Method, hookimpl


@hookimpl
def winduq_samplers() -> list[Method]:
    return [Method("smc", "Sequential Monte Carlo, tempered from prior to posterior", "winduq_smc._sampler:Smc")]
