"""The reader of saved models."""

from pathlib import Path

import attrs

from winduq_lpv._file import read_parts
from winduq_lpv._model import LpvModel


@attrs.frozen(kw_only=True)
class ModelReader:
    """Loads a model that `lpv-var` fitted and saved."""

    def read(self, path: Path) -> LpvModel:
        classes = {field.name: field.type for field in attrs.fields(LpvModel) if field.name != "diagnostics"}
        parts, diagnostics = read_parts(path, classes)
        return LpvModel(**parts, diagnostics=diagnostics)
