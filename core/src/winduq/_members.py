"""Whether a plugin's method has the members of its kind, so that a slip shows before any run."""

import inspect
from functools import cache

from winduq.protocols import KINDS


def shortfall(kind: str, method: object) -> str:
    """What keeps `method` from serving as this kind, or "". No property is evaluated, since one may read files."""
    present = dir(method)
    cls: type = type(method)
    for name in _members(kind):
        if name not in present:
            return f"it has no `{name}`"
        if fault := _call_fault(kind, cls, name):
            return fault
    return ""


@cache
def _members(kind: str) -> list[str]:
    members = vars(KINDS[kind]).items()
    return [name for name, each in members if name[0] != "_" and (inspect.isfunction(each) or type(each) is property)]


@cache
def _call_fault(kind: str, cls: type, name: str) -> str:
    wanted, given = getattr(KINDS[kind], name), inspect.getattr_static(cls, name, None)
    if not (inspect.isfunction(wanted) and inspect.isfunction(given)):
        return ""
    arguments = inspect.signature(wanted).parameters.values()
    keywords = [each.name for each in arguments if each.kind is each.KEYWORD_ONLY]
    positional = [each.name for each in arguments if each.name not in keywords]
    try:
        inspect.signature(given).bind(*positional, **dict.fromkeys(keywords))
    except TypeError:
        return f"it must take the call `{name}({', '.join([*positional[1:], *(f'{key}=…' for key in keywords)])})`"
    return ""
