"""Finding the installed methods, without importing them."""

from collections.abc import Iterator
from functools import cache
from importlib import import_module, metadata
from itertools import groupby
from typing import Any

import attrs
import entrypoints
import pluggy
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from winduq import hookspecs
from winduq._errors import InputError, suggest
from winduq.hookspecs import HOOKS, Method

CORE = "winduq-core"


@attrs.frozen
class Entry:
    """A method, and the distribution that offers it."""

    kind: str
    method: Method
    distribution: str
    version: str

    def load(self) -> type:
        module, _, name = self.method.target.partition(":")
        try:
            return getattr(import_module(module), name)
        except Exception as error:
            raise InputError(
                f"the {self.kind} '{self.method.name}' of {self.distribution} is broken: {_describe(error)}"
            ) from error


@attrs.frozen
class Registry:
    """Every method on offer, and what is wrong with each plugin that could not be used."""

    entries: tuple[Entry, ...]
    broken: tuple[str, ...] = ()

    def of_kind(self, kind: str) -> list[Entry]:
        if kind not in HOOKS:
            raise InputError(f"'{kind}' is not a kind of method. {suggest(kind, HOOKS)}")
        return [entry for entry in self.entries if entry.kind == kind]

    def find(self, kind: str, name: str) -> Entry:
        siblings = self.of_kind(kind)
        found = [entry for entry in siblings if entry.method.name == name]
        if len(found) > 1:
            raise InputError(_clash(found))
        if not found:
            hint = suggest(name, [entry.method.name for entry in siblings])
            raise InputError(" ".join([f"no {kind} is named '{name}'.", hint, *self.broken]))
        return found[0]

    def clashes(self) -> list[str]:
        """A message for each name that two plugins offer for one kind."""
        groups = [list(group) for _, group in groupby(self.entries, lambda entry: (entry.kind, entry.method.name))]
        return [_clash(group) for group in groups if len(group) > 1]

    def entry_of(self, method: object) -> Entry | None:
        """The entry that `method` was built from, if any."""
        for entry in self.entries:
            module, _, name = entry.method.target.partition(":")
            if type(method).__name__ == name and type(method).__module__.startswith(module):
                preset = entry.method.preset.items()
                if all(getattr(method, key, None) == value for key, value in preset):
                    return entry
        return None


@cache
def discover() -> Registry:
    """Ask every plugin in the entry-point group `winduq` for its methods."""
    entries: list[Entry] = []
    broken = []
    core_version = metadata.version(CORE)
    # A distribution is found twice where two entries of sys.path lead to one folder.
    points = {(point.distro.name, point.module_name): point for point in reversed(entrypoints.get_group_all("winduq"))}
    for point in points.values():
        distribution = canonicalize_name(point.distro.name)
        try:
            _check_core_version(distribution, core_version)
            offers = list(_offers(point.load()))
        except Exception as error:
            broken.append(f"The plugin {distribution} cannot be used: {_describe(error)}.")
        else:
            entries += [Entry(kind, method, distribution, point.distro.version) for kind, method in offers]
    order = list(HOOKS)
    entries.sort(key=lambda entry: (order.index(entry.kind), entry.method.name, entry.distribution))
    return Registry(tuple(entries), tuple(sorted(broken)))


def name_of(method: object) -> str:
    """The name by which a study picks `method`, for messages and reports."""
    entry = discover().entry_of(method)
    return entry.method.name if entry else type(method).__name__


def _offers(plugin: Any) -> Iterator[tuple[str, Method]]:
    # A manager for each plugin keeps its faults away from the others.
    manager = pluggy.PluginManager("winduq")
    manager.add_hookspecs(hookspecs)
    manager.register(plugin)
    manager.check_pending()
    for kind, hook in HOOKS.items():
        for methods in getattr(manager.hook, hook)():
            for method in methods:
                if not isinstance(method, Method):
                    raise TypeError(f"{hook} must return a list of winduq.Method, not of {type(method).__name__}")
                yield kind, method


def _check_core_version(distribution: str, core_version: str) -> None:
    try:
        requirements = metadata.requires(distribution) or []
    except metadata.PackageNotFoundError:
        return
    for line in requirements:
        if line.lower().replace("_", "-").startswith(CORE):
            wanted = Requirement(line).specifier
            if not wanted.contains(core_version, prereleases=True):
                raise InputError(f"it was written for {CORE}{wanted}, and {core_version} is installed")


def _clash(entries: list[Entry]) -> str:
    owners = " and ".join(entry.distribution for entry in entries)
    return f"the {entries[0].kind} '{entries[0].method.name}' is offered by both {owners}. Uninstall one of them."


def _describe(error: Exception) -> str:
    return str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
