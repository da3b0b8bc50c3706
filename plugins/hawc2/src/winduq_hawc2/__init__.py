"""A reader for HAWC2's results."""

from winduq import Method, hookimpl


@hookimpl
def winduq_readers() -> list[Method]:
    return [Method("hawc2", "HAWC2's text and binary results", "winduq_hawc2._reader:Hawc2", suffixes=(".sel",))]
