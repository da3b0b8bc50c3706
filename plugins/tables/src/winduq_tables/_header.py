"""Finding the names and the units among the titles and notes above a table."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence

import attrs

from winduq import InputError
from winduq.units import bare, is_known
from winduq_tables._dates import is_date
from winduq_tables._numbers import is_blank, is_number

WINDOW = 200
"""The number of rows in which the header is sought."""
_NAME_AND_UNIT = re.compile(r"(.+?)[ _]*(\[[^\[\]]*\]|\((?:[^()]|\([^()]*\))*\))")


@attrs.frozen
class Row:
    line: int
    cells: list[str]

    @property
    def width(self) -> int:
        return max((place + 1 for place, cell in enumerate(self.cells) if cell), default=0)

    def __getitem__(self, place: int) -> str:
        return self.cells[place] if place < len(self.cells) else ""


@attrs.frozen
class Header:
    names: list[str]
    units: list[str]
    cells: list[str]
    """The row of names as it is written."""
    last_line: int


def is_value(cell: str) -> bool:
    return is_number(cell) or is_date(cell)


def find_header(rows: Sequence[Row], line: int | None) -> Header:
    """From a table's first rows that are not empty. `line` is where the names stand, if the user says so."""
    if line is not None:
        rows = [row for row in rows if row.line >= line]
    if not rows:
        raise InputError("there is no table")
    if rows[0][0] == "TOA5" and len(rows) >= 4:
        return _header(rows[1], rows[2], rows[3])
    above = _rows_above_data(rows)
    if line is not None:
        above = [rows[0], *(row for row in above[1:] if _looks_like_units(row))]
    names = _row_of_names(above)
    below = [row for row in above if row.line > names.line]
    return _header(names, next((row for row in below if _looks_like_units(row)), next(iter(below), None)), above[-1])


def split_units(labels: Sequence[str]) -> tuple[list[str], list[str]]:
    """Names and units from labels such as `power (kW)`. Brackets that tell two columns apart stay in their names."""
    matches = [_NAME_AND_UNIT.fullmatch(label[:200]) for label in labels]
    pairs = [(match[1], bare(match[2])) if match else (label, "") for label, match in zip(labels, matches, strict=True)]
    uses = Counter(name for name, _ in pairs)
    names = [name if uses[name] == 1 else label for (name, _), label in zip(pairs, labels, strict=True)]
    return names, [unit if uses[name] == 1 or is_known(unit) else "" for name, unit in pairs]


def _header(names: Row, units: Row | None, last: Row) -> Header:
    labels = [" ".join(unicodedata.normalize("NFC", cell).split()) for cell in names.cells]
    labels[0] = labels[0].lstrip("# ")
    plain, beside = split_units(labels)
    below = [bare(units[place]) if units else "" for place in range(len(plain))]
    return Header(plain, [one or other for one, other in zip(below, beside, strict=True)], names.cells, last.line)


def _rows_above_data(rows: Sequence[Row]) -> list[Row]:
    """The rows of text that stand right above the first row of values."""
    sample = [row for row in rows[-40:] if any(map(is_value, row.cells))][-20:] or list(rows[-20:])
    width = Counter(row.width for row in reversed(sample)).most_common(1)[0][0]
    typed = [at for at in range(width) if 2 * sum(is_value(row[at]) for row in sample) >= len(sample)]
    block: list[Row] = []
    for row in rows if typed else ():
        cells = [row[at] for at in typed if not is_blank(row[at])]
        named = any(_is_full(each, width) for each in block)
        # Below a row of names, `about 13.5` is a faulty value, and no name.
        faulty = named and all(any(map(is_number, cell.split())) for cell in cells)
        if cells and not faulty and not any(map(is_value, cells)):
            block.append(row)
        elif named:
            if cells or not _looks_like_units(row) or not any(row[at] for at in typed):
                return block
            block.append(row)
        else:
            block = []
    first = next((row for row in rows if _is_full(row, width)), rows[0])
    if all(is_value(cell) for cell in first.cells if cell):
        raise InputError(f"line {first.line} holds values, and no row above it names each column")
    return [first]


def _row_of_names(rows: list[Row]) -> Row:
    """The last of the fullest rows, passing over one that may be the units of a full row just above it."""
    names = rows[0]
    for row in rows[1:]:
        below_names = row.line == names.line + 1 and _fullness(names) >= row.width - (not names[0])
        if _fullness(row) >= _fullness(names) and not (below_names and _share_of_units(row)):
            names = row
    return names


def _is_full(row: Row, width: int) -> bool:
    """Whether a row could name this many columns. The first may be an index without a name."""
    return row.width >= width and sum(map(bool, row.cells[:width])) >= min(width, max(2, 0.6 * width)) - (not row[0])


def _fullness(row: Row) -> int:
    return len(set(row.cells) - {""})


def _looks_like_units(row: Row) -> bool:
    return _share_of_units(row) >= 0.5


def _share_of_units(row: Row) -> float:
    cells = [cell for cell in row.cells if cell]
    return sum(bare(cell) != cell or is_known(cell[:40]) for cell in cells) / len(cells)
