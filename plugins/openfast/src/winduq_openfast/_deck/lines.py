"""The lines of an input file: values, then a key, then a remark."""

import os
import re
from collections.abc import Iterator
from functools import cached_property
from itertools import islice
from pathlib import Path

import attrs

from winduq import InputError
from winduq.protocols.reader import decode, read_bytes
from winduq_openfast._formats.fortran import to_float

LARGEST = 2**24
_MOST_INCLUDES = 100
_TOKEN = re.compile(r""""[^"]*"|'[^']*'|[!#%].*|[^\s,;!]+""")
_KEY = re.compile(r"[A-Za-z]\w*(?:\(\d+\))?")
FLAGS = {"true": True, "t": True, ".true.": True, "false": False, "f": False, ".false.": False}


@attrs.frozen
class Line:
    text: str
    source: Path
    number: int

    def __str__(self) -> str:
        return f"{self.source}, line {self.number}"

    @cached_property
    def tokens(self) -> list[re.Match[str]]:
        """Up to a comment. A rule between sections has none."""
        if self.text.lstrip().startswith(("--", "==")):
            return []
        return [token for token in islice(_TOKEN.finditer(self.text), 200) if token[0][0] not in "!#%"]

    @cached_property
    def values(self) -> list[str]:
        """The first word, and the numbers, flags and quoted texts that follow it, without quotes."""
        words = [token[0] for token in self.tokens]
        count = next((at for at, word in enumerate(words) if at and not _is_value(word)), len(words))
        return [word.strip("\"'").strip() for word in words[:count]]

    @cached_property
    def key(self) -> str:
        """As it is written, or "" for a line without one."""
        after = self.tokens[len(self.values) : len(self.values) + 1]
        return after[0][0] if after and _KEY.fullmatch(after[0][0]) else ""

    def replaced(self, first: int, last: int, text: str) -> "Line":
        """With `text` in place of these tokens."""
        changed = self.text[: self.tokens[first].start()] + text + self.text[self.tokens[last].end() :]
        return attrs.evolve(self, text=changed)


def _is_value(word: str) -> bool:
    return word[0] in "\"'" or word.lower() in FLAGS or to_float(word) is not None


def read_lines(path: Path, sources: list[Path]) -> Iterator[Line]:
    """With the lines of each `@file` in its place. Every file that is read is added to `sources`."""
    sources.append(path)
    if len(sources) > _MOST_INCLUDES:
        raise InputError(f"{sources[0]} includes itself, or more than {_MOST_INCLUDES} files")
    for number, text in enumerate(decode(read_bytes(path, LARGEST)).removesuffix("\n").split("\n"), start=1):
        line = Line(text, path, number)
        if text.lstrip().startswith("@"):
            name = Line(text.lstrip()[1:], path, number).values[:1] or [""]
            yield from read_lines(existing(path.parent, name[0], line), sources)
        else:
            yield line


def existing(folder: Path, name: str, line: Line) -> Path:
    if (path := locate(folder, name)) is None:
        raise InputError(f"{line}: there is no file '{name:.200}' in {folder}")
    return path


def locate(folder: Path, name: str) -> Path | None:
    """The file that a deck names. One made on Windows has backslashes, and may not match the letter case."""
    path = Path(os.path.normpath(folder / name.replace("\\", "/")))
    if not os.path.isfile(path):  # noqa: PTH113 (False, not an error, for any impossible name)
        path = _in_any_case(path)
    return path if os.path.isfile(path) else None  # noqa: PTH113


def _in_any_case(path: Path) -> Path:
    found = Path(path.anchor)
    for part in path.parts[1:]:
        if not os.path.exists(found / part):  # noqa: PTH110
            try:
                part = min(each.name for each in found.iterdir() if each.name.casefold() == part.casefold())
            except (OSError, ValueError):
                return path
        found /= part
    return found
