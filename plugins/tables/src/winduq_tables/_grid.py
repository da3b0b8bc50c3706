"""From rows of text, as CSV files and spreadsheets hold them, to typed columns."""

from collections.abc import Iterable, Sequence
from itertools import zip_longest
from typing import Any, Literal

import attrs
import numpy as np
from numpy.typing import NDArray

from winduq import InputError, option
from winduq.arrays import Integers
from winduq.protocols.reader import fold
from winduq_tables._dates import is_date, to_dates
from winduq_tables._header import Header, Row, is_value
from winduq_tables._numbers import decimal_marks, is_blank, is_number, plain_numbers, to_number
from winduq_tables._table import Column, TableReader

_MOST_CELLS = 10_000_000
_LABELS = frozenset({"case", "file", "name", "id", "label", "note", "notes", "comment", "comments", "airfoil"})
_TOTALS, _SUMMARIES = ("total", "totals", "grand total"), ("sum", "mean", "average")
_SAMPLE = 2000


@attrs.frozen(kw_only=True)
class GridReader(TableReader):
    header: int | None = option(None, low=1, doc="The line that holds the column names, if it is not found.")
    decimal: Literal[".", ","] | None = option(None, doc="The decimal mark, if the numbers leave it in doubt.")
    day_first: bool | None = option(None, doc="Whether 01/02/2024 is in February, if the dates leave it in doubt.")

    def to_columns(
        self, header: Header, rows: Iterable[Row], wanted: tuple[str, ...], likely_mark: str | None = None
    ) -> tuple[list[Column], Integers]:
        """Type the columns of the rows below `header`. `likely_mark` is the decimal mark where no number shows it."""
        body = _body(header, rows)
        lines = np.array([row.line for row in body], dtype=np.int64)
        grid = list(zip_longest(*(row.cells for row in body), fillvalue=""))
        marks = _marks(grid, likely_mark) if self.decimal is None else [self.decimal] * len(grid)
        needed, columns = set(map(fold, wanted)), []
        for place, (name, unit, cells, mark) in enumerate(zip(header.names, header.units, grid, marks, strict=False)):
            if not name and not any(cells):
                continue
            try:
                values = self._values(name, cells, lines, mark)
            except InputError:
                if not needed or fold(name) in needed:
                    raise
            else:
                columns.append(Column(name or f"column_{place + 1}", unit, values))
        return columns, lines

    def _values(self, name: str, cells: Sequence[str], lines: Integers, mark: str | None) -> NDArray[Any]:
        if mark == "." and (plain := plain_numbers(cells)) is not None:
            return plain
        filled = [cell for cell in cells[:: len(cells) // 50 + 1] if not is_blank(cell)]
        dated, numeric = (sum(map(test, filled)) for test in (is_date, is_number))
        if 2 * (dated + numeric) >= len(filled):
            try:
                values = to_dates(cells, self.day_first) if dated > numeric else _to_numbers(cells, mark)
            except InputError as error:
                raise InputError(f"in the column '{name}', {error.problem}") from error
            fault = next((at for at in np.flatnonzero(np.isnan(values)).tolist() if not is_blank(cells[at])), None)
            if fault is None:
                return values
            if fold(name) not in _LABELS:
                kind = "date" if dated > numeric else "number"
                raise InputError(f"line {lines[fault]}: {cells[fault]!r:.40} in the column '{name}' is not a {kind}")
        return np.array(cells, dtype=object)


def _to_numbers(cells: Sequence[str], mark: str | None) -> NDArray[Any]:
    known = {cell: to_number(cell, mark) for cell in dict.fromkeys(cells)}
    return np.array([known[cell] for cell in cells], dtype=float)


def _marks(grid: Sequence[Sequence[str]], likely: str | None) -> list[str | None]:
    """Each column's decimal mark: by its own numbers, or else by those of the whole table."""
    if not any(is_number(cell) for cells in grid if "," in "".join(cells) for cell in cells if "," in cell):
        return ["."] * len(grid)
    shown = [decimal_marks([cell for cell in cells if not cell.isdigit()][:_SAMPLE]) for cells in grid]
    everywhere = set().union(*shown)
    common = min(everywhere) if len(everywhere) == 1 else None if everywhere else likely
    return [max(marks) if marks else common for marks in shown]


def _body(header: Header, rows: Iterable[Row]) -> list[Row]:
    """The rows of data, without comments, repeats of the header, and the notes and totals below them."""
    width, body = Row(0, header.cells).width, []
    for row in rows:
        if row.line > header.last_line and row.cells != header.cells and not _is_comment(row):
            body.append(row)
            if len(body) * len(row.cells) > _MOST_CELLS:
                raise InputError(f"the table has over {_MOST_CELLS:,} cells. Split it, or save it as Parquet.")
    while len(body) > 1 and _is_footer(body[-1], body[0], width):
        body.pop()
    for row in body:
        if len(row.cells) < width or any(row.cells[len(header.cells) :]):
            hint = " The file may be cut off." if row is body[-1] and len(row.cells) < width else ""
            raise InputError(f"line {row.line} has {len(row.cells)} fields, and the header has {width}.{hint}")
    return body


def _is_comment(row: Row) -> bool:
    return row.cells[0].startswith(("#", "```")) and not is_blank(row.cells[0]) and row.width == 1


def _is_footer(row: Row, first: Row, width: int) -> bool:
    filled = [cell for cell in row.cells if cell]
    for at, word in enumerate(cell.casefold().rstrip(":") for cell in row.cells):
        # In a column of labels, `mean` may well be one of them.
        if word in _TOTALS or (word in _SUMMARIES and is_value(first[at])):
            return first[at].casefold() != word
    lone_text = width > 1 and row.width == 1 and not is_value(filled[0]) and not filled[0][0].isdigit()
    return lone_text and (is_value(first[0]) or len(row.cells) < width)
