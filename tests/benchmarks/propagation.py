"""Statistics without seeds: the propagators, the reduced tower and spectral fatigue."""

import numpy as np
from scipy import integrate, optimize, stats

import winduq
from tests.benchmarks import board
from tests.benchmarks.board import SHARED, Row, table

STD = {"position": 0.03248, "velocity": 0.06661}
SPECTRAL = ("narrow-band", "dirlik", "tovo-benasciutti")
WINDS = {"u07": (7, 0.16), "u11": (11.5, 0.12), "u18": (18, 0.12)}


def propagate(name, system):
    return winduq.create("propagator", name).propagate(system, np.random.default_rng(0))


def share(what, ours, reference, allowed=None):
    error = ours / reference - 1
    target, met = (f"within {100 * allowed:g} %", bool(abs(error) <= allowed)) if allowed else ("", None)
    return Row(what, f"{ours:.5g} ({100 * error:+.2f} %)", f"{reference:.5g}", target, met)


def below(what, ours, limit):
    return Row(what, f"{float(ours):.0e}", "0", f"under {limit:.0e}", bool(ours < limit))


def openfast_run(name):
    return winduq.read(SHARED / f"data/openfast-runs/{name}.outb").sel(time=slice(60, None))


@table("performance", "Five propagators on one tower")
def oscillator_time(work):
    """The tower of Branlard et al. (2024) by all five propagators, as one `winduq run` with its report."""
    study, cache = SHARED / "studies/oscillator.toml", work / f"compiled-{np.random.default_rng().integers(2**32)}"
    for label in ("First use, compiling included", "Later uses"):
        run = board.winduq("run", study, out=work / "oscillator", environment={"WINDUQ_CACHE": str(cache)})
        yield Row(label, f"{run.seconds:.1f} s ({run.cpu_seconds:.1f} s of CPU)", "", "under 30 s", run.seconds < 30)


@table("validation", "Propagators against closed forms")
def propagators():
    """The tower of Branlard et al. (2024), whose damping ratio is 0.35 %, under a force cut off at 1 Hz.

    The references are those for white noise: the paper's Eqs. 22 and 23, and with a cubic stiffness of 10⁹ N/m³ the
    density exp(−2cE/intensity²). `linear` and `monte-carlo` keep the cut-off, which lowers the velocity by 0.08 %.
    Three states are the same tower under a Kaimal force, through its shaping filter.
    """
    results = winduq.run(SHARED / "studies/oscillator.toml")
    allowed = {"linear": 0.002, "lyapunov": 0.002, "fokker_planck": 0.01, "sde": 0.03, "monte_carlo": 0.03}
    for step, limit in allowed.items():
        for output, exact in STD.items():
            name = step.replace("_", "-")
            yield share(f"`{name}`: σ of {output}", results.summary["steps"][step]["std"][output], exact, limit)
    density = results["fokker_planck"]
    widening = abs(density["std"].values[0] / (7000 / np.sqrt(4 * 6.31e3 * 1.84e6)) - 1)
    yield below("`fokker-planck`: relative widening of the density", widening, 1e-6)
    yield below("… negative probability, stationary", density["negative"], 1e-8)
    yield below("… negative probability, at worst in the transient", density["transient_negative"].max(), 1e-3)
    yield below("… change of mass in the transient", abs(density["transient_mass"] - 1).max(), 1e-6)
    yield from _duffing()
    system = winduq.create("simulator", "oscillator", spectrum="kaimal").system({})
    three, exact = propagate("fokker-planck", system), propagate("lyapunov", system)
    for index, output in enumerate(STD):
        yield share(
            f"Three states against `lyapunov`: σ of {output}",
            three["std"].values[index],
            exact["std"].values[index],
            0.03,
        )
    one, std = three.isel(output=0), exact["std"].values[0]
    peak = np.interp(0, one["level"], one["density"])
    yield share("… density of position at its peak", peak, stats.norm.pdf(0, 0, std), 0.03)


