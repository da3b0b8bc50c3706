"""Statistical linearisation: the linear system that best fits a nonlinear one over its own Gaussian response."""

import itertools
from functools import cache

import numpy as np
from scipy.special import ndtri

from winduq import InputError
from winduq.arrays import Floats
from winduq.protocols.propagator import System
from winduq_linear.model import LinearModel, matrix_root

MOST_STATES = 200
MOST_NONLINEAR_STATES = 50
_TOLERANCE = 1e-7


def linearise(system: System) -> LinearModel:
    """The system as a stable linear model. Raises `InputError` if it has no finite, stationary response."""
    _check(system)
    if callable(system.drift) or callable(system.gain) or system.drift[2:].any():
        model = _self_consistent(system)
    else:
        matrix = system.drift[1]
        LinearModel(system, matrix, system.gain, system.forces, np.zeros(len(matrix))).require_stable()
        mean = np.linalg.solve(matrix, -system.drift[0].sum(axis=1)) + 0.0
        model = LinearModel(system, matrix, system.gain, system.forces, mean)
    if not np.isfinite(model.covariance).all():
        raise InputError("the response is too large for floating-point numbers. Check the units of the inputs.")
    if not model.covariance.any():
        raise InputError("no random force reaches the system, so its response has no distribution")
    return model


def widened(model: LinearModel, factor: float) -> LinearModel:
    """The fit to motions with `factor` times the model's own variance: how large motions behave. It may be unstable."""
    return model if model.exact else _fit(model.system, model.mean, factor * model.covariance)[0]


def _check(system: System) -> None:
    linear = not callable(system.drift) and not system.drift[2:].any()
    most = MOST_STATES if linear else MOST_NONLINEAR_STATES
    if len(system.states) > most:
        kind = "linear" if linear else "nonlinear"
        raise InputError(f"too many states: the system has {len(system.states)}, and a {kind} one may have {most}")
    for force, column in zip(system.forces, system.feedthrough.T, strict=True):
        if force.white and column.any():
            output = list(system.outputs)[np.flatnonzero(column)[0]]
            raise InputError(
                f"the white force '{force.name}' feeds straight through to '{output}', whose variance is then infinite. "
                "Give the force a cut-off."
            )


@cache
def _normal_rule(states: int) -> tuple[Floats, Floats]:
    """Points (states, n) and weights for a standard normal, exact for first and second moments."""
    if states <= 4:
        nodes, weights = np.polynomial.hermite_e.hermegauss((64, 32, 14, 8)[states - 1])
        index = np.array(list(itertools.product(range(len(nodes)), repeat=states))).T
        return nodes[index], (weights / weights.sum())[index].prod(axis=0)
    from scipy.stats import qmc

    half = ndtri(qmc.Sobol(states, seed=0).random(4096)).T
    points = np.hstack([half, -half])
    return np.linalg.solve(np.linalg.cholesky(np.cov(points, bias=True)), points), np.full(8192, 1 / 8192)


def _fit(system: System, mean: Floats, covariance: Floats) -> tuple[LinearModel, Floats]:
    """The least-squares fit over N(mean, covariance), and the mean drift there."""
    normal, weights = _normal_rule(len(mean))
    std = np.sqrt(np.diag(covariance))
    std = np.where(std > 0, std, 1e-6 * np.maximum(np.abs(mean), std.max()))
    root = np.linalg.cholesky(covariance + np.diag(1e-9 * std**2 + np.where(np.diag(covariance) > 0, 0, std**2)))
    points = mean[:, None] + root @ normal
    with np.errstate(all="ignore"):
        drift, gain = system.drift_at(points), system.gain_at(points)
        if not (np.isfinite(drift).all() and np.isfinite(gain).all()):
            raise FloatingPointError
        average = drift @ weights
        slope = (drift * weights) @ normal.T
        misfit = np.abs(drift - average[:, None] - slope @ normal).max(axis=1)
    linear = bool((misfit <= 1e-9 * np.abs(drift).max(axis=1)).all())
    columns, forces = [gain @ weights], list(system.forces)
    for force, values in zip(system.forces, gain.transpose(1, 0, 2), strict=True):
        if np.ptp(values, axis=1).any():
            columns.append(matrix_root(np.atleast_2d(np.cov(values, aweights=weights, bias=True))))
            forces += [force] * len(mean)
    matrix = np.linalg.solve(root.T, slope.T).T
    return LinearModel(system, matrix, np.hstack(columns), forces, mean, linear and len(columns) == 1), average


