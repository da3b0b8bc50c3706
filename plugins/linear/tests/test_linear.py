import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, linalg, optimize

import winduq
from winduq import InputError

M, C, K = 4.375e5, 6.31e3, 1.84e6
INTENSITY2 = 7000**2 / 2


def oscillator(spectrum="band-limited", **inputs):
    return winduq.create("simulator", "oscillator", spectrum=spectrum).system(inputs)


def matrices(inputs=None, **options):
    return winduq.create("simulator", "state-space", **options).system(inputs or {})


def run(name, system, **options):
    return winduq.create("propagator", name, **options).propagate(system, np.random.default_rng(0))


@pytest.mark.parametrize("name", ["linear", "lyapunov"])
def test_the_papers_tower_has_its_closed_form_variances(name):
    assert run(name, oscillator())["std"].values == pytest.approx([0.03248, 0.06661], rel=0.002)


@given(st.floats(-6, 1.5), st.floats(-3, 8), st.floats(-3, 4))
def test_resonances_of_any_sharpness_are_integrated(log_ratio, log_mass, log_omega):
    mass, omega = 10**log_mass, 10**log_omega
    damping, stiffness = 2 * 10**log_ratio * mass * omega, mass * omega**2
    system = oscillator("white", mass=mass, damping=damping, stiffness=stiffness, force_intensity=3)
    exact = 3 / np.sqrt(2 * damping * np.array([stiffness, mass]))
    assert run("linear", system)["std"].values == pytest.approx(exact, rel=1e-5)


@given(st.integers(0, 1000), st.integers(1, 7))
def test_the_spectral_integral_equals_the_lyapunov_solution(seed, states):
    rng = np.random.default_rng(seed)
    a, b = rng.normal(size=(states, states)), rng.normal(size=(states, 2))
    a -= (np.linalg.eigvals(a).real.max() + 0.01) * np.eye(states)
    exact = np.sqrt(np.diag(linalg.solve_continuous_lyapunov(a, -b @ b.T)))
    assert run("linear", matrices(a=a, b=b))["std"].values == pytest.approx(exact, rel=1e-5)


@pytest.mark.parametrize("cutoff", [0.1, 0.326, 0.4])
def test_a_cutoff_near_the_resonance_matches_adaptive_quadrature(cutoff):
    def spectrum(f):
        return 7000**2 / cutoff / abs(K - M * (2 * np.pi * f) ** 2 + 2j * np.pi * f * C) ** 2

    exact = integrate.quad(spectrum, 0, cutoff, points=[min(0.3264, 0.99 * cutoff)], epsabs=0, limit=300)[0]
    result = run("linear", oscillator(cutoff=cutoff)).sel(output="position")
    assert result["std"] ** 2 == pytest.approx(exact, rel=1e-6)
    assert result["spectrum"].integrate("frequency") == pytest.approx(exact, rel=2e-3)


def test_the_bode_plot_has_the_static_gain_and_turns_half_a_circle():
    bode = run("linear", oscillator()).sel(output="position", force="force")
    assert bode["magnitude"][0] == pytest.approx(1 / K)
    assert bode["magnitude"].max() == pytest.approx(1 / (C * np.sqrt(K / M)), rel=0.01)
    assert bode["phase"].values[[0, -1]] == pytest.approx([0, -180], abs=0.5)


def test_statistical_linearisation_solves_its_equation_and_says_what_it_is():
    system = oscillator("white", cubic_stiffness=1e9, force_std=7000, force_mean=2e5)
    result = run("linear", system)
    mean, std = result["mean"].values[0], result["std"].values[0]
    assert K * mean + 1e9 * (mean**3 + 3 * mean * std**2) == pytest.approx(2e5, rel=1e-5)
    assert std**2 * (K + 3e9 * (mean**2 + std**2)) == pytest.approx(INTENSITY2 / (2 * C), rel=1e-5)
    assert result.attrs["linearised"] and "statistical linearisation" in result.attrs["warnings"]
    assert not run("linear", oscillator()).attrs["warnings"]


