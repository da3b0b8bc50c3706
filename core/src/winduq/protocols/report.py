"""A report presents a study's findings, and an example writes a study to start from."""

from pathlib import Path
from typing import Protocol, runtime_checkable

from winduq.findings import Page


@runtime_checkable
class Report(Protocol):
    def render(self, page: Page) -> str:
        """The text of one self-contained HTML page."""


@runtime_checkable
class Example(Protocol):
    def write(self, folder: Path) -> Path:
        """Write `study.toml`, and any files that it reads, into `folder`. Returns the study's path."""
