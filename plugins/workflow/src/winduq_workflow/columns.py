"""The columns of a user's table, matched to a study's names and converted to its units."""

from collections.abc import Iterable
from functools import cached_property
from pathlib import Path

import attrs
import numpy as np
import xarray as xr

import winduq
from winduq import InputError
from winduq.arrays import Floats, Integers
from winduq.protocols.reader import fold
from winduq.units import convert

_NAMELESS_FIRST = "column_1"


@attrs.frozen(eq=False)
class Columns:
    path: Path
    table: xr.Dataset

    @classmethod
    def read(cls, path: Path, known: Iterable[str]) -> "Columns":
        """A column that differs from a known name only in case or spaces takes that name."""
        table, known = winduq.read_table(path), list(known)
        if not table.sizes.get("row"):
            raise InputError(f"{path} has no rows")
        if _has_row_numbers(table):
            table = table.drop_vars(_NAMELESS_FIRST)
        names: dict[str, str] = {}
        for column in map(str, table.data_vars):
            alike = [name for name in known if fold(name) == fold(column)]
            name = alike[0] if len(alike) == 1 else column
            if name in names.values():
                raise InputError(f"{path} has two columns for '{name}'")
            names[column] = name
        return cls(path, table.rename(names))

    def __len__(self) -> int:
        return self.table.sizes["row"]

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(map(str, self.table.data_vars))

    @property
    def lines(self) -> Integers:
        return self.table["row"].values

    def place(self, row: int) -> str:
        return f"{self.path}, line {self.lines[row]}"

    def unit(self, name: str) -> str:
        return str(self.table[name].attrs.get("units", ""))

    def is_numeric(self, name: str) -> bool:
        """Whether most of its cells are numbers: a stray word must be an error, and not make the column a label."""
        values = self.table[name].values
        return values.dtype.kind in "fiu" or 2 * sum(_number(cell) is not None for cell in values) > len(values)

    def numbers(self, name: str, unit: str = "", *, complete: bool = False) -> Floats:
        """The column in `unit`. A missing value is NaN or, if it must be `complete`, an error."""
        values = self.table[name].values
        if values.dtype.kind not in "fiub":
            cells = [_number(cell) for cell in values]
            if None in cells:
                row = cells.index(None)
                raise InputError(f"{self.place(row)}: '{name}' is {str(values[row])!r:.40}, which is not a number")
            values = np.array(cells)
        values = np.where(np.isfinite(values), values, np.nan).astype(float)
        if complete and np.isnan(values).any():
            raise InputError(f"{self.place(int(np.isnan(values).argmax()))}: '{name}' has no value")
        try:
            return np.asarray(convert(values, self.unit(name), unit))
        except InputError as error:
            raise InputError(f"{self.path}, column '{name}': {error}") from error

    def labels(self, name: str) -> list[str]:
        """The column as text, so that the case 935 is "935", and a missing one is ""."""
        return [_label(cell) for cell in self.table[name].values]


def _has_row_numbers(table: xr.Dataset) -> bool:
    """pandas and R save a table with its row numbers in a first column that has no name."""
    if list(table.data_vars)[:1] != [_NAMELESS_FIRST] or "column_2" in table:
        return False
    values = table[_NAMELESS_FIRST].values
    return values.dtype.kind in "fiu" and bool((values == np.round(values)).all())


def _number(cell: object) -> float | None:
    try:
        return float(str(cell).strip() or "nan")
    except ValueError:
        return None


def _label(cell: object) -> str:
    if isinstance(cell, float):
        return "" if np.isnan(cell) else f"{cell:.15g}"
    return "" if cell is None else str(cell).strip()
