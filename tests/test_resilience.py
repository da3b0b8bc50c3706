"""A study that is killed, short of disk or beset by failing runs loses nothing."""

import json
import resource
import signal
import subprocess
import sys
import time

import psutil
import pytest

import winduq

RUNS, THREADS = 160, 2
MODEL = """
import pathlib, os, time

def model(x, z, rng, trouble=0.0):
    with pathlib.Path(__file__).with_name("calls").open("a") as calls:
        calls.write(".")
    time.sleep(0.01)
    if trouble and x > 0.9:
        return os._exit(9) if z < 0.15 else time.sleep(600) if z < 0.3 else float("nan") if z < 0.6 else 1 / 0
    return x + z + rng.normal()
"""
STUDY = f"""
simulator = {{ use = "python", file = "model.py", function = "model", batch_size = 2 }}
executor = {{ use = "local", threads = {THREADS} }}
parameters.x = {{ dist = "uniform", low = 0, high = 1 }}
parameters.z = {{ dist = "uniform", low = 0, high = 1 }}
outputs.y = {{ use = "value", channel = "y" }}
steps.runs = {{ do = "sample", design = {{ use = "sobol-sequence", size = {RUNS} }} }}
"""


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "model.py").write_text(MODEL)
    (tmp_path / "study.toml").write_text(STUDY)
    (tmp_path / "calls").touch()
    return tmp_path


def start(folder, *arguments, **options):
    command = [sys.executable, "-m", "winduq", "run", "study.toml", "--out", "out", *arguments]
    return subprocess.Popen(
        command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True, **options
    )


def calls(folder):
    return (folder / "calls").stat().st_size


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.002)


def finish(folder, *arguments):
    process = start(folder, *arguments)
    log = process.communicate()[1]
    assert process.returncode == 0, log
    return winduq.Results.load(folder / "out")


def alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_killed_at_ten_moments_it_repeats_only_the_batches_in_flight(folder):
    moments = [(folder / "out/runs.sqlite").exists]
    moments += [lambda count=count: calls(folder) >= count for count in (1, 15, 40, 61, 85, 110, 131, 155)]
    moments += [(folder / "out/runs.nc").exists]
    for number, moment in enumerate(moments):
        # A shell that starts a job in the background makes it ignore Ctrl-C.
        process = start(folder, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))
        wait_for(moment)
        children = psutil.Process(process.pid).children(recursive=True)
        process.send_signal(signal.SIGINT if number % 2 else signal.SIGKILL)
        log = process.communicate()[1]
        assert (process.returncode, "carries on" in log) == ((1, True) if number % 2 else (-signal.SIGKILL, False)), log
        wait_for(lambda children=children: not any(map(alive, children)))
    resumed = finish(folder)
    # In flight: a batch of two on each thread, and the one that is being stored.
    assert calls(folder) <= RUNS + 8 * 2 * (THREADS + 1)
    assert resumed["runs"].equals(winduq.run(folder / "study.toml")["runs"])


def test_a_full_disk_ends_in_a_message_with_finished_runs_intact(folder):
    process = start(folder, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (400_000, 400_000)))
    log = process.communicate()[1]
    assert process.returncode == 1 and "disk full?" in log and "Traceback" not in log
    before = calls(folder)
    assert before - 2 * (THREADS + 1) <= finish(folder).summary["runs"]["cached"] < RUNS and before > 10


def test_with_a_tenth_of_the_runs_crashing_hanging_or_nan_it_says_which_why_and_where(folder):
    finish(folder, "--set", "conditions.trouble=1", "--set", "simulator.time_limit=3")
    step = json.loads((folder / "out/summary.json").read_text())["steps"]["runs"]
    assert step["failed"] == RUNS // 10 and all(each["inputs"]["x"] > 0.9 for each in step["failures"])
    by_z = sorted((each["inputs"]["z"], each["reason"]) for each in step["failures"])
    assert len({reason for _, reason in by_z}) == 4 and "ZeroDivisionError" in by_z[-1][1]
    assert "cluster where x is between 0.9" in step["warnings"][1]
