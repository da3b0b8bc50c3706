"""A reader turns a file into a time series, a wind box or a turbine."""

from pathlib import Path
from typing import Any, Protocol, runtime_checkable


@runtime_checkable
class Reader(Protocol):
    """A reader of tables also has `read_table(path)`, which gives a dataset over `row`.

    There, numbers are floats with NaN for a missing one, dates are datetime64, the rest is text, and the coordinate
    `row` holds each row's line number in the file.
    """

    def read(self, path: Path) -> Any:
        """A time series is a dataset over `time` (s), with `units` on each channel ("" where the file has none).

        A wind box is a `WindBox`. A turbine is the description that the `turbine` plugin defines.
        """
