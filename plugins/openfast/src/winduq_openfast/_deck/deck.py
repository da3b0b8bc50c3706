"""The files of one model, each opened when it is first needed."""

import os
from pathlib import Path

from winduq import InputError
from winduq_openfast._deck.inputfile import InputFile


class Deck:
    def __init__(self, path: Path) -> None:
        self.opened: dict[Path, InputFile] = {}
        self.main = self.open(Path(os.path.normpath(path.absolute())))
        if "CompElast" not in self.main:
            raise InputError(f"{path} is not the main file of an OpenFAST model: it has no CompElast")

    def open(self, path: Path, title_lines: int = 2) -> InputFile:
        if path not in self.opened:
            self.opened[path] = InputFile(path, title_lines)
        return self.opened[path]

    @property
    def sources(self) -> list[Path]:
        """Every file that has been read, included ones too."""
        return list(dict.fromkeys(source for file in self.opened.values() for source in file.sources))

    @property
    def elasto(self) -> InputFile:
        return self.open(self.main.file("EDFile"))

    @property
    def tower(self) -> InputFile:
        return self.open(self.elasto.file("TwrFile"))

    @property
    def aero(self) -> InputFile:
        return self.open(self.main.file("AeroFile"))

    @property
    def servo(self) -> InputFile | None:
        return self.open(self.main.file("ServoFile")) if self.main.integer("CompServo") else None

    def blade(self, number: int) -> InputFile:
        return self.open(self.elasto.file(f"BldFile({number})"))

    def aero_blade(self, number: int) -> InputFile:
        return self.open(self.aero.file(f"ADBlFile({number})"))
