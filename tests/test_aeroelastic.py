"""The embedded simulator against OpenFAST's results for the NREL 5 MW deck."""

import numpy as np
import pytest

from tests.benchmarks import nrel

pytestmark = pytest.mark.usefixtures("shared")


@pytest.mark.parametrize("model", ["full", "quasi-steady", "rigid"])
def test_steady_figures_match(model):
    errors = nrel.steady_errors(model).abs().max()
    assert errors.pop("BldPitch1") < 0.1
    assert errors.max() < 0.015


@pytest.mark.parametrize("model", ["full", "quasi-steady"])
def test_fatigue_loads_match_in_the_same_wind(model):
    errors = nrel.load_errors(model).abs()
    assert np.median(errors) < 0.02
    assert errors.drop(columns=list(nrel.SIDEWAYS)).max(axis=None) < 0.05
    assert errors.max(axis=None) < 0.2


def test_every_channel_has_openfasts_unit_sign_and_size():
    ours, theirs = nrel.simulate(nrel.deck("u18")).isel(run=0), nrel.recorded("u18")
    for name, channel in theirs.items():
        assert ours[name].units == channel.units
        assert abs(ours[name].mean() - channel.mean()) < 0.05 * channel.std(), name
        assert abs(ours[name].std() / channel.std() - 1) < 0.15, name
        # The middle of the tower moves near 3 Hz, where a few degrees of azimuth are a quarter of a cycle.
        slow = [series.rolling(time=20).mean().dropna("time") for series in (ours[name], channel)]
        assert np.corrcoef(*slow)[0, 1] > 0.8, name
