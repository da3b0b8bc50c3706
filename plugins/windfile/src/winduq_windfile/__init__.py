"""Wind fields read from files."""

from winduq import Method, hookimpl


@hookimpl
def winduq_inflows() -> list[Method]:
    return [Method("file", "A wind box from a file, such as TurbSim's .bts", "winduq_windfile._inflow:WindFile")]
