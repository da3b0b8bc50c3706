"""Calling the function, in winduq's own process or in a worker: `python -m winduq_external._call DESCRIPTOR`."""

import sys
from collections.abc import Callable, Mapping
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from winduq.arrays import Floats, Integers
from winduq_external._source import explained, load
from winduq_external._values import Result, to_result


class Target(NamedTuple):
    file: Path | None
    function: str | Callable[..., Any]
    vectorised: bool
    takes_seed: bool
    takes_rng: bool
    counts: tuple[str, ...]
    """The arguments that take a whole number as an integer."""


class Job(NamedTuple):
    inputs: Mapping[str, Floats]
    seeds: Integers

    def only(self, run: int) -> "Job":
        return Job({name: column[run : run + 1] for name, column in self.inputs.items()}, self.seeds[run : run + 1])


def call(function: Callable[..., Any], target: Target, job: Job) -> list[Result | str] | str:
    """Each run's result or its reason for failing. Text alone is the failure of a call that served them all."""
    if target.vectorised:
        arrays = {name: column.copy() for name, column in job.inputs.items()}
        whole = _attempt(function, arrays | ({"seed": job.seeds.copy()} if target.takes_seed else {}))
        return whole if isinstance(whole, str) else _split(whole, len(job.seeds))
    columns = {name: column.tolist() for name, column in job.inputs.items()}
    for name in columns.keys() & target.counts:
        columns[name] = [int(value) if value.is_integer() else value for value in columns[name]]
    results = []
    for run, seed in enumerate(job.seeds.tolist()):
        arguments: dict[str, Any] = {name: column[run] for name, column in columns.items()}
        if target.takes_seed:
            arguments["seed"] = seed
        if target.takes_rng:
            arguments["rng"] = np.random.default_rng(seed)
        results.append(_attempt(function, arguments))
    return results


def _attempt(function: Callable[..., Any], arguments: Mapping[str, Any]) -> Result | str:
    try:
        return to_result(function(**arguments))
    except (Exception, SystemExit) as error:
        return explained(error)


def _split(whole: Result, runs: int) -> list[Result | str] | str:
    for name, values in whole.channels.items():
        if values.shape[:1] != (runs,):
            return f"'{name}' has the shape {values.shape}, but a vectorised function gives (runs,) or (runs, times)"
    columns = whole.channels.items()
    return [Result({name: values[run] for name, values in columns}, whole.time, whole.units) for run in range(runs)]


def _serve(connection: Connection) -> None:
    sys.path[:] = connection.recv()
    try:
        target: Target = connection.recv()
        function = load(target.file, target.function)
    except Exception as error:
        connection.send(str(error))
        return
    connection.send("")
    while True:
        connection.send(call(function, target, connection.recv()))
        sys.stdout.flush()


if __name__ == "__main__":
    # Under its own name, so that both sides know the classes that cross the connection as the same.
    from winduq_external import _call

    try:  # noqa: SIM105
        _call._serve(Connection(int(sys.argv[1])))
    except (EOFError, ConnectionError):
        pass
