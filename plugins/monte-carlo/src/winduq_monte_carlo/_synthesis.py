"""Periodic Gaussian forces with given spectra."""

import math

import attrs
import numpy as np
from scipy import fft

from winduq import InputError
from winduq.arrays import Floats
from winduq_linear.model import LinearModel
from winduq_linear.quadrature import gauss_rule
from winduq_sde.planning import Plan

MOST_VALUES = 2**25
_VARIANCE_ERROR = 0.004


@attrs.frozen(eq=False)
class Synthesis:
    """Harmonics of one period with Gaussian amplitudes, sampled at every half step."""

    length: int
    variances: Floats
    """Of shape (forces, harmonics): each spectrum's integral over a harmonic's bin. The first bin is a constant."""

    @classmethod
    def of(cls, model: LinearModel, plan: Plan) -> "Synthesis":
        """With the shortest period that holds the record, and whose harmonics give the response its whole variance.

        Periods are powers of two times the record's spacing, so that similar systems get one force from one seed.
        """
        spacing = plan.stride * plan.step
        records = 2 ** math.ceil(math.log2(max(plan.samples, 6 * model.relaxation_time / spacing)))
        while (length := 2 * plan.stride * records) * len(model.system.forces) <= MOST_VALUES:
            period = records * spacing
            top = min(max(force.cutoff for force in model.forces), 0.5 / plan.step)
            harmonics = np.arange(math.ceil(top * period + 0.5)) / period
            variances = _bin_variances(model, np.append(0, harmonics + 0.5 / period))
            if _resolves(model, harmonics, variances, 0.5 / period):
                return cls(length, variances[: len(model.system.forces)])
            records *= 2
        raise InputError(
            f"a force would take over {MOST_VALUES:,} samples: the system needs a step of {plan.step:.2g} s "
            f"and relaxes in {model.relaxation_time:.3g} s. Use a propagator that does not sample."
        )

    def draw(self, paths: int, rng: np.random.Generator) -> Floats:
        """Shape (length, forces, paths)."""
        forces, harmonics = self.variances.shape
        phasors = rng.standard_normal((harmonics, forces, paths, 2)).view(complex)[..., 0]
        phasors *= np.sqrt(self.variances.T)[..., None] / 2
        phasors[0] *= 2
        return np.ascontiguousarray(fft.irfft(phasors, self.length, axis=0, norm="forward"))


def longest_step(model: LinearModel, bias: float) -> float:
    """The step that takes five samples of a period of all but the fastest `bias` of each response's variance."""
    nodes, weights = (each.ravel() for each in gauss_rule(model.edges))
    beyond = np.cumsum((model.spectra(nodes) * weights)[:, ::-1], axis=1)[:, ::-1]
    return 1 / (5 * nodes[(beyond > bias * beyond[:, :1]).any(axis=0)].max())


def _bin_variances(model: LinearModel, bins: Floats) -> Floats:
    edges = np.union1d(bins, model.edges[model.edges < bins[-1]])
    starts = np.searchsorted(edges, bins[:-1])
    nodes, weights = gauss_rule(edges)
    return np.array([np.add.reduceat((force.density(nodes) * weights).sum(axis=1), starts) for force in model.forces])


def _resolves(model: LinearModel, harmonics: Floats, variances: Floats, half_bin: float) -> bool:
    """Whether the sum over harmonics is the integral, which it is not if a spectrum jumps within a resonance."""
    top = harmonics[-1] + half_bin
    nodes, weights = (each.ravel() for each in gauss_rule(np.append(model.edges[model.edges < top], top)))
    integral, total = model.spectra(nodes) @ weights, 0.0
    for part in np.array_split(np.arange(len(harmonics)), 1 + len(harmonics) * model.gain.size // 1_000_000):
        total += (np.abs(model.transfer(harmonics[part])) ** 2 * variances[:, part]).sum(axis=(1, 2))
    return bool((np.abs(total - integral) <= _VARIANCE_ERROR * integral).all())
