import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import lfilter

import winduq

NAMES = ["a", "b"]
MEMORY, SHOCK = 0.8, 0.6


def autoregression(steps, seed=0):
    """Two independent series of unit variance."""
    return lfilter([SHOCK], [1, -MEMORY], np.random.default_rng(seed).normal(size=(steps, 2)), axis=0)


def learn(catalogue, **options):
    return winduq.create("filter", "analog-enkf", catalogue=catalogue, **options).learn(NAMES)


@pytest.mark.parametrize("forecast", ["constant", "incremental", "linear"])
@pytest.mark.parametrize("kernel", ["gaussian", "tricube"])
def test_forecasts_cover_the_next_state_as_often_as_they_claim(forecast, kernel):
    unseen = autoregression(2001, seed=1)
    mean, root = learn(autoregression(5000), forecast=forecast, kernel=kernel).moments(unseen[:-1])
    errors = unseen[1:] - mean
    assert errors.std() == pytest.approx(SHOCK, rel=0.06)
    assert 0.92 < np.mean(np.abs(errors) < 1.96 * np.linalg.norm(root, axis=1)) < 0.97


def test_draws_have_the_mean_and_spread_of_the_process():
    states = np.tile([1.0, -0.5], (4000, 1))
    drawn = learn(autoregression(20000), neighbours=800).advance(states, np.random.default_rng(0))
    np.testing.assert_allclose(drawn.mean(axis=0), MEMORY * states[0], atol=0.06)
    np.testing.assert_allclose(drawn.std(axis=0), SHOCK, rtol=0.1)


def test_only_the_linear_forecast_is_exact_for_a_linear_map_outside_the_catalogue():
    turn = 0.999 * np.array([[np.cos(1), np.sin(1)], [-np.sin(1), np.cos(1)]])
    spiral, outside = np.array([np.linalg.matrix_power(turn, k)[0] for k in range(1000)]), np.array([[1.3, 0.2]])
    errors = {
        name: np.abs(learn(spiral, forecast=name).moments(outside)[0] - outside @ turn).max()
        for name in ("constant", "incremental", "linear")
    }
    assert errors["linear"] < 1e-3 < 0.1 < min(errors["constant"], errors["incremental"])


def test_the_incremental_forecast_carries_a_drift_past_the_catalogue():
    ramp = np.arange(200.0)[:, None] * [1, 2]
    np.testing.assert_allclose(learn(ramp, forecast="incremental").moments(np.array([[500.0, 0]]))[0], [[501, 2]])


@given(st.floats(-6, 6), st.floats(-6, 6))
def test_the_units_of_the_states_do_not_matter(first, second):
    unit, catalogue, states = 10.0 ** np.array([first, second]), autoregression(300), autoregression(10, seed=1)
    plain = learn(catalogue).advance(states, np.random.default_rng(0))
    scaled = learn(catalogue * unit).advance(states * unit, np.random.default_rng(0))
    np.testing.assert_allclose(scaled / unit, plain, atol=1e-7)


def test_cross_validation_takes_many_neighbours_for_noise_and_few_for_a_curved_map():
    henon = np.zeros((1500, 2))
    for step in range(1, len(henon)):
        x, y = henon[step - 1]
        henon[step] = 1 - 1.4 * x**2 + y, 0.3 * x
    assert learn(autoregression(1500), neighbours="auto", kernel="auto").neighbours >= 200
    assert learn(henon[100:], neighbours="auto", kernel="auto").neighbours == 12


def test_identical_analogs_give_a_finite_forecast():
    states = np.tile([[0.0, 1], [1, 1]], (200, 1))
    np.testing.assert_allclose(learn(states).advance(states[:2], np.random.default_rng(0)), states[1:3], atol=1e-9)


@pytest.mark.parametrize(
    ("catalogue", "options", "message"),
    [
        (autoregression(60), {}, "catalogue: needs twice as many pairs"),
        (autoregression(600), {"neighbours": 4}, "neighbours: .* at least 6"),
        (np.zeros((600, 3)), {}, "catalogue: expected an array with 2 columns"),
    ],
)
def test_bad_input_is_refused(catalogue, options, message):
    with pytest.raises(winduq.InputError, match=message):
        learn(catalogue, **options)
