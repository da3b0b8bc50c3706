"""The `peak` feature."""

import attrs
import numpy as np
import xarray as xr
from scipy.signal import fftconvolve

from winduq import option
from winduq.arrays import Floats
from winduq_workflow.features.band import BandFeature

# The kernel's half-length, in standard deviations.
_REACH = 5


@attrs.frozen(kw_only=True)
class Peak(BandFeature):
    """The frequency of the highest peak within a band, after smoothing the periodogram with a Gaussian kernel.

    A kernel somewhat wider than the resonance finds its centre of power, which scatters far less than the highest line.
    """

    smoothing: float = option(
        0.05, doc="The kernel's standard deviation, as a share of the band's centre frequency.", above=0, high=0.25
    )

    def compute(self, series: xr.Dataset) -> xr.DataArray:
        frequency, density = self.periodogram(series)
        spacing = frequency[1]
        width = max(self.smoothing * (self.low + self.high) / 2 / spacing, 1.0)
        reach = int(_REACH * width)
        near = np.abs(frequency - np.clip(frequency, self.low, self.high)) <= (reach + 1) * spacing
        kernel = np.exp(-0.5 * (np.arange(-reach, reach + 1) / width) ** 2)
        smooth = fftconvolve(density[:, near], kernel[None, :], mode="same", axes=1)
        within = (frequency[near] >= self.low) & (frequency[near] <= self.high)
        peak = frequency[near][0] + spacing * _highest_summit(smooth, within)
        return xr.DataArray(peak, dims="run", attrs={"units": "Hz"})


def _highest_summit(curves: Floats, allowed: np.ndarray) -> Floats:
    """The fractional position of each row's highest local maximum, from a parabola; NaN where there is none."""
    before, at, after = curves[:, :-2], curves[:, 1:-1], curves[:, 2:]
    summits = (at > before) & (at >= after) & allowed[1:-1]
    runs = np.flatnonzero(summits.any(axis=1))
    best = np.where(summits, at, -np.inf)[runs].argmax(axis=1)
    rise, fall = (at - before)[runs, best], (at - after)[runs, best]
    position = np.full(len(curves), np.nan)
    position[runs] = best + 1 + 0.5 * (rise - fall) / (rise + fall)
    return position
