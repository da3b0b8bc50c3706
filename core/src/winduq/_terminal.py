"""Text for a terminal."""

import sys
from collections.abc import Sequence
from typing import TextIO


def printable(text: str) -> str:
    """Users' text without the control characters that would steer a terminal."""
    return "".join(each if each.isprintable() or each in "\n\t\u00a0\u202f" else repr(each)[1:-1] for each in text)


def show(text: str, stream: TextIO | None = None) -> None:
    stream = stream or sys.stdout
    encoding = stream.encoding or "utf-8"
    print(printable(text).encode(encoding, "replace").decode(encoding), file=stream, flush=True)


def complain(text: str) -> None:
    show(text, sys.stderr)


def aligned(rows: Sequence[Sequence[object]]) -> str:
    """Rows of cells, in columns."""
    widths = [max(len(str(cell)) for cell in column) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, map(str, row), widths)).rstrip() for row in rows)
