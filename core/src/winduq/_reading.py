"""Reading a file with the reader that its name calls for."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import xarray as xr

from winduq._errors import InputError, suggest
from winduq._options import create
from winduq._registry import discover


def read(path: str | os.PathLike[str], reader: str | None = None, **options: Any) -> Any:
    """Read a time series (a dataset over `time`), a wind box or a turbine. The file's ending picks the reader."""
    path = Path(path)
    return _guarded(_reader(path, reader, options).read, path)


def read_table(path: str | os.PathLike[str], reader: str | None = None, **options: Any) -> xr.Dataset:
    """Read a table as a dataset over `row`: one variable for each column, with its `units` where the file has them."""
    path = Path(path)
    method = _reader(path, reader, options)
    if not hasattr(method, "read_table"):
        raise InputError(f"{path} is not a table")
    return _guarded(method.read_table, path)


def _reader(path: Path, name: str | None, options: dict[str, Any]) -> Any:
    if path.is_dir():
        raise InputError(f"{path} is a folder: name a file in it")
    if not path.is_file():
        raise InputError(f"there is no file {path}")
    if name is None:
        readers = discover().of_kind("reader")
        by_suffix = {suffix: entry.method.name for entry in readers for suffix in entry.method.suffixes}
        suffix = path.suffix.lower()
        if suffix not in by_suffix:
            raise InputError(f"{path}: no installed reader takes '{suffix}' files. {suggest(suffix, by_suffix)}")
        name = by_suffix[suffix]
    if "channels" in options and not hasattr(discover().find("reader", name).load(), "channels"):
        raise InputError(f"{path} is not a time series, so it has no channels")
    return create("reader", name, **options)


def _guarded(read_file: Callable[[Path], Any], path: Path) -> Any:
    try:
        return read_file(path)
    except OSError as error:
        raise InputError(f"cannot read {error.filename or path}: {error.strerror or error}") from error
