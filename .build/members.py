"""Makes the root distribution depend on core and on every plugin in this checkout."""

import os
import tomllib
from pathlib import Path
from typing import Any

from hatchling.metadata.plugin.interface import MetadataHookInterface

_MEMBERS = ("core/pyproject.toml", "plugins/*/pyproject.toml", "contrib/*/pyproject.toml")


class Members(MetadataHookInterface):
    """Lists each member by its folder, or by its version when WINDUQ_RELEASE is set."""

    def update(self, metadata: dict[str, Any]) -> None:
        files = [file for pattern in _MEMBERS for file in sorted(Path(self.root).resolve().glob(pattern))]
        projects = {file.parent: tomllib.loads(file.read_text(encoding="utf-8"))["project"] for file in files}
        metadata["dependencies"] = [_requirement(folder, project) for folder, project in projects.items()]
        wanted = {
            each for project in projects.values() for each in project.get("optional-dependencies", {}).get("test", ())
        }
        extras = self.config["extras"]
        peers = {each for each in wanted if not each.startswith("winduq")}
        metadata["optional-dependencies"] = {**extras, "test": sorted({*extras["test"], *peers})}


def _requirement(folder: Path, project: dict[str, Any]) -> str:
    if os.environ.get("WINDUQ_RELEASE"):
        return f"{project['name']}=={project['version']}"
    return f"{project['name']} @ {folder.as_uri()}"
