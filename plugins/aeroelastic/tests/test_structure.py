"""The structure against closed forms."""

import attrs
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from pytest import approx

from winduq_aeroelastic._model.beams import gauss_rule
from winduq_turbine.description import FREEDOMS, Mode

VACUUM = {"air_density": 0.0}


def blade_moments(turbine):
    """∫ dm, ∫ s dm and ∫ r dm of a blade, for s from its root and r from the apex."""
    blade, rotor = turbine.rotor.blades[0].structure, turbine.rotor
    fraction = (np.arange(blade.nodes) + 0.5) / blade.nodes
    length = rotor.tip_radius - rotor.hub_radius
    masses = np.interp(fraction, blade.fraction, blade.mass) * length / blade.nodes
    return masses.sum(), masses @ fraction * length, masses @ (rotor.hub_radius + fraction * length)


@pytest.fixture
def flat_and_rigid(simulator):
    rotor, nacelle = {"cone": 0.0, "speed": 1.1}, {"tilt": 0.0}
    return simulator(freedoms=frozenset(), aerodynamics=VACUUM, rotor=rotor, nacelle=nacelle)


@settings(max_examples=30, deadline=None, derandomize=True)
@given(st.integers(0, 2**32), st.integers(2, 40))
def test_lumps_sum_polynomials_as_the_elements_do(seed, count):
    rng = np.random.default_rng(seed)
    places, weights, curve = (np.arange(count) + 0.5) / count, rng.uniform(0.01, 1, count), rng.normal(size=14)
    nodes, lumps = gauss_rule(places, weights, 7)
    assert lumps @ np.polyval(curve, nodes) == approx(weights @ np.polyval(curve, places), abs=1e-8)


def test_gravity_and_spin_load_a_rigid_blade(turbine, flat_and_rigid, run):
    series, (mass, lever, reach) = run(flat_and_rigid, blade_mass=1.2).isel(run=0), blade_moments(turbine)
    assert_allclose(np.unwrap(np.radians(series.Azimuth)), 1.1 * series.time, atol=1e-4)
    for index in range(3):
        azimuth = np.radians(series.Azimuth) + index * 2 * np.pi / 3
        pull = reach * 1.1**2 - mass * turbine.gravity * np.cos(azimuth)
        assert_allclose(series[f"RootMxc{index + 1}"], 1.2e-3 * lever * turbine.gravity * np.sin(azimuth), atol=0.1)
        assert_allclose(series[f"RootFzc{index + 1}"], 1.2e-3 * pull, atol=0.01)


def test_imbalance_shakes_the_top_once_a_turn(turbine, flat_and_rigid, run):
    series = run(flat_and_rigid, mass_imbalance=0.04).isel(run=0)
    force = 1e-3 * np.sqrt(3) * 0.04 * blade_moments(turbine)[2] * 1.1**2
    assert_allclose(series.YawBrFyp, -force * np.cos(np.radians(series.Azimuth)), atol=1e-3 * force)


def test_the_base_carries_the_whole_weight(turbine, flat_and_rigid, run):
    series = run(flat_and_rigid, nacelle_mass=[1, 1.1, 1], nacelle_cm=[0, 0, -0.5], nacelle_inertia=2).mean("time")
    nacelle, weight = turbine.nacelle, 1e-3 * turbine.gravity
    rotor = turbine.rotor.hub_mass + 3 * blade_moments(turbine)[0]
    tower = np.trapezoid(turbine.tower.mass, turbine.tower.fraction) * turbine.tower.height
    assert_allclose(series.YawBrFzp, -weight * (rotor + nacelle.mass * np.array([1, 1.1, 1])), rtol=1e-5)
    assert_allclose(series.YawBrFzp - series.TwrBsFzt, weight * (tower + nacelle.yaw_bearing_mass), rtol=2e-3)
    assert series.TwrBsMyt[2] - series.TwrBsMyt[0] == approx(-0.5 * weight * nacelle.mass, rel=1e-4)


