"""The study of Avendaño-Valencia, Abdallah and Chatzi at full size, and the example `wake`."""

import shutil

import numpy as np
from scipy.interpolate import RBFInterpolator

import winduq
from tests.benchmarks import board
from tests.benchmarks.board import ROOT, Row, table

STUDY = ROOT / "tests" / "studies" / "avendano-valencia.toml"
CASES = ("upwind", "3D", "8D")
FACTORS = ("wind_speed", "turbulence_intensity", "shear")


@table("performance", "The wake example", long=True)
def wake_example(work):
    """`winduq run` on the example `wake`, from an empty results folder."""
    shutil.rmtree(work / "out", ignore_errors=True)
    run = board.winduq("run", winduq.create("example", "wake").write(work), out=work / "out")
    took = f"{run.seconds:.0f} s ({run.cpu_seconds:.0f} s of processor time)"
    yield Row(f"{run.summary['runs']['simulated']} runs, fit and tests", took, "", "under 180 s", run.seconds < 180)


@table("validation", "Avendaño-Valencia et al. at full size", long=True)
def avendano_valencia(work):
    """`winduq run tests/studies/avendano-valencia.toml`: 1,296 series and a baseline of 690, each of 1,800 s.

    The paper's findings stand beside ours; [its page](papers/avendano-valencia.md) discusses them. Three figures in a
    row are for 7, 11.5 and 20 m/s unless the row says otherwise.
    """
    run = board.winduq("run", STUDY, out=work)
    took = f"{run.seconds / 60:.1f} min ({run.cpu_seconds / 60:.1f} min of processor time)"
    complete = run.summary["runs"]["simulated"] == 1986
    yield Row("time", took, "", "under 15 min", complete and run.seconds < 900)
    yield Row("peak memory", f"{run.megabytes / 1024:.1f} GB", "", "under 4 GB", run.megabytes < 4096)
    yield from findings(winduq.Results.load(work))


def findings(results):
    steps = results.summary["steps"]
    runs = results["runs"][["tower_3", "blade_10", "rotor_wind", "rotor_wind_std", *FACTORS]].to_dataframe()
    runs = runs[runs["failure"] == ""]
    yield Row("model", steps["vibration"]["structure"], "order 28, 7 functions, 3,136 → 400, 10 × 5")
    yield Row("failed runs", str(results.summary["runs"]["failed"]))
    yield from _load_ratios(runs)
    yield from _coefficients(steps)
    yield from _distances(runs, results["vibration"])
    yield from _rotor_averages(runs, results["baseline"])


def _listed(values, form):
    return ", ".join(format(value, form) for value in values)


def _load_ratios(runs):
    means = runs.groupby(["case", "turbulence_intensity", "wind_speed"])[["tower_3", "blade_10"]].mean()
    papers = {
        "tower_3": ["higher, higher, lower", "higher, lower, lower", "higher, lower, lower"],
        "blade_10": ["higher, lower, lower", "lower, lower, lower", "lower, lower, lower"],
    }
    for load, claims in papers.items():
        for case in CASES[1:]:
            for intensity, claim in zip((0.05, 0.1, 0.2), claims, strict=True):
                ratios = means.loc[case, intensity][load] / means.loc["upwind", intensity][load]
                what = f"{load.partition('_')[0]} DEL, {case} over upwind, {100 * intensity:g} % turbulence"
                yield Row(what, _listed(ratios, ".2f"), claim)


def _coefficients(steps):
    papers = {
        "tower_3@upwind": "turbulence dominates; shear is unimportant",
        "tower_3@3D": "the same",
        "blade_10@upwind": "all three alike, wind speed just ahead",
        "blade_10@3D": "wind speed dominates",
    }
    for output, claim in papers.items():
        both = [
            f"{name.upper()} {_listed([steps[name]['coefficient'][output][each]['value'] for each in FACTORS], '.2f')}"
            for name in ("src", "srrc")
        ]
        load, case = output.split("@")
        yield Row(f"{load.partition('_')[0]}, {case}: wind speed, turbulence, shear", "; ".join(both), claim)


def _distances(runs, tested):
    runs = runs.assign(
        novel=tested["novel"].values,
        **{str(name): tested["distance"].sel(measure=name).values for name in tested["measure"].values},
    )
    medians = runs.groupby(["case", "wind_speed"])[["parameters", "predictions"]].median()
    for case, claim in zip(CASES, ("larger in low wind", "largest, in low wind", "raised"), strict=True):
        yield Row(
            f"median distance of parameters, {case}",
            _listed(medians.loc[case]["parameters"], ",.0f").replace(", ", "; "),
            claim,
        )
    for case in CASES:
        yield Row(
            f"median distance of predictions, {case}", _listed(medians.loc[case]["predictions"], ".1f"), "alike in all"
        )
    flagged = runs[runs["shear"] == 0.2].groupby(["case", "wind_speed"])["novel"].mean()
    for case in CASES:
        yield Row(f"past a threshold at the baseline's shear, {case}", f"{_listed(100 * flagged.loc[case], '.0f')} %")


def _rotor_averages(runs, baseline):
    """Predict each DEL, as free wind would give it, from the mean and spread of the rotor-averaged wind."""

    def place(each):
        return np.column_stack([each["rotor_wind"] / 2, np.log(each["rotor_wind_std"] / each["rotor_wind"])])

    baseline, runs = baseline.isel(run=baseline["failure"].values == ""), runs[runs["shear"] == 0.2]
    for load, claim in ("tower_3", "not enough in a wake"), ("blade_10", "enough, except in low wind and turbulence"):
        free_wind = RBFInterpolator(place(baseline), np.log(baseline[load].values), smoothing=0.1)
        errors = np.log(runs[load]) - free_wind(place(runs))
        typical = (errors**2).groupby([runs["case"], runs["wind_speed"]]).mean() ** 0.5
        for case in CASES:
            what = f"{load.partition('_')[0]} DEL from rotor-averaged wind, RMS log error, {case}"
            yield Row(what, f"{_listed(100 * typical.loc[case], '.0f')} %", claim * (case != "upwind"))
