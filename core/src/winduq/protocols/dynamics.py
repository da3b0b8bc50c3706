"""A dynamics method learns a stand-in for whole time series."""

from typing import Any, Protocol, runtime_checkable


@runtime_checkable
class Dynamics(Protocol):
    def fit(self, records: Any) -> Any: ...
