"""The affine-invariant ensemble sampler, on emcee."""

from winduq import Method, hookimpl


@hookimpl
def winduq_samplers() -> list[Method]:
    return [Method("aies", "The affine-invariant ensemble sampler, on emcee", "winduq_aies._sampler:Aies")]
