"""The four figures of a spectrum on which spectral fatigue rests."""

import attrs
import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from winduq import InputError
from winduq.arrays import Floats

# The share of a record that is tapered at each end. Without it, the jump from its end to its start swamps m₄.
_TAPER = 0.03


@attrs.frozen
class Moments:
    """From mₙ = ∫ fⁿ S df. A load that does not vary has no crossings."""

    std: float
    crossing_rate: float = 0.0
    """Upward through the mean, √(m₂/m₀)."""
    alpha1: float = 1.0
    """m₁/√(m₀ m₂)."""
    alpha2: float = 1.0
    """m₂/√(m₀ m₄): crossings per peak."""

    @classmethod
    def _of(cls, frequency: Floats, variances: Floats, scale: float) -> "Moments":
        m0, m1, m2, m4 = (float(variances @ frequency**power) for power in (0, 1, 2, 4))
        if not m4 > 0:
            return cls(0.0)
        return cls(scale * m0**0.5, (m2 / m0) ** 0.5, m1 / (m0 * m2) ** 0.5, m2 / (m0 * m4) ** 0.5)

    @classmethod
    def of_spectrum(cls, frequency: ArrayLike, density: ArrayLike) -> "Moments":
        """By the trapezoidal rule. Rates are in the unit of `frequency`."""
        f, values = np.asarray(frequency, dtype=float), np.asarray(density, dtype=float)
        if f.ndim != 1 or f.shape != values.shape or len(f) < 2:
            raise InputError(f"a spectrum needs two lists of one length, 2 or more, not {f.shape} and {values.shape}")
        if not (np.isfinite(f).all() and f[0] >= 0 and (np.diff(f) > 0).all()):
            raise InputError("must be finite and rise from 0 or more: the spectrum is one-sided", "frequency")
        if (bad := ~(np.isfinite(values) & (values >= 0))).any():
            raise InputError(f"is {values[bad][0]:g} at position {bad.argmax()} (counting from 0)", "density")
        peak = values.max() or 1.0
        widths = np.convolve(np.diff(f), [0.5, 0.5])
        return cls._of(f, values / peak * widths, float(peak) ** 0.5)

    @classmethod
    def of_series(cls, series: np.ndarray) -> "Moments":
        """From one periodogram of the whole record, since segments would lose its slow cycles. Rates are per sample."""
        values = series.astype(float)
        if not (scale := float(np.ptp(values))):
            return cls(0.0)
        values = (values - values[0]) / scale
        position = (np.arange(len(values)) + 0.5) / len(values)
        window = np.sin(np.pi / 2 * np.minimum(np.minimum(position, 1 - position) / _TAPER, 1)) ** 2
        values -= np.average(values, weights=window)
        length = 2 * fft.next_fast_len(-(-len(values) // 2), real=True)
        variances = np.abs(fft.rfft(values * window, length)) ** 2 / (length * (window @ window))
        variances[1:-1] *= 2
        return cls._of(fft.rfftfreq(length), variances, scale)
