"""Designs of experiments."""

from winduq import Method, hookimpl


@hookimpl
def winduq_designs() -> list[Method]:
    return [
        Method("lhs", "A maximin Latin hypercube, which can be augmented", "winduq_designs._latin:LatinHypercube"),
        Method("sobol-sequence", "A scrambled Sobol' sequence", "winduq_designs._sequences:SobolSequence"),
        Method("random", "Independent draws from the parameters' laws", "winduq_designs._sequences:Random"),
        Method("factorial", "Every combination of listed levels", "winduq_designs._factorial:Factorial"),
    ]
