import numpy as np
import pytest
from scipy import integrate, optimize, stats

import winduq
from winduq import InputError
from winduq_fokker_planck._elements import Box, Elements
from winduq_fokker_planck._stationary import settle
from winduq_linear.whitening import whiten


def oscillator(spectrum="band-limited", **inputs):
    return winduq.create("simulator", "oscillator", spectrum=spectrum).system(inputs)


def functions(drift, diffusion, states=("x",)):
    return winduq.create("simulator", "drift-diffusion", states=states, drift=drift, diffusion=diffusion).system({})


def run(system, name="fokker-planck", **options):
    return winduq.create("propagator", name, **options).propagate(system, np.random.default_rng(0))


def test_nearly_pure_transport_does_not_widen_the_density():
    result = run(oscillator())
    exact = 7000 / np.sqrt(4 * 6.31e3 * np.array([1.84e6, 4.375e5]))
    assert result["std"].values == pytest.approx(exact, rel=1e-6)
    position = result.sel(output="position")
    assert position["density"].values == pytest.approx(stats.norm.pdf(position["level"], 0, exact[0]), abs=1e-5)
    assert result["negative"] < 1e-8 and result["transient_negative"].max() < 1e-3
    assert result["transient_mass"].values == pytest.approx(1, abs=1e-6)
    # The long steps leave out a ripple at twice the frequency, of about the size of the damping ratio.
    assert result["transient_std"].values == pytest.approx(
        run(oscillator(), "lyapunov")["transient_std"].interp(time=result["time"]).values, rel=5e-3
    )
    assert result["joint"].integrate(["first", "second"]).values == pytest.approx(1, abs=0.005)


def test_the_duffing_density_is_exact_far_into_its_tail():
    def weight(q):
        return np.exp(-2 * 6.31e3 / (7000**2 / 2) * (1.84e6 * q**2 / 2 + 1e9 * q**4 / 4))

    def integral(function, low=-0.2):
        return integrate.quad(function, low, 0.2, epsabs=0)[0]

    result = run(oscillator(cubic_stiffness=1e9)).sel(output="position")
    assert result["std"] ** 2 == pytest.approx(integral(lambda q: q**2 * weight(q)) / integral(weight), rel=1e-5)
    level = optimize.brentq(lambda q: integral(weight, q) / integral(weight) - 1e-6, 0.05, 0.12)
    assert np.exp(np.interp(level, result["level"], np.log(result["exceedance"]))) == pytest.approx(1e-6, rel=0.02)


def test_a_released_density_swings_as_lyapunov_says():
    transient = {"duration": 5, "mean": {"position": 0.04}}
    result, exact = run(oscillator(), transient=transient), run(oscillator(), "lyapunov", transient=transient)
    for key in ("transient_mean", "transient_std"):
        assert result[key].values == pytest.approx(exact[key].interp(time=result["time"]).values, abs=1e-4)
    last = result["joint"][-1]
    centre = [(last * last[axis]).integrate(["first", "second"]) for axis in ("first", "second")]
    assert centre == pytest.approx(exact["transient_mean"].values[-1], abs=5e-4)


@pytest.mark.parametrize(("degree", "counts"), [(1, (32, 64)), (2, (24, 48)), (4, (12, 24)), (6, (10, 20))])
def test_the_error_falls_at_the_rate_of_the_elements(degree, counts):
    model = whiten(oscillator("white", mass=1, stiffness=1, damping=0.5), 0.01).model
    box, errors = Box(np.zeros(2), np.eye(2), np.full(2, -7.5), np.full(2, 7.5)), []
    for count in counts:
        elements = Elements(model.system, box, count, degree)
        weights = np.tile(elements._fine_rule[1], count**2) * elements.size.prod()
        exact = weights * stats.norm.pdf(elements.points).prod(axis=0)
        errors.append(np.abs(settle(elements, model).density.masses - exact).sum())
    # With no diffusion along one axis, Galerkin's order lies between the degree and the degree plus one.
    assert degree - 0.1 < np.log2(errors[0] / errors[1]) < degree + 1.5


def test_three_states_match_lyapunov_also_for_an_oblique_output():
    a, b, c = [[0, 1, 0], [-4.2, -0.015, 1], [0, 0, -0.5]], [[0], [0], [1]], [[1, 0, 0], [0, 1, 0], [1, -1, 4]]
    system = winduq.create("simulator", "state-space", a=a, b=b, c=c).system({})
    result, exact = run(system, elements=10), run(system, "lyapunov")
    assert result["std"].values == pytest.approx(exact["std"].values, rel=0.005)
    for level, density, std in zip(result["level"].values, result["density"].values, exact["std"].values, strict=True):
        assert density == pytest.approx(stats.norm.pdf(level, 0, std), abs=0.01 / std)


def test_diffusion_that_depends_on_the_state_gives_students_law():
    result = run(functions(lambda x: [-4.5 * x[0]], lambda x: [[np.sqrt(10 + x[0] ** 2)]])).isel(output=0)
    assert result["std"] == pytest.approx(np.sqrt(10 / 8), rel=1e-3)
    assert np.interp(4, result["level"], result["exceedance"]) == pytest.approx(stats.t.sf(4, 10), rel=0.02)


def test_an_uneven_double_well_shares_its_probability_rightly():
    result = run(functions(lambda x: [4 * x[0] - x[0] ** 3 + 0.1], lambda x: [[1]])).isel(output=0)
    x = result["level"].values
    exact = np.exp(2 * (2 * x**2 - x**4 / 4 + 0.1 * x))
    assert result["density"].values == pytest.approx(exact / np.trapezoid(exact, x), abs=1e-3)


def test_wells_that_never_trade_probability_are_warned_of():
    result = run(functions(lambda x: [8 * x[0] - x[0] ** 3 + 0.1], lambda x: [[1]]))
    assert "depend on where it starts" in result.attrs["warnings"]


@pytest.mark.parametrize(
    ("system", "options", "message"),
    [
        (oscillator, {"domain": {"position": [-0.1, 0.1], "velocity": [-0.5, 0.5]}}, "domain: cuts off probability"),
        (oscillator, {"domain": {"position": [0.2, 0.3]}}, "domain: cuts off probability"),
        (oscillator, {"domain": {"speed": [-1, 1]}}, "'speed' is not a state"),
        (oscillator, {"domain": {"position": [1, -1]}}, "least value below"),
        (oscillator, {"elements": 1000}, "at most 64"),
        (oscillator, {"transient": {"std": {"position": 0}}}, "too narrow"),
        (oscillator, {"transient": {"mean": {"position": 0.05}, "duration": 1e6}}, "shorter `duration`"),
        (lambda: oscillator(damping=-1), {}, "unstable"),
        (lambda: oscillator(cubic_stiffness=-1e8), {"elements": 12}, "unstable for large motions"),
        (lambda: oscillator(cutoff=0.2), {}, "too many states: the forcing cannot be taken as white"),
        (lambda: functions(lambda x: -x, lambda x: np.eye(4), tuple("abcd")), {}, "too many states: the system has 4"),
        (lambda: functions(lambda x: -x, lambda x: [1, 0], ("a", "b")), {}, "do not reach every state"),
    ],
)
def test_what_it_cannot_solve_gets_a_clear_message(system, options, message):
    with pytest.raises(InputError, match=message):
        run(system(), **options)
