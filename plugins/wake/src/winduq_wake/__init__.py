"""Wind in a turbine's wake, by dynamic wake meandering."""

from winduq import Method, hookimpl


@hookimpl
def winduq_inflows() -> list[Method]:
    return [Method("dwm", "Any ambient wind, behind a like turbine's meandering wake", "winduq_wake._inflow:Wake")]
