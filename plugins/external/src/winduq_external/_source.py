"""Finding a function, and the files that its code is in."""

import ast
import hashlib
import importlib
import importlib.util
import sys
import threading
import traceback
from collections.abc import Callable, Iterator
from pathlib import Path
from types import ModuleType
from typing import Any

from winduq import InputError, suggest

_IMPORTING = threading.RLock()


def load(file: Path | None, function: str | Callable[..., Any]) -> Callable[..., Any]:
    """`function` is a name in `file`, or `package.module:name`, or the function itself."""
    if callable(function):
        return function
    module_name, _, name = function.rpartition(":")
    try:
        with _IMPORTING:
            module = _from_file(file) if file else importlib.import_module(module_name)
    except (Exception, SystemExit) as error:
        raise InputError(
            f"cannot import {file or module_name}: {explained(error)}", "file" if file else "function"
        ) from error
    found: Any = module
    for part in name.split("."):
        found = getattr(found, part, None)
    if not callable(found):
        known = [each for each, value in vars(module).items() if callable(value) and not each.startswith("_")]
        raise InputError(f"{file or module_name} has no function '{name}'. {suggest(name, known)}", "function")
    return found


def explained(error: BaseException) -> str:
    """The error, and the last line of the user's own code that it came through."""
    frames = [frame for frame in traceback.extract_tb(error.__traceback__) if _is_own(frame.filename)]
    place = f" ({Path(frames[-1].filename).name}, line {frames[-1].lineno})" if frames else ""
    return f"{type(error).__name__}: {error!s:.2000}".removesuffix(": ") + place


def _is_own(filename: str) -> bool:
    foreign = filename.startswith(("<", str(Path(__file__).parent), str(Path(ast.__file__).parent)))
    return not foreign and not _is_installed(Path(filename))


def _is_installed(path: Path) -> bool:
    return bool({"site-packages", "dist-packages"} & set(path.parts))


def _from_file(file: Path) -> ModuleType:
    """Afresh whenever it has changed, or a module beside it that it imports."""
    files = source_files(file, file.parent)
    name = f"_winduq_model_{digest(files)}"
    if name not in sys.modules:
        _forget(files, file.parent)
        module = sys.modules[name] = ModuleType(name)
        module.__file__ = str(file)
        sys.path[:] = [str(file.parent), *(entry for entry in sys.path if entry != str(file.parent))]
        try:
            exec(compile(file.read_bytes(), file, "exec"), vars(module))
        except BaseException:
            del sys.modules[name]
            raise
    return sys.modules[name]


def _forget(files: list[Path], root: Path) -> None:
    for file in files[1:]:
        name = ".".join(file.relative_to(root).with_suffix("").parts).removesuffix(".__init__")
        if _is_own(getattr(sys.modules.get(name), "__file__", None) or "<built in>"):
            del sys.modules[name]
        # Cached bytecode passes for fresh after an edit that keeps the size and falls within one second.
        cached = Path(importlib.util.cache_from_source(str(file)))
        if cached.exists() and cached.stat().st_mtime <= file.stat().st_mtime:
            cached.unlink(missing_ok=True)
    importlib.invalidate_caches()


def digest(files: list[Path]) -> str:
    return hashlib.sha256(b"\0".join(bytes(file) + file.read_bytes() for file in files)).hexdigest()[:16]


def module_files(name: str) -> list[Path]:
    """Of a module that has been imported."""
    file = Path(getattr(sys.modules[name], "__file__", None) or "")
    if file.suffix != ".py" or not _is_own(str(file)):
        return [file] if file.is_file() else []
    return source_files(file, file.parents[name.count(".") + (file.name == "__init__.py")])


def source_files(file: Path, root: Path) -> list[Path]:
    """`file`, and the modules under `root` that it imports, directly or not."""
    files = [file]
    for each in files:
        files += [found for found in dict.fromkeys(_imported(each, root)) if found not in files]
    return files


def _imported(file: Path, root: Path) -> Iterator[Path]:
    for node in ast.walk(ast.parse(file.read_bytes(), file.name)):
        if isinstance(node, ast.Import):
            base, names = root, [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom) and node.level <= len(file.relative_to(root).parts):
            base = file.parents[node.level - 1] if node.level else root
            names = [f"{node.module or ''}.{alias.name}".strip(".") for alias in node.names]
        else:
            continue
        for parts in (name.split(".") for name in names):
            for stem in (base.joinpath(*parts[: depth + 1]) for depth in range(len(parts))):
                yield from filter(Path.is_file, (stem / "__init__.py", stem.with_name(f"{stem.name}.py")))
