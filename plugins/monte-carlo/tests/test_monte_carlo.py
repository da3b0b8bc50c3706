import numpy as np
import pytest
from scipy import integrate

import winduq
from winduq import InputError


def oscillator(spectrum="band-limited", **inputs):
    return winduq.create("simulator", "oscillator", spectrum=spectrum).system(inputs)


def run(system, name="monte-carlo", seed=0, **options):
    return winduq.create("propagator", name, **options).propagate(system, np.random.default_rng(seed))


@pytest.mark.parametrize(
    ("spectrum", "inputs"),
    [
        ("band-limited", {}),
        ("band-limited", {"cutoff": 0.325}),
        ("band-limited", {"cutoff": 0.02, "damping": 1e6}),
        ("kaimal", {"damping": 2e5, "force_mean": 1e4}),
        ("white", {"damping": 2e5}),
    ],
)
def test_it_agrees_with_linear_theory_within_its_error(spectrum, inputs):
    system = oscillator(spectrum, **inputs)
    result, exact = run(system, sampling_error=0.01), run(system, "linear")
    assert (abs(result["std"] / exact["std"] - 1) < 3.5 * result["std_error"] + 0.002).all()
    assert (abs(result["mean"] - exact["mean"]) < 0.05 * exact["std"]).all()


def test_intervals_cover_as_often_as_they_claim():
    system = oscillator(damping=2e5)
    exact = run(system, "linear")["std"][0]
    results = [run(system, seed=seed, paths=64).isel(output=0) for seed in range(100)]
    assert 0.88 <= np.mean([abs(each["std"] / exact - 1) < 1.96 * each["std_error"] for each in results]) <= 0.99


def test_a_path_solves_the_duffing_equation_under_its_own_force():
    system = oscillator(cubic_stiffness=1e9, force_std=1e5, damping=2e5)
    series = winduq.create("propagator", "monte-carlo").realise(system, 0.01, 1001, np.random.default_rng(3))
    time = 0.01 * np.arange(1001)

    def rates(t, x):
        return [x[1], (np.interp(t, time, series["force"]) - 2e5 * x[1] - 1.84e6 * x[0] - 1e9 * x[0] ** 3) / 4.375e5]

    start = [series["position"][0], series["velocity"][0]]
    exact = integrate.solve_ivp(rates, (0, 10), start, t_eval=time, rtol=1e-8, atol=1e-10).y[0]
    assert series["position"] == pytest.approx(exact, abs=0.003 * exact.std())


def test_python_functions_and_feedthrough_match_linear_theory():
    forces, inputs = {"u": "band-limited"}, {"u_cutoff": 0.5}
    functions = {"states": ["x"], "drift": lambda x: [-x[0]], "diffusion": lambda x: [[1 + 1e-9 * x[0]]]}
    for name, options in (("drift-diffusion", functions), ("state-space", {"a": [[-1]], "b": [[1]], "d": [[-0.5]]})):
        system = winduq.create("simulator", name, forces=forces, **options).system(inputs)
        assert run(system, sampling_error=0.01)["std"].item() == pytest.approx(
            run(system, "linear")["std"].item(), rel=0.03
        )


def test_white_noise_that_depends_on_the_state_is_refused():
    functions = {"drift": lambda x: [-x[0]], "diffusion": lambda x: [[1 + 0.1 * x[0]]]}
    with pytest.raises(InputError, match="Stratonovich"):
        run(winduq.create("simulator", "drift-diffusion", states=["x"], **functions).system({}))
