"""Any function or program as a simulator."""

from winduq import Method, hookimpl


@hookimpl
def winduq_simulators() -> list[Method]:
    return [
        Method("python", "A Python function", "winduq_external._python:Python"),
        Method("command", "Any program that reads and writes files", "winduq_external._command:Command"),
    ]
