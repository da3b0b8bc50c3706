import numpy as np
import pytest
from scipy import stats

import winduq

NORMAL = winduq.Space({name: {"dist": "normal", "mean": 0, "std": 1} for name in "ab"})
UNIT = winduq.Space({"a": {"dist": "uniform", "low": 0, "high": 1}})


def sample(log_likelihood, space, seed=0, **options):
    return winduq.create("sampler", "smc", **options).sample(log_likelihood, space, np.random.default_rng(seed))


def ridge(x):
    return -0.5 * ((x.sum(axis=1) - 2) / 0.01) ** 2


def test_a_narrow_ridge_matches_the_closed_form():
    chains = sample(ridge, NORMAL)
    assert chains.converged
    assert chains["a"].mean() == pytest.approx(1, abs=0.05)
    assert [chains["a"].std(), (chains["a"] + chains["b"]).std()] == pytest.approx([np.sqrt(0.5), 0.01], rel=0.05)


def test_a_bounded_parameter_has_its_conjugate_posterior():
    chains = sample(lambda x: np.log(x[:, 0]) + 39 * np.log1p(-x[:, 0]), UNIT)
    assert stats.kstest(chains["a"].values.ravel(), stats.beta(2, 40).cdf).statistic < 0.03


def test_separate_modes_keep_their_weights():
    def modes(x):
        return np.logaddexp(
            *(np.log(weight) + stats.norm.logpdf(x[:, 0], at, 0.01) for weight, at in [(1, 0.2), (3, 0.8)])
        )

    assert (sample(modes, UNIT)["a"] > 0.5).mean() == pytest.approx(0.75, abs=0.03)


@pytest.mark.parametrize("moves", [1, 40])
def test_the_effective_samples_predict_the_error_of_the_mean(moves):
    runs = [sample(ridge, NORMAL, seed, particles=200, populations=2, max_moves=moves) for seed in range(25)]
    errors = [(each["a"].mean() - 1) / np.sqrt(0.5 / each.effective_samples) for each in runs]
    assert 0.5 < np.sqrt(np.mean(np.square(errors))) < 1.5


def test_nans_are_rejected_and_counted_and_one_seed_gives_one_result():
    first, again = (sample(lambda x: np.where(x[:, 0] < 0.5, 0, np.nan), UNIT, particles=200) for _ in range(2))
    assert first.identical(again)
    assert first.rejected_nan > 0
    assert first["a"].max() < 0.5


def test_too_few_particles_do_not_count_as_converged():
    assert not sample(ridge, NORMAL, particles=20, max_moves=1).converged
