"""A table of measurements: one row for each record, with its conditions and what was observed."""

from collections.abc import Mapping
from difflib import get_close_matches
from pathlib import Path

import attrs
import numpy as np
import xarray as xr

from winduq import InputError, suggest
from winduq.arrays import Floats, Integers
from winduq.protocols import Feature
from winduq.protocols.simulator import find_input
from winduq.protocols.step import Context
from winduq.units import convert
from winduq_workflow.columns import Columns
from winduq_workflow.records import observe_file

RECORD_SECONDS = 600.0
_LABELS = ("file", "time", "case", "seed")


@attrs.frozen(eq=False)
class Measurements:
    """Every array and sequence has one item for each record, in the order of the file."""

    columns: Columns
    conditions: Mapping[str, Floats]
    """Input → its value in the simulator's unit; NaN where a lenient table has none."""
    values: Mapping[str, Floats]
    """Output → its column, in the unit that the table declares."""
    files: tuple[Path | None, ...]
    cases: tuple[str, ...]
    """"" where the table has no `case`."""
    time: Floats
    """Seconds from the first record's start."""
    start: np.datetime64 | None
    """The first record's date, where `time` holds dates."""
    seeds: Integers | None
    """The wind seed of each record, in the rare case that it is known."""
    channel_units: Mapping[str, str]
    lenient: bool

    @classmethod
    def read(
        cls, path: Path, context: Context, *, lenient: bool = False, outputs: tuple[str, ...] = ()
    ) -> "Measurements":
        """Read and check the table. `outputs` adds to the study's. If `lenient`, a bad record is only a note."""
        outputs = (*context.outputs, *outputs)
        inputs = tuple(context.simulator.inputs) if context.has_simulator else tuple(context.conditions)
        known = list(dict.fromkeys([*_LABELS, *inputs, *outputs, *context.space.names]))
        columns = Columns.read(path, known)
        given = [
            name for name in columns.names if name not in (*_LABELS, *outputs) and not _is_remark(columns, name, known)
        ]
        for name in given:
            _check_input(columns, name, context, inputs, outputs)
        time, start = _times(columns)
        return cls(
            columns=columns,
            conditions={name: _condition(columns, name, context, lenient) for name in given},
            values={name: columns.numbers(name) for name in columns.names if name in outputs},
            files=_files(columns, lenient),
            cases=_cases(columns),
            time=time,
            start=start,
            seeds=columns.numbers("seed", complete=True).astype(np.int64) if "seed" in columns.names else None,
            channel_units=(context.simulator.channels or {}) if context.has_simulator else {},
            lenient=lenient,
        )

    def __len__(self) -> int:
        return len(self.columns)

    def can_observe(self, output: str) -> bool:
        return output in self.values or "file" in self.columns.names

    def inputs(self, record: int) -> dict[str, float]:
        return {name: float(column[record]) for name, column in self.conditions.items()}

    def observe(
        self, record: int, outputs: Mapping[str, Feature | None], units: Mapping[str, str] | None = None
    ) -> tuple[dict[str, xr.DataArray], list[str]]:
        """One record's outputs, each a number or a curve, and notes on those that are left out.

        A value in the table comes before one from the record's file. It is converted to the output's unit in `units`.
        """
        observed = {}
        for name in outputs:
            if name in self.values and np.isfinite(value := self.values[name][record]):
                observed[name] = xr.DataArray(self._converted(name, value, (units or {}).get(name, "")))
        wanted = {name: feature for name, feature in outputs.items() if name not in observed and feature is not None}
        file = self.files[record]
        notes: list[str] = []
        if wanted and file is not None:
            try:
                from_file, notes = observe_file(file, wanted, self.channel_units, self.lenient)
            except InputError as error:
                raise InputError(f"{self.columns.place(record)}: {error}") from error
            observed |= from_file
        elif missing := [name for name in outputs if name not in observed]:
            notes = [f"no value of {', '.join(missing)}"]
        return observed, notes

    def _converted(self, name: str, value: float, unit: str) -> float:
        try:
            return float(convert(np.asarray(value), self.columns.unit(name), unit))
        except InputError as error:
            raise InputError(f"{self.columns.path}, column '{name}': {error}") from error


def _is_remark(columns: Columns, name: str, known: list[str]) -> bool:
    """Text under a name like no known one cannot be a misspelt input or output."""
    is_text = columns.table[name].dtype.kind in "OU" and not columns.is_numeric(name)
    return is_text and not get_close_matches(name.casefold(), [each.casefold() for each in known])


def _check_input(
    columns: Columns, name: str, context: Context, inputs: tuple[str, ...], outputs: tuple[str, ...]
) -> None:
    if name in context.space:
        hint = f"'{name}_offset'" if f"{name}_offset" in inputs else "an offset"
        raise InputError(
            f"{columns.path}: '{name}' is both a column and a parameter. Make {hint} the parameter instead."
        )
    if name not in inputs and not (context.has_simulator and find_input(context.simulator, name)):
        hint = suggest(name, [*_LABELS, *outputs, *inputs])
        raise InputError(f"{columns.path}: the column '{name}' is neither an input nor an output. {hint}")


def _condition(columns: Columns, name: str, context: Context, lenient: bool) -> Floats:
    values = columns.numbers(name, context.unit(name), complete=not lenient)
    spec = find_input(context.simulator, name) if context.has_simulator else None
    if spec is None:
        return values
    outside = (values < spec.low) | (values > spec.high)
    if outside.any() and not lenient:
        row = int(outside.argmax())
        raise InputError(f"{columns.place(row)}: {name} = {values[row]:g} is outside {spec.low:g} to {spec.high:g}")
    return np.where(outside, np.nan, values)


def _files(columns: Columns, lenient: bool) -> tuple[Path | None, ...]:
    if "file" not in columns.names:
        return (None,) * len(columns)
    files = tuple(_find(columns.path.parent, name) if name else None for name in columns.labels("file"))
    absent = [row for row, file in enumerate(files) if file is not None and not file.is_file()]
    if absent and (not lenient or len(absent) == len(files)):
        raise InputError(f"{columns.place(absent[0])}: there is no file {files[absent[0]]}")
    return files


def _find(folder: Path, name: str) -> Path:
    """A table from Windows has its separators, and need not match the letter case of the file."""
    path = folder / name.replace("\\", "/")
    if path.exists() or not path.parent.is_dir():
        return path
    alike = [each for each in path.parent.iterdir() if each.name.casefold() == path.name.casefold()]
    return alike[0] if len(alike) == 1 else path


def _cases(columns: Columns) -> tuple[str, ...]:
    if "case" not in columns.names:
        return ("",) * len(columns)
    cases = columns.labels("case")
    if "" in cases:
        raise InputError(f"{columns.place(cases.index(''))}: 'case' has no value")
    return tuple(cases)


def _times(columns: Columns) -> tuple[Floats, np.datetime64 | None]:
    if "time" not in columns.names:
        return np.arange(len(columns), dtype=np.float64) * RECORD_SECONDS, None
    stamps = columns.table["time"].values
    if stamps.dtype.kind != "M":
        seconds = columns.numbers("time", "s", complete=True)
        return seconds - seconds[0], None
    if np.isnat(stamps).any():
        raise InputError(f"{columns.place(int(np.isnat(stamps).argmax()))}: 'time' has no value")
    return (stamps - stamps[0]) / np.timedelta64(1, "s"), stamps[0]
