"""Studies on the user's own function, program and deck, from the study to the store."""

import shutil
import sys
from pathlib import Path

import numpy as np
import pytest

import winduq

STAND_IN = Path(__file__).parents[1] / "plugins/openfast/tests/stand_in.py"
UNIT = {"dist": "uniform", "low": 0, "high": 1}


def study(simulator, size, channel="y", **tables):
    return {
        "simulator": simulator,
        "parameters": {"a": UNIT, "b": UNIT},
        "outputs": {"result": {"use": "mean" if channel != "y" else "value", "channel": channel}},
        "steps": {"runs": {"do": "sample", "design": {"use": "lhs", "size": size}}},
        **tables,
    }


def simulated(table, out):
    return winduq.run(table, out=out).summary["runs"]["simulated"]


def test_a_study_survives_crashes_hangs_and_nan_and_says_where(tmp_path):
    (tmp_path / "model.py").write_text(
        "import os, time\n"
        "def model(a, b):\n"
        "    if a > 0.98: time.sleep(60)\n"
        "    if a > 0.96: os._exit(9)\n"
        "    if a > 0.93: raise ValueError('no convergence')\n"
        "    return float('nan') if a > 0.9 else a + b\n"
    )
    table = study({"use": "python", "file": tmp_path / "model.py", "function": "model", "time_limit": 1}, 100)
    results = winduq.run(table, out=tmp_path / "out")
    runs = results["runs"]
    good = runs.failure.values == ""
    np.testing.assert_array_equal(good, runs.a.values <= 0.9)
    np.testing.assert_allclose(runs.result.values[good], (runs.a + runs.b).values[good])
    report = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    for reason in ("time limit of 1 s", "ended with status 9", "no convergence", "is NaN"):
        assert reason in report
    assert any("cluster" in warning for warning in results.summary["steps"]["runs"]["warnings"])


def test_a_program_that_always_fails_stops_the_study_with_its_log(tmp_path):
    script = f"echo {{{{a}}}} {{{{b}}}} >> {tmp_path}/calls; echo 'no licence' >&2; exit 1"
    with pytest.raises(winduq.RunError, match="Its log ends:\n  no licence"):
        winduq.run(study({"use": "command", "command": ["sh", "-c", script], "output": "y.csv"}, 200), out=tmp_path)
    assert len((tmp_path / "calls").read_text().splitlines()) < 100


def test_editing_a_module_that_the_function_imports_invalidates_its_runs(tmp_path):
    (tmp_path / "model.py").write_text("import gain_of_model\ndef model(a, b): return gain_of_model.GAIN * a + b")
    table, counts = study({"use": "python", "file": tmp_path / "model.py", "function": "model"}, 5), []
    for gain in (2, 2, 3):
        (tmp_path / "gain_of_model.py").write_text(f"GAIN = {gain}")
        counts.append(simulated(table, tmp_path / "out"))
    assert counts == [5, 0, 5]


def test_editing_a_file_that_the_deck_includes_invalidates_its_runs(shared, tmp_path):
    deck = shutil.copytree(shared / "data/nrel-5mw", tmp_path / "deck", copy_function=shutil.copyfile)
    program = tmp_path / "stand-in"
    program.write_text(f"#!{sys.executable}\n{STAND_IN.read_text('utf-8')}", "utf-8")
    program.chmod(0o755)
    simulator = {"use": "openfast", "turbine": deck / "NREL-5MW.fst", "duration": 1, "transient": 0}
    simulator |= {"executable": program, "controller_library": program}
    conditions = {"wind_speed": 9, "turbulence_intensity": 0.1}
    parameters = {"ElastoDyn": {"NacMass": {"dist": "uniform", "low": 2e5, "high": 3e5}}}
    table = study(simulator, 2, "TwrBsMyt", conditions=conditions, parameters=parameters)
    runs = winduq.run(table, out=tmp_path / "out")["runs"]
    np.testing.assert_allclose(runs.result, runs["ElastoDyn.NacMass"] / 2)  # the stand-in writes NacMass × time
    table["outputs"]["more"] = {"use": "std", "channel": "RootMyc3"}
    simulator["time_limit"] = 500
    assert simulated(table, tmp_path / "out") == 0
    with (deck / "Airfoils/DU21_A17_coords.txt").open("a") as file:
        file.write("! edited\n")
    assert simulated(table, tmp_path / "out") == 2