def _duffing():
    def integral(power, low=-0.2):
        def weighted(q):
            return q**power * np.exp(-4 * 6.31e3 / 7000**2 * (1.84e6 * q**2 / 2 + 1e9 * q**4 / 4))

        return integrate.quad(weighted, low, 0.2, epsabs=0)[0]

    system = winduq.create("simulator", "oscillator").system({"cubic_stiffness": 1e9})
    std, found = np.sqrt(integral(2) / integral(0)), propagate("fokker-planck", system).isel(output=0)
    level = optimize.brentq(lambda q: integral(0, q) / integral(0) - 1e-6, 0.05, 0.12)
    yield share("Duffing, `fokker-planck`: σ of position", float(found["std"]), std, 0.01)
    yield share("… exceedance", np.exp(np.interp(level, found["level"], np.log(found["exceedance"]))), 1e-6, 0.2)
    linearised = propagate("linear", system)["std"].values[0]
    yield share("Duffing, statistical linearisation: σ of position", linearised, std)
    yield Row("… exceedance", f"{stats.norm.sf(level, 0, linearised):.2g}", "1e-06")


@table("validation", "The reduced tower")
def reduced_tower():
    """`tower` on the NREL 5 MW deck, by `linear`, against one simulated ten-minute OpenFAST run at each wind speed.

    One run's standard deviation scatters about its expectation. The model has no controller response, which sets the
    slow motion from rated wind up.
    """
    (deck,) = (SHARED / "data/nrel-5mw").glob("*.fst")
    tower = winduq.create(
        "simulator", "tower", turbine=deck, controller={"rated_power": 5296610, "rated_speed": 122.9096}
    )
    for name, (speed, intensity) in WINDS.items():
        system = tower.system({"wind_speed": speed, "turbulence_intensity": intensity})
        ours, run = propagate("linear", system).sel(output="TwrBsMyt"), openfast_run(name)["TwrBsMyt"].values
        yield share(f"Base moment at {speed:g} m/s: mean (kN·m)", float(ours["mean"]), run.mean())
        yield share("… standard deviation", float(ours["std"]), run.std())
        load = winduq.create("fatigue", "dirlik").equivalent_load_of_spectrum(ours["frequency"], ours["spectrum"], 3)
        yield share(
            "… equivalent range, m = 3", load, winduq.create("fatigue", "rainflow").equivalent_load(run, 3, 600)
        )


@table("validation", "Spectral fatigue")
def spectral_fatigue():
    """Against FLife, the largest difference in equivalent load over four spectra and m = 3, 4, 5, 8 and 10.

    Against rainflow, the error in equivalent load on three simulated ten-minute OpenFAST runs of the NREL 5 MW
    turbine, at 7, 11.5 and 18 m/s in turn. The edgewise moment `RootMxb1` is mostly gravity's sine, which is not
    Gaussian: the methods give it Rayleigh peaks that it never has.
    """
    import FLife

    f = np.linspace(0, 5, 2001)
    bump = [np.exp(-(((f - centre) / width) ** 2)) for centre, width in ((1, 0.03), (0.2, 0.03), (2, 0.1))]
    spectra = [bump[0], 30 * bump[1] + bump[2], 1.0 * (f < 3), (1 + 60 * f) ** (-5 / 3) * (f < 2)]
    methods = {name: winduq.create("fatigue", name) for name in SPECTRAL}
    for (name, method), peer in zip(
        methods.items(), (FLife.Narrowband, FLife.Dirlik, FLife.TovoBenasciutti), strict=True
    ):
        worst = 0
        for density in spectra:
            for m in (3, 4, 5, 8, 10):
                life = np.ravel(peer(FLife.SpectralData({"PSD": density, "f": f})).get_life(C=1, k=m))[0]
                worst = max(worst, abs(method.equivalent_load_of_spectrum(f, density, m) * life ** (1 / m) / 2 - 1))
        yield Row(f"`{name}` against FLife", f"{100 * worst:.4f} %", "", "within 1 %", bool(worst < 0.01))
    runs, rainflow = [openfast_run(name) for name in WINDS], winduq.create("fatigue", "rainflow")
    channels = {"TwrBsMyt": 3, "TwrBsMxt": 3, "YawBrMyp": 3, "RotTorq": 3, "RootMyb1": 10, "RootMxb1": 10}
    for channel, m in channels.items():
        loads = [run[channel].values for run in runs]
        for name, method in methods.items():
            errors = [method.equivalent_load(x, m, 600) / rainflow.equivalent_load(x, m, 600) - 1 for x in loads]
            yield Row(
                f"`{channel}`, m = {m}: `{name}`", ", ".join(f"{100 * each:+.0f} %" for each in errors), "rainflow"
            )
