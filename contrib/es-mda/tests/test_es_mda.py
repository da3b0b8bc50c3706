import numpy as np
from hypothesis import given
from hypothesis import strategies as st

import winduq


@given(passes=st.integers(1, 8), growth=st.floats(1, 4))
def test_the_passes_add_up_to_one_kalman_update(passes, growth):
    rng = np.random.default_rng(0)
    ensemble = rng.normal(size=(30, 1))
    method = winduq.create("filter", "es-mda", passes=passes, growth=growth)
    analysis = method.assimilate(ensemble, lambda x: 2 * x, [1.0], [0.5], rng)
    gain = 2 * ensemble.var(ddof=1) / (4 * ensemble.var(ddof=1) + 0.5)
    np.testing.assert_allclose(analysis.ensemble.mean(), ensemble.mean() + gain * (1 - 2 * ensemble.mean()))
    np.testing.assert_allclose(analysis.ensemble.var(), (1 - 2 * gain) * ensemble.var())
    np.testing.assert_array_equal(analysis.predicted, 2 * ensemble)


def test_finds_a_curved_posterior_that_one_update_misses():
    grid = np.linspace(-4, 4, 8001)
    density = np.exp(-(grid**2) / 2 - (np.exp(grid) - 3) ** 2 / (2 * 0.1**2))
    mean = np.average(grid, weights=density)
    std = np.sqrt(np.average((grid - mean) ** 2, weights=density))

    def error(method):
        rng = np.random.default_rng(0)
        ensemble = method.assimilate(rng.normal(size=(500, 1)), np.exp, [3.0], [0.1**2], rng).ensemble
        return np.hypot(ensemble.mean() - mean, ensemble.std() - std) / std

    assert error(winduq.create("filter", "es-mda", passes=10)) < 0.5
    assert error(winduq.create("filter", "enkf")) > 5
