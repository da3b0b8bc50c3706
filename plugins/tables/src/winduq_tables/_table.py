"""What every format shares: from typed columns to a table or a time series."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import attrs
import numpy as np
import xarray as xr
from numpy.typing import NDArray

from winduq import InputError, option, suggest
from winduq.arrays import Floats, Integers
from winduq.protocols.reader import SeriesReader, fold, series
from winduq.units import convert
from winduq_tables._missing import without_markers

TIME_NAMES = ("time", "timestamp", "date_time", "datetime", "date/time", "date", "time_s", "t", "seconds", "zeit")
_SERIAL_DAYS = (25569, 73051)  # 1970 to 2100, as spreadsheets count days
_SECOND = np.timedelta64(1, "s")


@attrs.frozen(eq=False)
class Column:
    """Values are floats, datetime64, timedelta64 (times of day) or text."""

    name: str
    unit: str
    values: NDArray[Any]

    @property
    def kind(self) -> str:
        return self.values.dtype.kind

    @property
    def names_time(self) -> bool:
        return fold(self.name) in TIME_NAMES


@attrs.frozen(kw_only=True)
class TableReader(SeriesReader, ABC):
    time: str | None = option(None, doc="The column that holds a series' time, if its name does not show it.")
    dt: float | None = option(None, above=0, doc="The time step of a series that has no time column, s.")
    missing: tuple[float, ...] | None = option(
        None, doc="The numbers that stand for a missing value. By default, -999 and its like where they cannot be data."
    )

    @abstractmethod
    def load(self, path: Path, wanted: tuple[str, ...]) -> tuple[list[Column], Integers]:
        """The columns and each row's line number. A fault in a column that is not `wanted` may be passed over."""

    def read_table(self, path: Path) -> xr.Dataset:
        columns, lines = self._columns(path, ())
        columns = [_as_seconds(_as_dates(column, longest_step=np.inf)) for column in columns]
        variables = {
            "row_" if column.name == "row" else column.name: ("row", column.values, {"units": column.unit})
            for column in columns
        }
        return xr.Dataset(variables, {"row": lines})

    def read(self, path: Path) -> xr.Dataset:
        wanted = (*self.channels, *([self.time] if self.time else TIME_NAMES)) if self.channels else ()
        columns, _ = self._columns(path, wanted)
        clock = self._time_column(columns, path)
        columns = [column for column in columns if column is not clock and column.kind == "f"]
        if not columns:
            raise InputError(f"{path} has no column of numbers besides its time")
        time = self._seconds(clock, len(columns[0].values), path)
        order = slice(None, None, -1 if time is not None and (np.diff(time) < 0).all() else 1)
        picked = self.pick([column.name for column in columns], path)
        channels = {name: (columns[place].values[order], columns[place].unit) for name, place in picked.items()}
        return series(path, None if time is None else time[order], channels)

    def _columns(self, path: Path, wanted: tuple[str, ...]) -> tuple[list[Column], Integers]:
        try:
            columns, lines = self.load(path, wanted)
        except InputError as error:
            if str(path) in error.problem:
                raise
            raise InputError(f"{path}{',' if error.problem.startswith('line') else ':'} {error.problem}") from error
        if not len(lines):
            raise InputError(f"{path} has no rows of data")
        numeric = {at: each.values for at, each in enumerate(columns) if each.kind == "f" and not each.names_time}
        for at, values in zip(numeric, without_markers(list(numeric.values()), self.missing), strict=True):
            columns[at] = attrs.evolve(columns[at], values=values)
        return _with_clock_joined(_distinct(columns, path)), lines

    def _time_column(self, columns: list[Column], path: Path) -> Column | None:
        by_name = {column.name: column for column in columns}
        if self.time is not None:
            if self.time not in by_name:
                raise InputError(f"{path} has no column '{self.time}'. {suggest(self.time, by_name)}")
            return by_name[self.time]
        named = [column for column in columns if column.names_time]
        # `t` may be anything, such as a temperature, where something else tells the time.
        named.sort(key=lambda column: (column.name.casefold() != "time", len(column.name) == 1))
        dated = [column for column in columns if column.kind in "Mm"]
        return next(iter([each for each in named if len(each.name) > 1] + dated + named), None)

    def _seconds(self, clock: Column | None, rows: int, path: Path) -> Floats | None:
        if self.dt is not None:
            return self.dt * np.arange(rows, dtype=float)
        if clock is None:
            return None
        clock = _as_seconds(_as_dates(clock, longest_step=1e-4))
        values = clock.values
        if values.dtype.kind == "M":
            return (values - values[~np.isnat(values)].min(initial=np.datetime64("2262-01-01"))) / _SECOND
        if values.dtype.kind != "f":
            raise InputError(f"{path}: the column '{clock.name}' holds text such as {values[0]!r:.40}, not times")
        try:
            return convert(values, clock.unit.strip("-"), "s")
        except InputError as error:
            raise InputError(f"{path}, column '{clock.name}': {error.problem}") from error


@contextmanager
def damaged_as(kind: str) -> Iterator[None]:
    """The libraries behind binary formats raise errors of every class on a bad file."""
    try:
        yield
    except (InputError, PermissionError, ImportError):
        raise
    except Exception as error:
        raise InputError(f"this is not {kind}, or it is damaged ({str(error) or type(error).__name__:.200})") from error


def _as_dates(column: Column, longest_step: float) -> Column:
    """A time column that a spreadsheet left as its count of days, as dates. Any other column passes."""
    days = column.values
    if column.kind != "f" or column.unit or not column.names_time:
        return column
    if not ((days > _SERIAL_DAYS[0]) & (days < _SERIAL_DAYS[1])).all():
        return column
    whole = (days == np.rint(days)).all() and "date" not in column.name.casefold()
    if whole or (days.size > 1 and np.median(np.abs(np.diff(days))) > longest_step):
        return column
    unit, per_day = ("s", 86400) if np.isinf(longest_step) else ("ms", 86400e3)
    dates = np.rint((days - _SERIAL_DAYS[0]) * per_day).astype(np.int64).astype(f"datetime64[{unit}]")
    return attrs.evolve(column, values=dates.astype("datetime64[us]"))


def _as_seconds(column: Column) -> Column:
    """Times of day, which may pass midnight, as seconds from the first. Any other column passes."""
    if column.kind != "m":
        return column
    seconds = column.values / _SECOND
    known = seconds[np.isfinite(seconds)]
    seconds[np.isfinite(seconds)] = known - known[:1] + 86400 * np.cumsum(np.diff(known, prepend=known[:1]) < -43200)
    return Column(column.name, "s", seconds)


def _distinct(columns: list[Column], path: Path) -> list[Column]:
    kept: dict[str, Column] = {}
    for column in columns:
        first = kept.setdefault(column.name, column)
        if first is not column and not xr.Variable("row", first.values).equals(xr.Variable("row", column.values)):
            raise InputError(f"{path} has two different columns named '{column.name}'. Rename one.")
    return list(kept.values())


def _with_clock_joined(columns: list[Column]) -> list[Column]:
    """A column of days and one of times of day become one, under the name of the second."""
    clocks = [column for column in columns if column.kind == "m" and not _is_days(column)]
    days = list(filter(_is_days, columns))
    if len(clocks) != 1 or len(days) != 1:
        return columns
    joined = Column(clocks[0].name, "", days[0].values + clocks[0].values)
    return [joined if column is clocks[0] else column for column in columns if column is not days[0]]


def _is_days(column: Column) -> bool:
    return column.kind in "Mm" and not (column.values > column.values.astype(f"{column.kind}8[D]")).any()
