"""Choosing the time step, the duration and the number of paths from a system's poles."""

import math
from collections.abc import Callable
from functools import cached_property

import attrs
import numpy as np
from scipy.linalg import expm

from winduq import InputError, option
from winduq_linear.linearisation import widened
from winduq_linear.model import LinearModel
from winduq_sde.drift import compilable

# Work is counted in steps of one path of a single oscillator, each of some 20 ns.
_BUDGET, _LIMIT = 6e8, 1e11
_BIASES = 0.001 * 2.0 ** np.arange(6)
_FEWEST_PATHS = 16


@attrs.frozen
class Plan:
    """A path is recorded every `stride` steps: `skipped` times while it settles, and then `samples` times."""

    step: float
    stride: int
    skipped: int
    samples: int
    bias: float
    """The share by which the step may change a standard deviation."""
    batch: int = 1
    most_paths: int = 1

    @property
    def steps(self) -> int:
        return self.stride * (self.skipped + self.samples)


@attrs.frozen
class Scheme:
    """On dx/dt = λx it multiplies x by the Taylor series of exp(λh) up to `order`.

    `longest_step` gives any further limit on the step, for a bias.
    """

    model: LinearModel
    order: int
    longest_step: Callable[[float], float] = lambda _: math.inf
    force_work: float = 0.5
    """Of making one force for one step."""

    def bias(self, step: float) -> float:
        """Half the error in any mode's decay or frequency: a resonance's variance is inverse to its damping."""
        z = self._poles * step
        if np.abs(z).max() > 2.5:
            return math.inf
        missing = sum(z**power / math.factorial(power) for power in range(self.order + 1, 20)) * np.exp(-z)
        return float(np.maximum(np.abs(missing.real / z.real), np.abs(missing / z)).max()) / 2

    def step_for(self, bias: float) -> float:
        fastest = max(np.abs(self._poles).max(), np.abs(self._extreme_poles).max())
        step = min(self.longest_step(bias), 0.6 / fastest)
        while self.bias(step) > bias:
            step *= 0.93
        return step

    @cached_property
    def _poles(self) -> np.ndarray:
        """The system's own, and for a nonlinear one also those of the larger motions that weigh in its variance."""
        large = widened(self.model, 1.5)
        return np.concatenate([self.model.poles, large.poles if large.stable else []])

    @cached_property
    def _extreme_poles(self) -> np.ndarray:
        return widened(self.model, 10).poles

    def work(self, paths: int) -> float:
        """Of one step of one path, in a batch of so many."""
        system = self.model.system
        stages = max(self.order, 1.5) / 2
        if compilable(system):
            terms = np.count_nonzero(np.asarray(system.drift)) + 3 * len(system.states)
            return stages * (terms / 18 + 10 / paths) + self.force_work * len(system.forces)
        calls = stages + (2 * len(system.forces) if callable(system.gain) else 0)
        return calls * (len(system.states) + 100 * system.slow + 1500 / paths)


