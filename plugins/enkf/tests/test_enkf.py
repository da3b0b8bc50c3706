import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import winduq

enkf = winduq.create("filter", "enkf")
H = np.array([[1.0, 0.5], [0.0, 2.0], [-1.0, 1.0]])
R = np.array([[0.5, 0.2, 0.0], [0.2, 1.0, 0.1], [0.0, 0.1, 0.3]])
OBSERVED = np.array([1.0, -0.5, 0.2])


def linear(members):
    return members @ H.T


def prior(members, seed=0):
    return np.random.default_rng(seed).normal([1, -1], [1, 2], (members, 2))


def update(ensemble, predict=linear, observed=OBSERVED, error=R, method=enkf):
    return method.assimilate(ensemble, predict, observed, error, np.random.default_rng(1))


@given(members=st.integers(6, 200), seed=st.integers(0, 1000))
def test_matches_the_kalman_filter_over_several_records(members, seed):
    rng, ensemble = np.random.default_rng(seed), prior(members, seed)
    mean, covariance = ensemble.mean(axis=0), np.cov(ensemble.T)
    for observed in rng.normal(size=(4, 3)):
        ensemble = enkf.assimilate(ensemble, linear, observed, R, rng).ensemble
        gain = covariance @ H.T @ np.linalg.inv(H @ covariance @ H.T + R)
        mean, covariance = mean + gain @ (observed - H @ mean), covariance - gain @ H @ covariance
    np.testing.assert_allclose(ensemble.mean(axis=0), mean, atol=1e-8)
    np.testing.assert_allclose(np.cov(ensemble.T), covariance, atol=1e-8)


def test_more_observations_than_members_give_the_right_spread():
    ensemble, count = prior(100)[:, :1], 400
    analysis = update(ensemble, lambda x: np.repeat(x, count, axis=1), np.zeros(count), np.ones(count))
    assert analysis.ensemble.std() == pytest.approx(1 / np.sqrt(count), rel=0.2)


@given(st.lists(st.floats(-9, 9), min_size=3, max_size=3))
def test_the_units_of_the_observations_do_not_matter(exponents):
    unit = 10.0 ** np.array(exponents)
    scaled = update(prior(30), lambda x: linear(x) * unit, OBSERVED * unit, R * np.outer(unit, unit))
    np.testing.assert_allclose(scaled.ensemble, update(prior(30)).ensemble, atol=1e-7)


def test_a_missing_observation_is_skipped_even_where_members_cannot_predict_it():
    partial = update(prior(30), lambda x: linear(x) * [1, np.nan, 1], OBSERVED * [1, np.nan, 1])
    without = update(prior(30), lambda x: linear(x)[:, ::2], OBSERVED[::2], R[::2, ::2])
    np.testing.assert_allclose(partial.ensemble, without.ensemble)
    assert partial.replaced == 0


def test_a_record_with_nothing_in_it_changes_nothing():
    np.testing.assert_array_equal(update(prior(30), observed=np.full(3, np.nan)).ensemble, prior(30))


def test_failed_members_are_replaced_and_counted():
    def every_tenth_fails(members):
        return np.where(np.arange(len(members))[:, None] % 10, linear(members), np.nan)

    analysis, whole = update(prior(2000), every_tenth_fails), update(prior(2000))
    assert analysis.replaced == 200
    np.testing.assert_allclose(analysis.ensemble.mean(axis=0), whole.ensemble.mean(axis=0), atol=0.02)
    np.testing.assert_allclose(analysis.ensemble.std(axis=0), whole.ensemble.std(axis=0), rtol=0.02)
    with pytest.raises(winduq.RunError, match="only 0 of 5"):
        update(prior(5), lambda x: linear(x) * np.nan)


def test_centring_on_the_model_differs_only_where_the_model_is_not_linear():
    paper = winduq.create("filter", "enkf", centre="model")
    np.testing.assert_allclose(update(prior(30), method=paper).ensemble, update(prior(30)).ensemble)
    curved = [update(prior(30), lambda x: linear(x) ** 2, method=each).ensemble for each in (paper, enkf)]
    assert np.abs(curved[0] - curved[1]).max() > 0.05


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"ensemble": prior(1)}, "at least two members"),
        ({"ensemble": prior(9) * np.nan}, "not finite"),
        ({"error": np.ones(2)}, r"expected shape \(3,\)"),
        ({"error": np.array([1.0, 0, 1])}, "above 0"),
        ({"error": np.ones((3, 3)) * 2 - np.eye(3)}, "positive definite"),
        ({"predict": lambda x: x}, "returned shape"),
        ({"observed": np.array([1, np.inf, 1])}, "NaN for a missing"),
    ],
)
def test_bad_input_is_refused(arguments, message):
    with pytest.raises(winduq.InputError, match=message):
        update(**{"ensemble": prior(9), **arguments})
