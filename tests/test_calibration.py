"""The calibration studies against their published results, and the example against its truth."""

import subprocess
import sys

import numpy as np
import pytest

import winduq
from tests.benchmarks import calibration


@pytest.mark.parametrize("table", [calibration.danaero, calibration.new_mexico])
def test_the_papers_tables_are_reproduced(shared, table):
    assert [row for row in table() if row.met is not None and not row.met] == []


def test_the_example_finds_its_truth_and_its_polars_can_be_used_again(tmp_path):
    subprocess.run([sys.executable, "-m", "winduq", "example", "polars", tmp_path], check=True)
    results = winduq.run(tmp_path / "study.toml", out=tmp_path / "out", set={"steps.fit.sampler": "smc"})
    fit, summary = results["fit"], results.summary["steps"]
    assert set(summary["drivers"]["influential"]) == {"lift_root", "lift_middle", "lift_tip"}
    assert summary["fit"]["warnings"] == []
    for name, truth in {"lift_root": 0.12, "lift_middle": -0.08, "lift_tip": -0.15}.items():
        found = summary["fit"]["posterior"][name]
        assert abs(found["mean"] - truth) < 3 * found["std"] < 0.05
    study = winduq.Study.from_file(tmp_path / "study.toml", {"simulator.polars": str(tmp_path / "out/fit-polars.csv")})
    series = study.simulator.simulate({"wind_speed": 9, "rotor_speed": 16}, np.zeros(1, dtype=int), [])
    again = [series[name].mean().item() for name in fit["output"].values]
    assert again == pytest.approx(fit["simulator"].sel(case="moderate").values)