class _Iteration:
    """The unknowns are the states' means and log standard deviations. Their correlation follows one step behind."""

    def __init__(self, system: System) -> None:
        self.system, self.correlation = system, np.eye(len(system.states))

    def residual(self, guess: Floats) -> tuple[Floats, LinearModel] | None:
        """The guess's distance to the response of its own fit, or None if that fit has no response."""
        mean, log_std = np.split(guess, 2)
        std = np.exp(log_std)
        try:
            model, drift = _fit(self.system, mean, self.correlation * np.outer(std, std))
        except (FloatingPointError, np.linalg.LinAlgError):
            return None
        if not model.stable:
            return None
        found = np.sqrt(np.diag(model.covariance))
        found = np.where(found > 0, found, std)
        return np.concatenate([-np.linalg.solve(model.matrix, drift) / found, np.log(found) - log_std]), model

    def follow(self, model: LinearModel, share: float) -> None:
        std = np.sqrt(np.diag(model.covariance))
        std = np.where(std > 0, std, np.inf)
        self.correlation += share * (model.covariance / np.outer(std, std) - self.correlation)
        np.fill_diagonal(self.correlation, 1)

    def newton(self, guess: Floats, residual: Floats) -> Floats | None:
        """A better guess, by a step that is halved until it helps."""
        scale = np.concatenate([np.exp(np.split(guess, 2)[1]), np.ones(len(guess) // 2)])
        jacobian = -np.eye(len(guess))
        for index, nudge in enumerate(1e-6 * np.diag(scale)):
            if nearby := self.residual(guess + nudge):
                jacobian[:, index] = (nearby[0] - residual) / 1e-6
        direction = np.linalg.lstsq(jacobian, -residual)[0]
        direction /= max(1, np.abs(np.split(direction, 2)[1]).max() / 3)
        for length in 0.5 ** np.arange(25):
            trial = guess + length * scale * direction
            if (found := self.residual(trial)) and np.linalg.norm(found[0]) < np.linalg.norm(residual):
                return trial
        return None

    def solve(self, start: Floats) -> LinearModel | None:
        guess: Floats | None = start
        for _ in range(60):
            if guess is None or not (found := self.residual(guess)):
                return None
            before = self.correlation.copy()
            for share in (1, 0.3, 0.1, 0):
                self.correlation = before.copy()
                self.follow(found[1], share)
                if followed := self.residual(guess):
                    break
            residual, model = followed or found
            if np.abs(residual).max() < _TOLERANCE:
                if np.abs(self.correlation - before).max() < 1e-5:
                    return model
            else:
                guess = self.newton(guess, residual)
        return None


def _self_consistent(system: System) -> LinearModel:
    """Try ever larger motions as the start: a double well or a limit cycle is stable only for large ones."""
    states, finite, attempts = len(system.states), False, 0
    for log_std in np.log(10) * np.arange(-6, 9.1, 0.5):
        iteration, start = _Iteration(system), np.repeat([0.0, log_std], states)
        if not (found := iteration.residual(start)):
            continue
        finite, attempts = True, attempts + 1
        if not found[1].covariance.any():
            return found[1]
        if model := iteration.solve(start):
            return model
        if attempts == 6:
            break
    if not finite:
        try:
            _fit(system, np.zeros(states), 1e-12 * np.eye(states))[0].require_stable()
        except FloatingPointError:
            raise InputError(
                "the drift or diffusion is not finite near zero. Both must be defined for every state: "
                "write sqrt(maximum(x, 0)), for example."
            ) from None
    raise InputError(
        "the system is unstable under this forcing, or has no Gaussian approximation: no linear system with a "
        "stationary response fits it. A softening spring that the motion overcomes does this."
    )
