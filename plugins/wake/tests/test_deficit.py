"""The steady wake against conservation and closed forms."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from winduq_wake import _deficit
from winduq_wake._deficit import wake_profile

RADII = np.array([0.0, 1.0])


@settings(max_examples=20, deadline=None, derandomize=True)
@given(st.floats(0.01, 0.45), st.floats(0, 0.4), st.floats(2, 100))
def test_the_wake_keeps_the_momentum_of_the_rotors_thrust(a, intensity, distance):
    r, u = wake_profile(RADII, np.full(2, a), intensity, distance)
    thrust = 4 * a * (1 - a) * (1 - 0.45 * a**2) ** 2
    assert 4 * np.trapezoid(u * (1 - u) * r, r) == pytest.approx(thrust, rel=0.02)
    assert 1 - 2 * a - 1e-9 <= u.min() <= u.max() <= 1 + 1e-9


def test_a_weak_wake_of_constant_viscosity_diffuses_like_heat_from_a_disc(monkeypatch):
    monkeypatch.setattr(_deficit, "eddy_viscosity", lambda *_: 0.02)
    for distance in (10, 40):
        _, u = wake_profile(RADII, np.full(2, 1e-3), 0.1, distance)
        assert 1 - u[0] == pytest.approx(2e-3 * (1 - np.exp(-1 / (4 * 0.02 * distance))), rel=0.01)


def test_the_wake_recovers_with_distance_and_faster_in_more_turbulence():
    slowest = np.array(
        [[wake_profile(RADII, np.full(2, 0.3), ti, x)[1].min() for x in (10, 16, 30)] for ti in (0.05, 0.1, 0.2)]
    )
    assert (np.diff(slowest, axis=0) > 0.01).all()
    assert (np.diff(slowest, axis=1) > 0.05).all()


def test_a_rotor_past_the_limit_of_momentum_theory_still_has_a_wake():
    _, u = wake_profile(RADII, np.full(2, 0.8), 0.1, 6)
    assert 0.1 <= u.min() < 0.3
