"""The one method that core brings."""

from winduq import Method, hookimpl


@hookimpl
def winduq_executors() -> list[Method]:
    return [Method("local", "Runs batches on all the cores of this computer", "winduq._local:Local")]