def test_a_uniform_tower_rings_at_rayleighs_frequency_and_decays_by_its_damping(simulator, run):
    """With φ = x²: k = 4EI/L³ - (4M/3 + mL/3) g/L, and the mass is M + mL/5. The head is a point."""
    height, stiffness, mass, head, gravity = 80, 4e11, 4000, 3e5, 9.80665
    parabola = Mode(coefficients=np.array([1.0, 0, 0, 0, 0]), damping=0.02)
    own = simulator().description
    ends, modes = np.ones(2), (parabola, own.tower.fore_aft_modes[1])
    tower = {"fraction": np.array([0.0, 1]), "mass": mass * ends, "fore_aft_stiffness": stiffness * ends}
    tower |= {"side_stiffness": stiffness * ends, "fore_aft_modes": modes, "height": height, "nodes": 100}
    light = [
        attrs.evolve(b, structure=attrs.evolve(b.structure, mass=1e-6 * b.structure.mass)) for b in own.rotor.blades
    ]
    # A squall in the first second sets it ringing, through the drag on the tower.
    squall = np.zeros((200, 4, 5, 3), np.float32)
    squall[1, ..., 0] = 5
    ringing = simulator(
        duration=100,
        time_step=0.025,
        box={"turbulence": squall, "scale": 1.0, "speed": 100.0},
        freedoms=frozenset({"fore_aft1"}),
        tower=tower,
        rotor={"blades": tuple(light), "hub_mass": 0.0, "hub_inertia": 0.0, "speed": 0.0},
        nacelle={"mass": head, "cm": (0.0, 0.0, 0.0), "yaw_bearing_mass": 0.0},
        drivetrain={"generator_inertia": 1e-3},
        aerodynamics={"air_density": 1e-3},
    )
    walls = np.array([1, 1.14])
    for wall, sway in zip(walls, run(ringing, wind_speed=0, tower_thickness=walls - 1).TTDspFA.values, strict=True):
        k, m = 4 * wall * stiffness / height**3, wall * mass * height / 5
        expected = np.sqrt((k - (4 * head / 3 + wall * mass * height / 3) * gravity / height) / (head + m))
        sway = sway[100:]
        pole = np.log(np.roots([1, *-np.linalg.lstsq(np.c_[sway[1:-1], sway[:-2]], sway[2:])[0]])[0]) / 0.05
        assert abs(pole) == approx(expected, rel=3e-4)
        assert -pole.real == approx(0.02 * np.sqrt(k * m) / (head + m), rel=0.02)


@pytest.mark.parametrize(
    ("locked", "still"),
    [
        ({"fore_aft1", "fore_aft2"}, "TTDspFA"),
        ({"side1", "side2"}, "TwHt1ALyt"),
        ({"flap1", "flap2", "edge"}, "OoPDefl2"),
        ({"generator", "drivetrain"}, "RotSpeed"),
    ],
)
def test_a_locked_freedom_does_not_move(simulator, run, locked, still):
    series = run(simulator(freedoms=FREEDOMS - locked, rotor={"speed": 1.0}), gusts=1)
    spread = {name: float(series[name].std()) for name in ("TTDspFA", "TwHt1ALyt", "OoPDefl2", "RotSpeed")}
    assert spread.pop(still) < 1e-9
    assert min(spread.values()) > 1e-3


@pytest.mark.parametrize("locked", sorted(FREEDOMS))
def test_any_one_freedom_can_be_locked(simulator, run, locked):
    speed = float(simulator().operating_point(9).rotor_speed)
    free, held = (run(simulator(freedoms=FREEDOMS - {name}, rotor={"speed": speed})) for name in ("", locked))
    assert float(held.TwrBsMyt.mean()) == approx(float(free.TwrBsMyt.mean()), rel=0.05)
    assert not np.array_equal(held.TwrBsMyt, free.TwrBsMyt)


def test_a_very_stiff_shaft_and_bearing_act_as_locked_ones(simulator, run):
    stiff = simulator(drivetrain={"stiffness": 1e13}, nacelle={"yaw_stiffness": 1e14})
    locked = simulator(freedoms=FREEDOMS - {"drivetrain", "yaw"})
    assert_allclose(run(stiff, gusts=1).RootMyc1, run(locked, gusts=1).RootMyc1, rtol=5e-3)
