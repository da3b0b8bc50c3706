"""The integrated autocorrelation time of an ensemble."""

import numpy as np
from scipy import fft

from winduq.arrays import Floats

_WINDOW = 5


def autocorrelation_time(chain: Floats) -> float:
    """The longest over the parameters, in steps, of a chain over (step, walker, parameter). By Sokal's window.

    Walkers are centred on the mean of them all. On their own means, as in emcee's estimate, walkers that are stuck
    apart would look well mixed.
    """
    steps, times = len(chain), []
    size = fft.next_fast_len(2 * steps, real=True)
    for values in chain.T:
        if not np.ptp(values):
            return float(steps)
        spectrum = np.abs(fft.rfft((values - values.mean()) / np.ptp(values), size)) ** 2
        covariance = fft.irfft(spectrum.mean(axis=0), size)[:steps]
        sums = 2 * np.cumsum(covariance / covariance[0]) - 1
        settled = np.flatnonzero(np.arange(steps) >= _WINDOW * sums)
        times.append(sums[settled[0]] if settled.size else sums.max())
    return float(max(1, *times))
