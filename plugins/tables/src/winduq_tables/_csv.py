"""Tables in text files."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any

import attrs
import numpy as np
import xarray as xr
from numpy.typing import NDArray

import winduq
from winduq import InputError, option
from winduq.arrays import Integers
from winduq.protocols.reader import decode, read_bytes
from winduq_tables._dates import is_date, to_dates
from winduq_tables._grid import GridReader
from winduq_tables._header import WINDOW, Header, Row, find_header, is_value
from winduq_tables._table import Column

_LARGEST = 2**29
_HEAD = 2**20
_OTHER_FORMATS = {b"PK\x03\x04": "an xlsx workbook", b"\xd0\xcf\x11\xe0": "an xls workbook", b"PAR1": "a Parquet file"}
_OTHER_FORMATS |= {b"\x89HDF": "a NetCDF file", b"\x1f\x8b": "a gzip archive", b'"TOB': "a binary logger file"}


@attrs.frozen(kw_only=True)
class Csv(GridReader):
    """Finds the encoding, the separator, the header, the units and the decimal mark by itself."""

    separator: str | None = option(None, doc="The character between fields, if it is not found.")
    encoding: str | None = option(None, doc="The file's encoding, if not UTF-8, UTF-16 or Western European.")

    def __attrs_post_init__(self) -> None:
        if self.separator is not None and (len(self.separator) != 1 or self.separator in '"\r\n'):
            raise InputError("must be one character, and no quote or line end", "separator")

    def read(self, path: Path) -> xr.Dataset:
        # Loggers and HAWC2 both end their files in .dat. HAWC2's have no header, and a listing beside them.
        for listing in (path.with_suffix(".sel"), path.with_suffix(".SEL")):
            if path.suffix.lower() == ".dat" and listing.is_file():
                return winduq.read(listing, channels=self.channels)
        return super().read(path)

    def load(self, path: Path, wanted: tuple[str, ...]) -> tuple[list[Column], Integers]:
        text = self._text(read_bytes(path, _LARGEST))
        head = text[:_HEAD].split("\n", WINDOW)
        head = head[:-1] if len(head) > WINDOW or len(text) > _HEAD else head
        separator = self.separator or _separator(head)
        header = find_header(list(_rows("\n".join(head), separator, whole=False)), self.header)
        if (columns := self._plain_body(text, header, separator)) is not None:
            lines = header.last_line + 1 + np.arange(len(columns[0]))
            return list(map(Column, header.names, header.units, columns)), lines
        return self.to_columns(header, _rows(text, separator), wanted, "," if separator == ";" else None)

    def _text(self, raw: bytes) -> str:
        for signature, kind in _OTHER_FORMATS.items():
            if raw.startswith(signature):
                raise InputError(f"this is {kind}, not text")
        if self.encoding is not None:
            try:
                raw = raw.decode(self.encoding).encode()
            except (LookupError, UnicodeError) as error:
                raise InputError(f"it cannot be read as {self.encoding}: {error}") from error
        text = decode(raw)
        if not text.isascii() and _is_other_script(raw, text):
            raise InputError("its text is in an unknown code page. Save it as UTF-8, or set the reader's `encoding`.")
        text = text.replace("\0", "").rstrip("\x1a")
        return re.sub(r"\Asep=.\n", "\n", text)

    def _plain_body(self, text: str, header: Header, separator: str) -> list[NDArray[Any]] | None:
        """The quick way to the columns, for a body of plain numbers and time stamps with nothing missing."""
        body = text.split("\n", header.last_line)[-1].rstrip()
        if self.decimal == "," or not body or not all(header.names):
            return None
        if separator == ";" and self.decimal is None:
            body = _with_decimal_points(body)
        lines = body.split("\n")
        first = next(_rows(lines[0], separator, whole=False), Row(0, []))
        kinds = np.dtype([("", object if is_date(first[at]) else float) for at in range(len(header.names))])
        try:
            table = np.loadtxt(lines, kinds, None, separator.strip(" ") or None, quotechar='"', ndmin=1)
            columns = [table[name].copy() for name in kinds.names or ()]
            columns = [each if each.dtype == float else to_dates(each.tolist(), self.day_first) for each in columns]
        except ValueError:
            return None
        whole = len(table) == len(lines) and not body.count('"') % 2
        return columns if whole and not any(np.isnat(each).any() for each in columns if each.dtype != float) else None


def _with_decimal_points(body: str) -> str:
    """Commas as points, unless a point outside a date shows that they may be something else."""
    return body if "," not in body or "." in re.sub(r"\.\d\d\.\d{4}\b", "", body) else body.replace(",", ".")


def _is_other_script(raw: bytes, text: str) -> bool:
    """Western words have few accents in a row. Many bytes in a row that are not UTF-8 mean another alphabet."""
    if b"\0" in raw[:64] or raw.startswith((b"\xff\xfe", b"\xfe\xff")) or text.encode() == raw:
        return False
    return bool(re.search("[\udc80-\udcff](?:[^ ,;\t\n]?[\udc80-\udcff]){3}", raw.decode(errors="surrogateescape")))


def _rows(text: str, separator: str, whole: bool = True) -> Iterator[Row]:
    """The rows that are not empty. Part of a file may end inside a quote, but the `whole` may not."""
    if separator == " ":
        text = re.sub(r"(?m)[ \t]+$", "", text).replace("\t", " ")
    reader = csv.reader(io.StringIO(text + "\n\0"), delimiter=separator, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            if cells and cells[-1].endswith("\0"):
                if whole and cells != ["\0"]:
                    raise InputError(f"line {line} opens a quote that is never closed")
                return
            if any(stripped := [cell.strip() for cell in cells]):
                yield Row(line, stripped)
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"line {line} is not CSV, or opens a quote that is never closed: {error}") from error


def _separator(head: list[str]) -> str:
    """The first candidate that cuts most rows alike. The comma comes late, since it may be a decimal mark."""
    text = "\n".join(head)
    for candidate in "\t;|, ":
        if candidate not in text or (candidate == " " and is_date(text.strip().rpartition("\n")[2])):
            continue
        rows = list(islice(_rows("\n".join(head[-60:]), candidate, whole=False), 60))
        widths = Counter(len(row.cells) for row in rows if len(row.cells) > 1)
        valued = [row for row in rows if len(row.cells) > 1 and any(map(is_value, row.cells))]
        if candidate != " " and widths and 2 * max(widths.values()) > len(rows):
            return candidate
        if valued and len(valued[-1].cells) == len(rows[-1].cells) and widths[len(rows[-1].cells)] > 1:
            return candidate
    return ","
