"""Gaussian-process surrogates for noisy simulators."""

from winduq import Method, hookimpl


@hookimpl
def winduq_surrogates() -> list[Method]:
    return [Method("kriging", "A Gaussian process with noise at each point", "winduq_kriging._fit:Kriging")]
