import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from winduq import InputError, Parameter, Space

TABLES = [
    {"dist": "normal", "mean": 3, "std": 2},
    {"dist": "normal", "mean": 0, "std": 1, "low": 0},
    {"dist": "uniform", "low": -1, "high": 4},
    {"dist": "lognormal", "mean": 2, "std": 0.5},
    {"dist": "weibull", "shape": 2, "scale": 9, "low": 3, "high": 25},
    {"dist": "beta", "a": 2, "b": 5, "scale": 10},
]


def test_a_cut_normal_is_scipys_truncated_normal():
    ours, theirs = Parameter.from_table(TABLES[1]), stats.truncnorm(0, np.inf)
    assert (ours.mean, ours.std) == pytest.approx((0.797885, 0.602810), abs=1e-6)
    np.testing.assert_allclose(ours.ppf([0.1, 0.5, 0.99]), theirs.ppf([0.1, 0.5, 0.99]))
    np.testing.assert_allclose(ours.logpdf([-1, 0.3, 2]), theirs.logpdf([-1, 0.3, 2]))


def test_a_lognormal_has_the_mean_and_std_that_are_given():
    draws = Space({"x": TABLES[3]}).sample(200_000, np.random.default_rng(0))
    assert (draws.mean(), draws.std()) == pytest.approx((2, 0.5), rel=0.01)


@pytest.mark.parametrize("table", TABLES)
def test_the_density_integrates_to_one_and_gives_the_mean(table):
    parameter = Parameter.from_table(table)
    x = np.linspace(*parameter.ppf([1e-12, 1 - 1e-12]), 20001)
    density = np.exp(parameter.logpdf(x))
    assert integrate.simpson([density, x * density], x=x) == pytest.approx([1, parameter.mean], rel=1e-5)


@given(st.lists(st.floats(-5, 5), min_size=len(TABLES), max_size=len(TABLES)))
def test_normal_scores_map_into_the_bounds_and_back(scores):
    space = Space({str(k): table for k, table in enumerate(TABLES)})
    points = space.from_normal(scores)
    assert np.isfinite(space.logpdf(points))
    np.testing.assert_allclose(space.to_normal(points), scores, atol=1e-6)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"dist": "normal", "mean": 0, "std": -1}, "x.std: must be above 0"),
        ({"dist": "normal", "mean": 0, "sdt": 1}, "x.sdt: .*Did you mean 'std'"),
        ({"dist": "normal", "mean": 0}, "x.std: is missing"),
        ({"dist": "normal", "mean": "0", "std": 1}, "x.mean: expected a number"),
        ({"dist": "normal", "mean": 0, "std": 1, "low": 50}, "no probability"),
        ({"dist": "lognormal", "mean": 0, "std": 1}, "x.mean: must be above 0"),
        ({"dist": "uniform", "low": 2, "high": 1}, "must be below high"),
        ({"dist": "uniform", "low": 2}, "finite low and high"),
        ({"dist": "nromal", "mean": 0, "std": 1}, "Did you mean 'normal'"),
        ({"dist": "Gaussian", "mean": 0, "std": 1}, "is named 'normal' here"),
        ({"dist": "beta", "a": -1, "b": 1}, "impossible"),
        ({"mean": 0}, "needs a distribution"),
    ],
)
def test_an_impossible_distribution_is_refused(table, message):
    with pytest.raises(InputError, match=message):
        Space({"x": table})
