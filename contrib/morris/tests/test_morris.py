from types import SimpleNamespace

import numpy as np
import pytest

import winduq
from winduq.protocols.sensitivity import Runs

SPACE = winduq.Space({name: {"dist": "uniform", "low": -1, "high": 1} for name in "abcd"})


def estimate(function, seed=0, **options):
    runs, model = Runs(np.empty((0, 4)), np.empty((0, 1)), ("y",)), SimpleNamespace(predict=function)
    estimator = winduq.create("sensitivity", "morris", **options)
    return estimator.estimate(model, SPACE, runs, np.random.default_rng(seed)).isel(output=0)


def test_a_planes_effects_are_its_standardised_slopes_whatever_its_offset():
    table = estimate(lambda X: X @ [4, -3, 0, 0] + 1e6, trajectories=3000, bootstrap=40)
    np.testing.assert_allclose([table.mu, table.mu_star], [[0.8, -0.6, 0, 0], [0.8, 0.6, 0, 0]], atol=0.02)
    assert table.sigma.max() < 1e-6


def test_an_interaction_shows_in_sigma_and_not_in_mu():
    table = estimate(lambda X: X[:, 0] * X[:, 1], trajectories=3000, bootstrap=40)
    np.testing.assert_allclose([table.mu, table.sigma], [[0, 0, 0, 0], [1, 1, 0, 0]], atol=0.05)


def test_intervals_cover_as_often_as_they_claim():
    tables = [estimate(lambda X: X @ [4, -3, 0, 0], seed, bootstrap=100) for seed in range(100)]
    assert 0.89 < np.mean([table.mu_star_low[0] <= 0.8 <= table.mu_star_high[0] for table in tables]) < 1


def test_a_failed_run_drops_its_whole_trajectory():
    table = estimate(lambda X: np.where(np.arange(len(X)) == 7, np.nan, X[:, 0]))
    assert table.attrs["dropped"] == 1
    assert table.mu_star.values == pytest.approx([1, 0, 0, 0], abs=0.1)


def test_an_odd_number_of_levels_is_refused():
    with pytest.raises(winduq.InputError, match="levels: must be even"):
        winduq.create("sensitivity", "morris", levels=5)
