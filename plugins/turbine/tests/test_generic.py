"""The built-in turbines against their headline figures, and the beams against closed forms."""

import numpy as np
import pytest
from scipy.integrate import cumulative_trapezoid

from winduq_turbine._generic.beams import Cantilever
from winduq_turbine._tuning import rotor_inertia
from winduq_turbine.catalogue import load_turbine

NAMES = ["generic-2mw", "generic-5mw"]


def uniform(**others):
    return Cantilever(
        length=2.0, fraction=np.array([0, 1]), **{"mass": np.full(2, 3), "stiffness": np.full(2, 48), **others}
    )


def test_a_uniform_cantilever_has_euler_and_bernoullis_modes():
    frequencies, shapes = uniform().modes()
    assert 2 * np.pi * frequencies[:2] == pytest.approx([3.51602, 22.0345], rel=1e-4)
    assert shapes[:2] @ 0.5 ** np.arange(2, 7) == pytest.approx([0.33952, -0.71367], abs=2e-3)


def test_a_heavy_tip_gives_a_spring_and_buckles_at_eulers_load():
    assert 2 * np.pi * uniform(tip_mass=1e5).modes()[0][0] == pytest.approx(np.sqrt(3 * 48 / 8 / 1e5), rel=1e-3)
    critical = np.pi**2 * 48 / 16 / 1e5
    assert uniform(tip_mass=1e5, gravity=0.99 * critical).modes()[0][0] > 0
    assert uniform(tip_mass=1e5, gravity=1.01 * critical).modes()[0][0] == 0


def first_frequency(length, fraction, mass, stiffness):
    """Stodola's iteration, which shares nothing with the assumed modes."""
    x = np.linspace(0, length, 2001)
    mass, stiffness = (np.interp(x / length, fraction, each) for each in (mass, stiffness))
    shape = np.ones_like(x)
    for _ in range(20):
        moment = cumulative_trapezoid(
            cumulative_trapezoid((mass * shape)[::-1] / shape[-1], x, initial=0), x, initial=0
        )
        shape = cumulative_trapezoid(cumulative_trapezoid(moment[::-1] / stiffness, x, initial=0), x, initial=0)
    return 1 / np.sqrt(shape[-1]) / (2 * np.pi)


@pytest.mark.parametrize(
    ("name", "height", "mass", "flap", "edge"),
    [("generic-2mw", 80, 6300, 1, 1.6), ("generic-5mw", 90, 17740, 0.68, 1.08)],
)
def test_size_mass_and_frequencies_are_the_headline_ones(name, height, mass, flap, edge):
    turbine = load_turbine(name)
    blade, length = turbine.rotor.blades[0].structure, turbine.rotor.tip_radius - turbine.rotor.hub_radius
    assert turbine.hub_height == pytest.approx(height)
    assert length * np.trapezoid(blade.mass, blade.fraction) == pytest.approx(mass, rel=0.005)
    assert first_frequency(length, blade.fraction, blade.mass, blade.flap_stiffness) == pytest.approx(flap, rel=0.01)
    assert first_frequency(length, blade.fraction, blade.mass, blade.edge_stiffness) == pytest.approx(edge, rel=0.01)


def test_the_5mw_rotor_has_about_the_published_inertia():
    assert rotor_inertia(load_turbine("generic-5mw").rotor) == pytest.approx(38.76e6, rel=0.1)


@pytest.mark.parametrize("name", NAMES)
def test_polars_go_all_the_way_round_without_a_jump(name):
    for foil in load_turbine(name).rotor.blades[0].shape.aerofoils:
        assert foil.alpha[[0, -1]] == pytest.approx([-np.pi, np.pi])
        assert (np.diff(foil.alpha) > 0).all()
        assert (foil.drag > 0).all()
        assert foil.lift.max() < 1.6
        for curve in (foil.lift, foil.drag, foil.moment):
            assert curve[0] == pytest.approx(curve[-1], abs=1e-6)
            assert np.abs(np.diff(curve)).max() < 0.2
