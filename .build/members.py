"""Makes the root distribution depend on core and on every plugin in this checkout."""

import os
import tomllib
from pathlib import Path
from typing import Any

from hatchling.metadata.plugin.interface import MetadataHookInterface


class Members(MetadataHookInterface):
    """Lists each member by its folder, or by its version when WINDUQ_RELEASE is set."""

    def update(self, metadata: dict[str, Any]) -> None:
        root = Path(self.root).resolve()
        patterns = ("core/pyproject.toml", "plugins/*/pyproject.toml", "contrib/*/pyproject.toml")
        files = [file for pattern in patterns for file in sorted(root.glob(pattern))]
        metadata["dependencies"] = [_requirement(file) for file in files]


def _requirement(file: Path) -> str:
    project = tomllib.loads(file.read_text(encoding="utf-8"))["project"]
    if os.environ.get("WINDUQ_RELEASE"):
        return f"{project['name']}=={project['version']}"
    return f"{project['name']} @ {file.parent.as_uri()}"