@pytest.mark.parametrize("stiffness", [0, -4e6])
def test_a_spring_that_is_stable_only_when_stretched_is_linearised(stiffness):
    exact = optimize.brentq(lambda v: v * (stiffness + 3e9 * v) - INTENSITY2 / (2 * C), 1e-9, 1)
    system = oscillator("white", stiffness=stiffness, cubic_stiffness=1e9, force_std=7000)
    assert run("linear", system)["std"].values[0] ** 2 == pytest.approx(exact, rel=1e-4)


def test_the_variance_from_rest_builds_up_as_the_closed_form():
    transient = {"duration": 4, "mean": {"x1": 2}, "std": {"x1": 0}}
    result = run("lyapunov", matrices(a=[[-0.5]], b=[[3]]), transient=transient)
    time = result["time"].values
    assert result["transient_mean"].values[:, 0] == pytest.approx(2 * np.exp(-time / 2))
    assert result["transient_std"].values[:, 0] == pytest.approx(3 * np.sqrt(1 - np.exp(-time)), abs=1e-6)


@pytest.mark.parametrize(
    ("spectrum", "inputs"),
    [
        ("kaimal", {}),
        ("band-limited", {"cutoff": 0.2}),
        ("band-limited", {"damping": 5e5}),
        ([[0.05, 0], [0.1, 4e8], [0.15, 1e8], [0.5, 1e5]], {}),
    ],
)
def test_a_force_that_is_not_white_gets_a_filter(spectrum, inputs):
    system = oscillator(spectrum, **inputs)
    result = run("lyapunov", system)
    assert "shaping filter" in result.attrs["notes"]
    assert result["std"].values == pytest.approx(run("linear", system)["std"].values, rel=0.002)


def test_each_of_several_forces_is_judged_alone_and_feedthrough_is_kept():
    inputs = {"gust_std": 2, "hum_cutoff": 400, "gust_mean": 1}
    forces = {"gust": "kaimal", "hum": "band-limited"}
    a, b, c, d = [[0, 1], [-4, -0.1]], [[0, 0], [1, 30]], [[1, 0], [-4, 0]], [[0, 0], [1, 0]]
    system = matrices(inputs, a=a, b=b, c=c, d=d, forces=forces)
    result = run("lyapunov", system)
    assert "'hum' is taken as white" in result.attrs["notes"] and "'gust' cannot" in result.attrs["notes"]
    assert result["std"].values == pytest.approx(run("linear", system)["std"].values, rel=0.002)
    assert result["mean"].values == pytest.approx([0.25, 0])


@pytest.mark.parametrize(
    ("system", "message"),
    [
        (lambda: oscillator(damping=-10), "unstable: its mode at 0.326 Hz doubles"),
        (lambda: oscillator(damping=0), "unstable: .* never decays"),
        (lambda: oscillator(stiffness=-1), "unstable"),
        (lambda: oscillator(damping=-10, cubic_stiffness=1e9), "unstable"),
        (lambda: oscillator(force_std=0), "no random force"),
        (lambda: oscillator(cubic_stiffness=1e11), "cannot be taken as white noise, and no shaping filter"),
        (lambda: matrices(a=[[-1]], b=[[1]], d=[[1]]), "variance is then infinite"),
        (lambda: matrices(a=-np.eye(201), b=np.ones((201, 1))), "too many states"),
    ],
)
def test_what_has_no_answer_is_refused_by_the_check(system, message):
    with pytest.raises(InputError, match=message):
        winduq.create("propagator", "lyapunov").check(system())


def test_a_softening_spring_carries_a_warning():
    assert "until it escapes" in run("linear", oscillator(cubic_stiffness=-1e8)).attrs["warnings"]


def test_a_misspelt_state_is_named():
    with pytest.raises(InputError, match="Did you mean 'position'"):
        run("lyapunov", oscillator(), transient={"mean": {"positon": 1}})


def test_uneven_wells_have_no_gaussian_and_are_refused():
    with pytest.raises(InputError, match="no linear system with a Gaussian response"):
        run("linear", oscillator(stiffness=-8e6, cubic_stiffness=1e9, force_mean=3e4))
