"""The numbers that loggers write where they have no value."""

import numpy as np

from winduq.arrays import Floats

_MARKERS = (-999.0, -999.9, -999.99, -999.25, -6999.0, -7999.0, -9999.0, -9999.9, -9999.99, -99999.0, -999999.0)


def without_markers(columns: list[Floats], markers: tuple[float, ...] | None) -> list[Floats]:
    """NaN in place of the given markers, or else of the usual ones that some column shows to be markers.

    A bending moment may well pass through -999 kN·m, so that number alone proves nothing.
    """
    if markers is None:
        low = [values for values in columns if (values <= max(_MARKERS)).any()]
        markers = tuple(marker for marker in _MARKERS if any(_stands_out(values, marker) for values in low))
    return [np.where(np.isin(values, markers), np.nan, values) for values in columns] if markers else columns


def _stands_out(values: Floats, marker: float) -> bool:
    """Whether the marker is far below the data, is held for long, or is reached by a jump larger than any other."""
    if not (values == marker).any():
        return False
    values = values[np.isfinite(values)]
    marked = values == marker
    rest = values[~np.isin(values, _MARKERS)]
    if rest.size < 2 or rest.min() > marker / 2:
        return True
    steps, beside = np.abs(np.diff(values)), marked[1:] | marked[:-1]
    held = (marked[1:] & marked[:-1]).any() and (steps[~beside] > 0).all()
    return bool(held or steps[beside].max() > 1.5 * steps[~beside].max(initial=0))
