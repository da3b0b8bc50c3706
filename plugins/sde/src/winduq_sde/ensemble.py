"""Statistics of sampled paths, with their sampling error."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np
import xarray as xr

from winduq import InputError
from winduq.arrays import Floats
from winduq_linear.model import LinearModel, matrix_root
from winduq_linear.results import distribution, moments
from winduq_sde.planning import Plan, Sampling

_BINS, _REACH = 192, 12.0
_RUNAWAY = 1e6


def starting_points(model: LinearModel, paths: int, rng: np.random.Generator) -> Floats:
    """Draws from linear theory's distribution. From rest, a path would take far longer to settle."""
    return model.mean[:, None] + matrix_root(model.covariance) @ rng.standard_normal((len(model.mean), paths))


def require_bounded(model: LinearModel, x: Floats) -> None:
    scale = np.sqrt(np.diag(model.covariance))
    if not (np.abs(x.T - model.mean) <= _RUNAWAY * np.where(scale > 0, scale, np.inf)).all():
        raise InputError(
            "the system is unstable under this forcing: a path ran away, so there is no stationary response. "
            "A softening spring does this; if the system is stable, set a shorter time_step."
        )


class _Tally:
    """Sums of the outputs, in units of linear theory's mean and standard deviation so that nothing cancels."""

    def __init__(self, model: LinearModel) -> None:
        self.centre, self.varies = model.output_mean, model.output_std > 0
        self.scale = np.where(self.varies, model.output_std, 1)
        self.counts = np.zeros((len(self.scale), _BINS + 2))
        self.batches: list[Floats] = []
        """Each (half of the record, power − 1, outputs, paths): the time averages of z and z²."""

    def add(self, records: Iterator[Floats], samples: int, paths: int) -> None:
        sums, seen = np.zeros((2, 2, len(self.scale), paths)), 0
        for record in records:
            z = (record - self.centre[:, None]) / self.scale[:, None]
            for half, part in enumerate(np.split(z, [max(0, samples // 2 - seen)])):
                sums[half] += part.sum(axis=0), np.einsum("sop,sop->op", part, part)
            seen += len(z)
            bins = np.clip((z + _REACH) * (_BINS / (2 * _REACH)) + 1, 0, _BINS + 1).astype(int)
            for output, counts in enumerate(self.counts):
                counts += np.bincount(bins[:, output].ravel(), minlength=len(counts))
        self.batches.append(sums / np.array([samples // 2, samples - samples // 2])[:, None, None, None])

    def estimate(self, paths: int | None = None) -> tuple[Floats, Floats, Floats]:
        """Mean, standard deviation, and the latter's relative standard error from the scatter between paths."""
        first, second = np.concatenate(self.batches, axis=-1).mean(axis=0)[..., :paths]
        mean = first.mean(axis=1, keepdims=True)
        variances = second - 2 * mean * first + mean**2
        variance = variances.mean(axis=1)
        error = variances.std(axis=1, ddof=1) / np.sqrt(first.shape[1]) / (2 * np.where(variance > 0, variance, 1))
        return self.centre + self.scale * mean[:, 0], self.scale * np.sqrt(np.maximum(variance, 0)), error

    def drifting(self) -> bool:
        """Whether the second half of the records differs from the first, by much and beyond chance."""
        early, late = np.concatenate(self.batches, axis=-1)[:, 1]
        change = late - early
        chance = 5 * change.std(axis=1, ddof=1) / np.sqrt(change.shape[1])
        return bool((np.abs(change.mean(axis=1)) > np.maximum(chance, 0.02 * late.mean(axis=1))).any())

    def curves(self) -> dict[str, tuple[tuple[str, str], Floats]]:
        shares, width = self.counts / self.counts.sum(axis=1, keepdims=True), 2 * _REACH / _BINS
        scale = np.where(self.varies, self.scale, np.nan)[:, None]
        level = self.centre[:, None] + scale * np.linspace(-_REACH, _REACH, _BINS + 1)[1:-1]
        exceedance = np.cumsum(shares[:, ::-1], axis=1)[:, ::-1][:, 2:-1]
        density = (shares[:, 1:-2] + shares[:, 2:-1]) / (2 * width * scale)
        return distribution(level, density, np.where(exceedance > 0, exceedance, np.nan))


def sample(
    options: Sampling,
    model: LinearModel,
    plan: Plan,
    records: Callable[[int], Iterator[Floats]],
    notes: Sequence[str] = (),
    warnings: Sequence[str] = (),
) -> xr.Dataset:
    """Run batches until the sampling error is met. `records(paths)` yields arrays over (samples, outputs, paths)."""
    tally, paths, goal = _Tally(model), 0, min(max(plan.batch, 64), plan.most_paths)
    while paths < goal:
        count = min(plan.batch, goal - paths)
        tally.add(records(count), plan.samples, count)
        paths += count
        if paths == goal:
            needed = paths * (tally.estimate()[2].max() / options.sampling_error) ** 2
            enough = paths if needed <= paths else max(int(1.05 * needed), paths + plan.batch // 2)
            goal = options.paths or min(enough, plan.most_paths)
    mean, std, error = tally.estimate()
    duration = plan.samples * plan.stride * plan.step
    summary = (
        f"{paths:,} paths of {duration:.4g} s, in steps of {plan.step:.2g} s, leave a sampling error of "
        f"{100 * error.max():.2g} % (one standard error) in the standard deviations."
    )
    doubts = [*warnings, *_doubts(options, plan, tally, float(error.max()))]
    counts = np.unique(np.geomspace(min(4, paths), paths, 12).round().astype(int))
    partial = [tally.estimate(count)[1] for count in counts]
    result = moments(model, mean, std, error, [*notes, summary], doubts).assign(tally.curves())
    return result.assign(partial_std=(("effort", "output"), partial)).assign_coords(effort=counts / paths)


def _doubts(options: Sampling, plan: Plan, tally: _Tally, error: float) -> Iterator[str]:
    if not options.paths and error > 2 * options.sampling_error:
        yield f"The work allowed leaves a sampling error of {100 * error:.2g} %. Set `paths` for a smaller one."
    if plan.bias > 0.005:
        yield f"The time step may change the standard deviations by {100 * plan.bias:.2g} %. Set a shorter `time_step`."
    if tally.drifting():
        yield "The paths have not settled: their second halves differ from their first. Set a longer `settling`."
