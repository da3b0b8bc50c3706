"""The small eddies that a wake adds."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy.fft import irfft, rfftfreq
from scipy.linalg import cholesky, toeplitz

_SAMPLES = 4096  # They then repeat, which does no harm: that is hundreds of eddies, and the wake moves across them.


@lru_cache(maxsize=6)
def small_eddies(seed: int, shape: tuple[int, int], spacing: tuple[float, float, float]) -> NDArray[np.float32]:
    """Three like components of unit variance, (x, z, y, 3), on a grid whose `spacing` (x, z, y) is in eddy lengths.

    Along the wind the spectrum is von Kármán's; across it, correlation falls exponentially.
    """
    wavenumbers = rfftfreq(_SAMPLES, spacing[0])
    shares = (1 + 70.8 * wavenumbers**2) ** (-5 / 6)
    shares[[0, -1]] = 0
    rng = np.random.default_rng([seed % 2**64, 1])  # Another stream than the ambient wind's of this seed.
    noise = rng.standard_normal((len(shares), *shape, 6), dtype=np.float32)
    up, across = (_mixing(count, step) for count, step in zip(shape, spacing[1:], strict=True))
    mixed = (up @ (across @ noise).reshape(len(shares), shape[0], -1)).reshape(noise.shape)
    mixed *= np.sqrt(shares / shares.sum() / 4).astype(np.float32)[:, None, None, None]
    eddies = irfft(mixed.view(np.complex64), axis=0, norm="forward")
    eddies.flags.writeable = False
    return eddies


def _mixing(count: int, step: float) -> NDArray[np.float32]:
    return cholesky(toeplitz(np.exp(-step * np.arange(count))), lower=True).astype(np.float32)
