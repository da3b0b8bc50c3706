"""Cached numba compilation for winduq's plugins."""

import hashlib
import os
import sys
import threading
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, overload

import numba
import platformdirs

__all__ = ["inline", "kernel"]

_Function = TypeVar("_Function", bound=Callable[..., Any])
_DEFAULTS = {"nogil": True, "error_model": "numpy"}
_lock = threading.Lock()


@overload
def kernel(function: _Function, /) -> _Function: ...
@overload
def kernel(**options: Any) -> Callable[[_Function], _Function]: ...
def kernel(function: Any = None, /, **options: Any) -> Any:
    """`numba.njit` without the GIL, cached in the user's cache folder and never in the installed package.

    numba notices only edits to the file that defines a function, not to those it inlines. The cache is therefore keyed
    by all the source of the function's package.
    """
    if function is None:
        return lambda function: kernel(function, **options)  # type: ignore[call-overload]
    folder = _cache_folder(function.__module__.partition(".")[0])
    with _lock:
        # numba reads this setting as it decorates, so other users of numba keep their own.
        before, numba.config.CACHE_DIR = numba.config.CACHE_DIR, folder  # type: ignore[attr-defined]
        try:
            return numba.njit(cache=bool(folder), **{**_DEFAULTS, **options})(function)
        finally:
            numba.config.CACHE_DIR = before  # type: ignore[attr-defined]


def inline(function: _Function) -> _Function:
    """A part of a kernel, compiled into its callers."""
    return numba.njit(inline="always", **_DEFAULTS)(function)  # type: ignore[call-overload]


@cache
def _cache_folder(package: str) -> str:
    """A writable folder for this version of the package's source, or "" where there is none."""
    digest = hashlib.sha256()
    for location in getattr(sys.modules.get(package), "__path__", ()):
        for source in sorted(Path(location).rglob("*.py")):
            digest.update(source.read_bytes())
    root = os.environ.get("WINDUQ_CACHE") or os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("winduq")
    folder = Path(root) / f"{package}-{digest.hexdigest()[:16]}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:
        return ""
    return str(folder) if os.access(folder, os.W_OK) else ""
