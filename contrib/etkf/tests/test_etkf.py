import numpy as np
from hypothesis import given
from hypothesis import strategies as st

import winduq

etkf = winduq.create("filter", "etkf")


@given(members=st.integers(2, 40), count=st.integers(1, 60), seed=st.integers(0, 1000))
def test_gives_the_information_form_of_the_posterior_for_any_number_of_members(members, count, seed):
    rng = np.random.default_rng(seed)
    ensemble, slopes = rng.normal(size=(members, 1)), rng.normal(size=count)
    observed, variances = rng.normal(size=count), rng.uniform(0.5, 2, count)
    updated = etkf.assimilate(ensemble, lambda x: x * slopes, observed, variances, rng).ensemble
    precision = 1 / ensemble.var(ddof=1) + np.sum(slopes**2 / variances)
    mean = (ensemble.mean() / ensemble.var(ddof=1) + np.sum(slopes * observed / variances)) / precision
    np.testing.assert_allclose([updated.mean(), updated.var(ddof=1)], [mean, 1 / precision], atol=1e-9)


def test_draws_no_random_numbers():
    ensemble = np.random.default_rng(0).normal(size=(20, 2))
    first, second = (etkf.assimilate(ensemble, np.sin, [0.3, np.nan], [1, 1], np.random.default_rng(s)) for s in (1, 2))
    np.testing.assert_array_equal(first.ensemble, second.ensemble)
    assert first.ensemble[:, 0].std() < ensemble[:, 0].std()
