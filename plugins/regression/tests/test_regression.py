import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import winduq
from winduq.protocols.sensitivity import Runs


def estimate(name, X, y, outputs=("y",), seeds=None, bootstrap=100):
    space = winduq.Space({f"x{i}": {"dist": "normal", "mean": 0, "std": 1} for i in range(X.shape[1])})
    estimator = winduq.create("sensitivity", name, bootstrap=bootstrap)
    return estimator.estimate(None, space, Runs(X, y.reshape(len(X), -1), outputs, seeds), np.random.default_rng(0))


def normal(*shape, seed=0):
    return np.random.default_rng(seed).normal(size=shape)


@settings(max_examples=10, deadline=None, derandomize=True)
@given(st.lists(st.integers(-5, 5), min_size=3, max_size=3).filter(any), st.sampled_from([0, 1e6]))
def test_a_planes_coefficients_keep_their_sign(slopes, offset):
    X = normal(30, 3) * [1, 1e-9, 1]
    y = X @ (np.array(slopes) * [1, 1e9, 1])
    table = estimate("src", X, y + offset)
    assert table.coefficient.values[0] == pytest.approx(slopes * (X * [1, 1e9, 1]).std(axis=0) / y.std(), abs=1e-7)
    assert table.r2.item() == pytest.approx(1)


def test_one_input_gives_pearsons_and_spearmans_correlations():
    X = normal(50, 1)
    y = np.round(np.exp(-2 * X[:, 0] + normal(50, seed=1)), 1)
    for name, peer in {"src": stats.pearsonr, "srrc": stats.spearmanr}.items():
        table, correlation = estimate(name, X, y), peer(X[:, 0], y).statistic
        assert (table.coefficient.item(), table.r2.item()) == pytest.approx((correlation, correlation**2))


@pytest.mark.parametrize("name", ["src", "srrc"])
@pytest.mark.parametrize("size", [15, 150])
def test_intervals_cover_as_often_as_they_claim(name, size):
    truth = np.array([2, -1, 0]) / 3
    truth = truth if name == "src" else 6 / np.pi * np.arcsin(truth / 2)
    hits = []
    for seed in range(60):
        X = normal(size, 4, seed=seed)
        table = estimate(name, X[:, :3], X @ [2, -1, 0, 2])
        hits.append((table.coefficient_low <= truth) & (truth <= table.coefficient_high))
    assert 0.91 < np.mean(hits) < 0.995


def test_shared_seeds_do_not_drown_the_slopes():
    X, seeds = np.repeat(normal(20, 2), 3, axis=0)[1:], np.tile([0, 1, 2], 20)[1:]
    assert estimate("src", X, X[:, 0] + 100 * seeds, seeds=seeds).coefficient.values[0] == pytest.approx(
        [1, 0], abs=1e-6
    )


def test_a_curve_is_weighted_by_variance_and_a_constant_is_named():
    X = np.array([[-1.0, -1], [-1, 1], [1, -1], [1, 1]])
    table = estimate("src", X, np.column_stack([-3 * X[:, 0], X[:, 1], np.ones(4)]), ("curve", "curve", "flat"))
    assert table.coefficient.values[0] ** 2 == pytest.approx([0.9, 0.1])
    assert table.attrs["constant"] == ["flat"]


@pytest.mark.parametrize(
    ("X", "message"),
    [
        (normal(4, 3), "needs 5 distinct points"),
        (normal(20, 3) * [1, 0, 1], "x1 does not vary"),
        (normal(20, 2)[:, [0, 1, 0]], "x0 and x2 vary together"),
    ],
)
def test_an_unsuitable_design_is_refused(X, message):
    with pytest.raises(winduq.InputError, match=message):
        estimate("src", X, X[:, 0])