@attrs.frozen(kw_only=True)
class Sampling:
    """The options of a propagator that samples paths. What is left out is chosen from the system's poles."""

    sampling_error: float = option(
        0.005, doc="Add paths until each standard deviation has this relative standard error.", above=0, high=0.5
    )
    paths: int | None = option(None, doc="A fixed number of paths instead.", low=4, high=10_000_000)
    duration: float | None = option(None, doc="The time that a path keeps, s: 8 relaxation times.", above=0, high=1e12)
    settling: float | None = option(
        None, doc="The time that it runs first, s: 2 or more relaxation times.", low=0, high=1e12
    )
    time_step: float | None = option(None, doc="The step, s: one that adds 0.1 % of error.", low=1e-12, high=1e9)

    def plan(self, scheme: Scheme) -> Plan:
        """The finest step whose paths the budget can pay for, or else the best trade of bias against sampling error."""
        steps = [self.time_step] if self.time_step else [scheme.step_for(bias) for bias in _BIASES]
        plans = [self._plan(scheme, step) for step in steps]
        if self.time_step and not plans[0].bias < 0.25:
            raise InputError(
                f"is too long for this system: use {scheme.step_for(_BIASES[0]):.2g} s, or leave it out", "time_step"
            )
        kept = plans[0].samples * plans[0].stride * plans[0].step / scheme.model.relaxation_time

        def work(plan: Plan) -> float:
            return plan.steps * plan.most_paths * scheme.work(plan.batch)

        def error(plan: Plan) -> float:
            return plan.bias + max(self.sampling_error, (2 * kept * plan.most_paths) ** -0.5)

        affordable = [plan for plan in plans if self.paths or work(plan) <= 1.1 * _BUDGET]
        best = min(affordable or plans[-1:], key=error)
        if work(best) > (_LIMIT if self.paths else 4 * _BUDGET):
            remedy = "Ask for fewer or shorter paths" if self.paths else "Set `paths` to wait for it, or `duration`"
            raise InputError(
                f"sampling would take {best.steps * best.most_paths:.1e} steps: the system needs a step of "
                f"{best.step:.2g} s and relaxes in {scheme.model.relaxation_time:.3g} s. {remedy}, or use a propagator "
                "that does not sample."
            )
        return best

    def _plan(self, scheme: Scheme, step: float) -> Plan:
        model = scheme.model
        slow = model.relaxation_time
        duration = self.duration or 8 * slow
        # Samples closer than a radian of the fastest motion tell nothing new.
        spacing = min(max(1 / np.abs(model.poles).max(), duration / 4000), duration / 16)
        stride = int(np.clip(spacing / step, 1, 2000))
        skipped, samples = self._skipped(model, stride * step), max(2, math.ceil(duration / (stride * step)))
        plan = Plan(step, stride, skipped, samples, scheme.bias(step))
        return self.budgeted(scheme, plan, 256 if compilable(model.system) else 2048)

    def budgeted(self, scheme: Scheme, plan: Plan, batch: int) -> Plan:
        """With as many paths as can be afforded, in batches no wider than `batch`. A narrow one costs more a path."""
        for _ in range(4):
            most = self.paths or int(np.clip(_BUDGET / (plan.steps * scheme.work(batch)), _FEWEST_PATHS, 2_000_000))
            batch = min(batch, most)
        return attrs.evolve(plan, batch=batch, most_paths=most)

    def single(self, scheme: Scheme, dt: float, samples: int) -> Plan:
        """For one path that is recorded every `dt` seconds."""
        stride = math.ceil(dt / (self.time_step or scheme.step_for(_BIASES[0])))
        plan = Plan(dt / stride, stride, self._skipped(scheme.model, dt), samples, scheme.bias(dt / stride))
        if plan.steps * scheme.work(1) > 4 * _BUDGET:
            raise InputError(
                f"a run would take {plan.steps:.1e} steps: the system needs a step of {plan.step:.2g} s and relaxes in "
                f"{scheme.model.relaxation_time:.3g} s"
            )
        return plan

    def _skipped(self, model: LinearModel, spacing: float) -> int:
        return math.ceil((_settling_time(model) if self.settling is None else self.settling) / spacing)


def _settling_time(model: LinearModel) -> float:
    """Two relaxation times, or more where a start that does not suit a slow force rings loudly in a quiet output."""
    watched = np.vstack([model.system.readout, np.eye(len(model.mean))])
    variance = np.append(model.output_std**2, np.diag(model.covariance))
    decay = expm(model.matrix * model.relaxation_time)
    error, times = decay @ decay * np.sqrt(np.diag(model.covariance)), 2
    while times < 30 and (((watched @ error) ** 2).sum(axis=1) > 0.02 * variance)[variance > 0].any():
        error, times = decay @ error, times + 1
    return times * model.relaxation_time
