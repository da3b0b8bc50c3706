"""Turbulence as three turning blades feel it."""

from collections.abc import Mapping
from functools import cached_property

import attrs
import numpy as np

from winduq.arrays import Floats
from winduq_oscillator._forcing import kaimal

# The multiples of the rotor's frequency that the sum over three blades keeps, as far as they matter.
_HARMONICS = (-6, -3, 0, 3, 6)
_FREQUENCIES = np.append(0, np.geomspace(1e-4, 200, 90))


@attrs.frozen(eq=False)
class RotorWind:
    """The spectrum of Σ share(r) (hub + nod · r cos ψ) u(r, ψ), averaged over the blades at their azimuths ψ.

    The wind around the disc is a sum of independent modes exp(inψ). The rotor moves each to a multiple of its own
    frequency: the hub's motion picks those with n a multiple of three, and nodding picks their neighbours.
    """

    wind: Mapping[str, float]
    """The inputs of the wind, with `turbulence_std` set."""
    rotor_frequency: float
    radii: Floats
    shares: Floats
    hub: float
    nod: float

    @property
    def _time_scale(self) -> float:
        return 8.1 * self.wind["length_scale"] / self.wind["wind_speed"]

    @cached_property
    def _admittances(self) -> list[Floats]:
        """For each harmonic, at `_FREQUENCIES` from it: IEC coherence, resolved into those modes."""
        wind, r = self.wind, self.radii
        angles = np.pi * (np.arange(48) + 0.5) / 48
        distance = np.sqrt(r[:, None, None] ** 2 + r[:, None] ** 2 - 2 * np.outer(r, r)[..., None] * np.cos(angles))
        wavenumber = np.hypot(_FREQUENCIES, wind["coherence_offset"] / self._time_scale) / wind["wind_speed"]
        coherence = np.exp(-wind["coherence_decrement"] * np.multiply.outer(wavenumber, distance))
        weights = (self.hub * self.shares, self.nod * self.shares * r)
        thrust, nodding = (np.einsum("i,j,fija->fa", each, each, coherence) for each in weights)
        both = (thrust + nodding * np.cos(angles) / 2) / len(angles)
        return [np.maximum(both @ np.cos(harmonic * angles), 0) for harmonic in _HARMONICS]

    def __call__(self, frequency: Floats) -> Floats:
        total = np.zeros_like(frequency)
        for harmonic, admittance in zip(_HARMONICS, self._admittances, strict=True):
            offset = np.abs(frequency - harmonic * self.rotor_frequency)
            point = kaimal(offset, self.wind["turbulence_std"], self._time_scale)
            total += np.interp(offset, _FREQUENCIES, admittance) * point
        return total

    @property
    def corners(self) -> list[float]:
        """Each harmonic is a cusp, as narrow as the Kaimal spectrum's knee."""
        offsets = 2.0 ** np.arange(5) / (6 * self._time_scale)
        around = np.add.outer(self.rotor_frequency * np.array(_HARMONICS), [0, *offsets, *-offsets])
        return around[around > 0].tolist()
