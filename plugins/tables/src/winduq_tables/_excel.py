"""Tables in Excel workbooks."""

import warnings
import zipfile
from collections.abc import Iterator
from datetime import timedelta
from itertools import chain, islice
from pathlib import Path
from typing import Any

import attrs
import openpyxl

from winduq import InputError, option, suggest
from winduq.arrays import Integers
from winduq.protocols.reader import check_size
from winduq_tables._grid import GridReader
from winduq_tables._header import WINDOW, Row, find_header, is_value
from winduq_tables._table import Column, damaged_as

_LARGEST_UNPACKED = 2**30


@attrs.frozen(kw_only=True)
class Excel(GridReader):
    """Formulas are read by the values that the spreadsheet last saved."""

    sheet: str | None = option(None, doc="The sheet's name. By default, the first visible one that holds a table.")

    def load(self, path: Path, wanted: tuple[str, ...]) -> tuple[list[Column], Integers]:
        with damaged_as("an xlsx workbook"), path.open("rb") as file, warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions, never about values
            check_size(path, sum(member.file_size for member in zipfile.ZipFile(file).infolist()), _LARGEST_UNPACKED)
            sheet = self._sheet(openpyxl.load_workbook(file, read_only=True, data_only=True))
            header = find_header(list(islice(_rows(sheet, 0), WINDOW)), self.header)
            columns, lines = self.to_columns(header, _rows(sheet, len(header.cells)), wanted)
        return columns, lines

    def _sheet(self, book: Any) -> Any:
        sheets = {sheet.title: sheet for sheet in book.worksheets}
        if self.sheet is not None:
            if self.sheet not in sheets:
                raise InputError(f"there is no sheet '{self.sheet}'. {suggest(self.sheet, sheets)}")
            return sheets[self.sheet]
        visible = [sheet for sheet in sheets.values() if sheet.sheet_state == "visible"]
        return next(chain(filter(_has_table, visible), visible))


def _has_table(sheet: Any) -> bool:
    """A cover sheet has none: at most a date or a version, and no row of values under another row."""
    rows = list(islice(_rows(sheet, 0), WINDOW))[1:]
    counts = [sum(map(is_value, row.cells)) for row in rows]
    return sum(counts) > 2


def _rows(sheet: Any, width: int) -> Iterator[Row]:
    sheet.reset_dimensions()  # the size that a sheet declares is often wrong
    for line, values in enumerate(sheet.iter_rows(values_only=True), start=1):
        if any(cells := [_text(value) for value in values]):
            yield Row(line, cells + [""] * (width - len(cells)))


def _text(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, timedelta):
        return repr(value.total_seconds())
    text = str(value).strip()
    # A fourth decimal keeps 1.234 from passing for a number with a thousands point.
    return text + "0" if isinstance(value, float) and text[-4:-3] == "." and "e" not in text else text
