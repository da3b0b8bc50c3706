"""Veers' method: each frequency gets its spectrum's amplitude and a random phase."""

import attrs
import numpy as np
from numpy.typing import NDArray
from scipy.fft import irfft

from winduq.arrays import Floats
from winduq_kaimal._coherence import correlate
from winduq_kaimal._grid import Grid

_LENGTHS = np.array([8.1, 2.7, 0.66])
_DEVIATIONS = np.array([1.0, 0.8, 0.5])
# With 256 even phases, one random byte makes a phasor, and no moment below the 256th differs from a uniform phase's.
_PHASORS = np.exp(2j * np.pi * np.arange(256) / 256).astype(np.complex64)
_STRIP = 16  # Points transformed together: few enough to stay in the processor's cache.


@attrs.frozen
class Recipe:
    """All that determines turbulence of unit standard deviation."""

    grid: Grid
    seed: int
    speed: float
    length_scale: float
    decrement: float
    offset: float
    exponent: float
    rescale: bool


def synthesise(recipe: Recipe) -> NDArray[np.float32]:
    """A read-only field of shape (time, z, y, 3)."""
    grid, frequencies = recipe.grid, recipe.grid.frequencies
    count = grid.points**2
    amplitudes = np.pad(_amplitudes(recipe), ((0, 0), (1, 1))).astype(np.complex64)
    phases = _phases(recipe.seed, (3, count, amplitudes.shape[1]))
    along, place = _PHASORS.take(phases[0]), np.argsort(grid.outward)
    length = _LENGTHS[0] * recipe.length_scale
    decay = recipe.decrement * np.hypot(frequencies / recipe.speed, recipe.offset / length)
    correlate(along[:, 1:-1], decay, grid, recipe.exponent)
    field = np.empty((grid.steps, count, 3), dtype=np.float32)
    for start in range(0, count, _STRIP):
        strip = slice(start, start + _STRIP)
        spectrum = np.empty((len(place[strip]), *amplitudes.shape), dtype=np.complex64)
        for component, phasors in enumerate([along[place[strip]], *_PHASORS.take(phases[1:, strip])]):
            np.multiply(phasors, amplitudes[component], out=spectrum[:, component])
        field[:, strip] = irfft(spectrum, norm="forward", overwrite_x=True).transpose(2, 0, 1)
    field.flags.writeable = False
    return field.reshape(grid.steps, grid.points, grid.points, 3)


def _amplitudes(recipe: Recipe) -> Floats:
    """√(S Δf / 2) of shape (3, frequencies), with S = 4σ² (L/U) / (1 + 6 f L/U)^(5/3)."""
    frequencies = recipe.grid.frequencies
    times = _LENGTHS[:, None] * recipe.length_scale / recipe.speed
    shares = 4 * times / (1 + 6 * frequencies * times) ** (5 / 3) * frequencies[0]
    if recipe.rescale:
        shares /= shares.sum(axis=1, keepdims=True)
    return _DEVIATIONS[:, None] * np.sqrt(shares / 2)


def _phases(seed: int, shape: tuple[int, ...]) -> NDArray[np.uint8]:
    size = int(np.prod(shape))
    words = np.random.PCG64(seed % 2**64).random_raw(size // 8 + 1)
    return words.astype("<u8", copy=False).view(np.uint8)[:size].reshape(shape)
