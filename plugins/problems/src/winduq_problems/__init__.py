"""Test problems with known answers."""

from winduq import Method, hookimpl


@hookimpl
def winduq_simulators() -> list[Method]:
    return [
        Method("ishigami", "Ishigami's function, with known Sobol' indices", "winduq_problems._functions:Ishigami"),
        Method("sobol-g", "Sobol's g-function, with known indices", "winduq_problems._functions:SobolG"),
        Method("noisy", "A smooth function seen through uneven noise", "winduq_problems._functions:Noisy"),
        Method("banana", "A model whose posterior is banana-shaped", "winduq_problems._functions:Banana"),
        Method("lorenz-63", "Lorenz's chaotic system of three states", "winduq_problems._lorenz:Lorenz63"),
    ]
