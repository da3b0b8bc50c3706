import math
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import winduq
from winduq import InputError
from winduq.testing import conformance


def python(function, **options):
    return winduq.create("simulator", "python", function=function, **options)


def noisy(a, rng):
    return {"time": [0, 1], "y": a + rng.normal(size=2)}


test_conformance = conformance("simulator", {"use": "python", "function": noisy}, inputs={"a": 1})


def test_inputs_come_from_the_arguments_and_the_declaration(run):
    def model(a, b=2, count=3, label="x", limit=None):
        return min(sum(a * b for _ in range(count)), limit or math.inf)

    simulator = python(model, inputs={"a": {"unit": "m", "low": 0}}, units={"y": "kN"})
    assert {name: (each.unit, each.default) for name, each in simulator.inputs.items()} == {
        "a": ("m", None),
        "b": ("", 2),
        "count": ("", 3),
    }
    assert not simulator.stochastic
    result = run(simulator, a=[1, 2], limit=[100, 10])
    assert result.y.values.tolist() == [6, 10]
    assert result.y.units == "kN"
    with pytest.raises(InputError, match="outside its valid range"):
        run(simulator, a=[-1])


def test_an_argument_annotated_as_an_integer_gets_one(run):
    def model(count: int):
        return sum(range(count))

    assert run(python(model), count=[4]).y.item() == 6


def test_keywords_take_any_input_until_some_are_declared(run):
    assert run(python(lambda **x: sum(x.values())), p=[1], q=[2]).y.item() == 3
    with pytest.raises(InputError, match="'q' is not an input"):
        run(python(lambda **x: 0, inputs={"p": {}}), p=[1], q=[2])


TIME = np.arange(4) / 2


@pytest.mark.parametrize(
    ("function", "options"),
    [
        (lambda a: {"time": TIME, "y": a * TIME}, {}),
        (lambda a: a * TIME, {"dt": 0.5}),
        (lambda a: pd.DataFrame({"Time": TIME, "y": a * TIME}), {}),
        (lambda a: pd.DataFrame({"y": a * TIME}, pd.Index(TIME, name="time")), {}),
        (lambda a: xr.Dataset({"y": ("time", 1e3 * a * TIME, {"units": "N"})}, {"time": TIME}), {"units": {"y": "kN"}}),
        (lambda a: {"time": TIME, "y": a[:, None] * TIME}, {"vectorised": True}),
    ],
)
def test_every_form_of_series_gives_the_same_batch(run, function, options):
    result = run(python(function, **options), a=[1, 3])
    np.testing.assert_array_equal(result.time, TIME)
    np.testing.assert_allclose(result.y, [TIME, 3 * TIME])


@pytest.mark.parametrize("vectorised", [False, True])
def test_exceptions_and_nan_fail_their_own_run_alone(run, vectorised):
    def model(a):
        if np.any(a == 2):
            raise ValueError("no convergence")
        return np.where(a == 3, np.nan, a)

    result = run(python(model, vectorised=vectorised), a=[1, 2, 3, 4])
    failures = result.failure.values.tolist()
    assert failures[1].startswith("ValueError: no convergence (test_python.py, line")
    assert [failures[0], *failures[2:]] == ["", "'y' is NaN", ""]
    np.testing.assert_array_equal(result.y, [1, np.nan, np.nan, 4])


def test_a_result_that_is_no_number_is_a_failure(run):
    assert "is None, and must be a real number" in run(python(lambda a: None), a=[1]).failure.item()
    assert "must be a real number" in run(python(lambda a: a**0.5), a=[-1]).failure.item()


def test_a_global_generator_is_safe_from_other_threads(run):
    def model(seed):
        np.random.seed(seed)  # noqa: NPY002
        return sum(np.random.rand(5000).sum() for _ in range(50))  # noqa: NPY002

    simulator = python(model)
    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(lambda seed: run(simulator, seeds=[seed]).y.item(), range(8)))
    assert together == [model(seed) for seed in range(8)]


def test_rng_is_seeded_by_the_run(run):
    simulator = python(lambda rng: rng.normal())
    assert simulator.stochastic
    assert run(simulator, seeds=[5, 9]).y.values[1] == np.random.default_rng(9).normal()


def test_a_hang_and_a_crash_fail_their_own_run_alone(run, write, tmp_path, is_gone):
    file = write(
        "model.py",
        f"""
        import os, pathlib
        def model(a):
            if a == 2:
                pathlib.Path({str(tmp_path / "pid")!r}).write_text(str(os.getpid()))
                10 ** 10 ** 10  # holds the interpreter, so only a kill stops it
            if a == 3:
                os._exit(7)
            return a
        """,
    )
    result = run(python("model", file=file, time_limit=1), a=[1, 2, 3, 4])
    assert result.failure.values.tolist() == [
        "",
        "the function was stopped at the time limit of 1 s",
        "the function ended with status 7",
        "",
    ]
    assert is_gone((tmp_path / "pid").read_text())
    np.testing.assert_array_equal(run(python("model", file=file), a=[1, 3, 4]).y, [1, np.nan, 4])


def test_a_function_object_can_have_a_time_limit(run):
    factor = 3
    assert run(python(lambda a: factor * a, time_limit=30), a=[2]).y.item() == 6


@pytest.mark.parametrize("processes", [False, True])
def test_an_edit_to_an_imported_module_takes_effect(run, write, processes):
    file = write("model.py", "from parts.gain import GAIN\ndef model(a): return GAIN * a")
    for gain in (2, 3):
        module = write("parts/gain.py", f"GAIN = {gain}")
        simulator = pickle.loads(pickle.dumps(python("model", file=file, processes=processes)))
        assert simulator.files() == [file, module]
        assert run(simulator, a=[1]).y.item() == gain


def test_a_function_of_an_importable_module(run, write, monkeypatch, tmp_path):
    file = write("importable_model.py", "def model(a): return -a")
    monkeypatch.syspath_prepend(tmp_path)
    simulator = python("importable_model:model")
    assert simulator.files() == [file]
    assert run(simulator, a=[4]).y.item() == -4


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        ("def modal(a): ...", {}, "no function 'model'. Did you mean 'modal'"),
        ("def model(a:", {}, "SyntaxError.*line 1"),
        ("\nimport absent_module", {}, r"ModuleNotFoundError.*\(model.py, line 2\)"),
        ("def model(speed): ...", {"inputs": {"sped": {}}}, "inputs.sped: .* Did you mean 'speed'"),
        ("def model(a): ...", {"time_limit": 1, "processes": False}, "needs `processes`"),
        ("def model(rng): ...", {"vectorised": True}, "takes `seed`"),
    ],
)
def test_a_bad_set_up_is_refused_at_once(write, source, options, message):
    with pytest.raises(InputError, match=message):
        python("model", file=write("model.py", source), **options)


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda a: [a, a], "give its `time`"),
        (lambda a: {"time": [0, 1], "y": [a, a, a]}, "one for each of 2 times"),
        (lambda a: {"time": [0, a], "y": [a, a]}, "batch_size = 1"),
        (lambda a: {"yy": a}, "no channel 'y'. Did you mean 'yy'"),
    ],
)
def test_results_that_fit_no_batch_are_explained(run, function, message):
    with pytest.raises(InputError, match=message):
        run(python(function), ["y"], a=[1, 2])
