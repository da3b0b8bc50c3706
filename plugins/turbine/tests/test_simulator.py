"""The plumbing that turbine simulators share."""

import pickle

import numpy as np
import pytest

import winduq
from winduq_turbine.catalogue import load_turbine
from winduq_turbine.simulator import TurbineSimulator

INPUTS = {"wind_speed": np.array([8.0, 12.0]), "turbulence_std": np.array([1.0]), "blade_mass": np.array([0.9, 1.1])}


@pytest.fixture
def simulator():
    return TurbineSimulator(turbine="generic-2mw", inflow={"use": "kaimal", "points": 3, "time_step": 1}, duration=900)


def test_each_run_gets_its_own_wind_over_the_rotor(simulator):
    box = simulator.wind(INPUTS, 1, 7)
    assert (box.speed, box.scale, box.z[1]) == (12, 1, pytest.approx(80))
    assert box.y[-1] > 41
    assert len(box.turbulence) * box.dt >= 960


def test_the_structure_gets_defaults_and_no_wind(simulator):
    structure = simulator.structure(INPUTS, 2)
    assert list(structure["blade_mass"]) == [0.9, 1.1]
    assert list(structure["flap_stiffness"]) == [1, 1]
    assert np.isnan(structure["tower_damping"]).all()
    assert "wind_speed" not in structure


def test_the_usual_priors_are_valid_to_five_standard_deviations(simulator):
    priors = {
        "tower_thickness": (0, 0.07),
        "yaw_error": (0, 6.67),
        "shear": (0.13, 0.29),
        "wind_speed_offset": (0, 0.911),
    }
    for name, (mean, std) in priors.items():
        assert simulator.inputs[name].low <= mean - 5 * std < mean + 5 * std <= simulator.inputs[name].high


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"tower_thicknes": 0}, "Did you mean 'tower_thickness'"),
        ({"nacelle_mass": 69000}, "nacelle_mass = 69000 is outside"),
        ({"turbulence_intensity": 0.1}, "both set"),
    ],
)
def test_bad_inputs_of_turbine_or_wind_are_refused(simulator, change, message):
    with pytest.raises(winduq.InputError, match=message):
        simulator.check(INPUTS | change)


def test_a_simulator_travels_without_what_it_derived(simulator):
    before = simulator.operating_point(9).rotor_speed
    assert len(pickle.dumps(simulator)) < 2000
    assert pickle.loads(pickle.dumps(simulator)).operating_point(9).rotor_speed == before


def test_what_is_no_turbine_is_refused(tmp_path):
    with pytest.raises(winduq.InputError, match="Did you mean 'generic-2mw'"):
        load_turbine("generic2mw")
    (tmp_path / "run.out").write_text("Time\tWind1VelX\n(s)\t(m/s)\n0\t8\n1\t9\n")
    with pytest.raises(winduq.InputError, match="does not describe a turbine"):
        load_turbine(tmp_path / "run.out")
