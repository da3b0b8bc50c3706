"""Exact, compiled rainflow counting."""

from winduq import Method, hookimpl


@hookimpl
def winduq_fatigue_processors() -> list[Method]:
    return [Method("rainflow", "Exact cycle counting by ASTM E1049", "winduq_rainflow._counter:Rainflow")]
