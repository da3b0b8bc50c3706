"""Uncertainty in wind-turbine loads.

Names that need NumPy are imported on first use, so that the command line and plugin discovery stay quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from winduq._errors import InputError, RunError, inside, suggest
from winduq._fields import option
from winduq.hookspecs import Method, hookimpl

if TYPE_CHECKING:
    from winduq._files import atomic_path, csv_text
    from winduq._options import create
    from winduq._parameters import Parameter, Space
    from winduq._reading import read, read_table
    from winduq._registry import name_of
    from winduq._results import Results
    from winduq._run import run
    from winduq._study import Study

__all__ = [
    "InputError",
    "Method",
    "Parameter",
    "Results",
    "RunError",
    "Space",
    "Study",
    "atomic_path",
    "create",
    "csv_text",
    "hookimpl",
    "inside",
    "name_of",
    "option",
    "read",
    "read_table",
    "run",
    "suggest",
]

_MODULES = {
    "Parameter": "_parameters",
    "Results": "_results",
    "Space": "_parameters",
    "Study": "_study",
    "atomic_path": "_files",
    "create": "_options",
    "csv_text": "_files",
    "name_of": "_registry",
    "read": "_reading",
    "read_table": "_reading",
    "run": "_run",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'winduq' has no attribute {name!r}")
    return getattr(import_module(f"winduq.{_MODULES[name]}"), name)
