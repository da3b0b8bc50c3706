import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.stats import qmc

import winduq


def values(name, points, seeds=None):
    inputs = {f"x{k + 1}": column for k, column in enumerate(points.T)}
    return winduq.create("simulator", name).simulate(inputs, np.arange(len(points)) if seeds is None else seeds, ())


@pytest.mark.parametrize(
    ("name", "size", "low", "high", "mean", "variance"),
    [
        ("ishigami", 3, -np.pi, np.pi, 3.5, 13.8446),
        ("sobol-g", 5, 0, 1, 1, np.prod(1 + 1 / 3 / (1 + np.array([0, 1, 4.5, 9, 99])) ** 2) - 1),
    ],
)
def test_moments_match_their_closed_forms(name, size, low, high, mean, variance):
    y = values(name, low + (high - low) * qmc.Sobol(size, seed=0).random(2**15))["y"]
    assert (y.mean(), y.var()) == pytest.approx((mean, variance), rel=2e-3)


def test_noise_is_partly_shared_by_a_seed_and_grows_with_x2():
    seeds = np.arange(2000)
    calm, rough = (values("noisy", np.tile([0.5, x2, 1.0], (len(seeds), 1)), seeds)["y"].values for x2 in (0.0, 1.0))
    assert (calm.mean(), rough.mean()) == pytest.approx((1, 3), abs=0.05)
    np.testing.assert_allclose(np.cov(calm, rough) / 0.09, [[2, 1], [1, 5]], rtol=0.2)


def test_the_banana_is_flat_along_its_parabola():
    assert list(values("banana", np.array([[2.0, 4.0], [-1.0, 3.0]]))["across"].values) == [0, 2]


def test_lorenz_follows_an_adaptive_solver():
    run = winduq.create("simulator", "lorenz-63", duration=0.5).simulate({"rho": np.array([30.0])}, np.array([3]), ())
    path = np.array([run[name].values[0] for name in "xyz"])

    def rate(_, state):
        x, y, z = state
        return [10 * (y - x), x * (30 - z) - y, x * y - 8 / 3 * z]

    np.testing.assert_allclose(path, solve_ivp(rate, (0, 0.5), path[:, 0], t_eval=run["time"], rtol=1e-10).y, atol=0.05)
