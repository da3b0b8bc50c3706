"""The ensemble smoother with multiple data assimilation."""

from winduq import Method, hookimpl


@hookimpl
def winduq_filters() -> list[Method]:
    return [Method("es-mda", "Several damped updates for each record", "winduq_es_mda._filter:MultipleAssimilation")]
