"""Numbers as Fortran writes and reads them."""

import re

_ODD_EXPONENT = re.compile(r"([+-]?(?:\d+\.?\d*|\.\d+))(?:[dD]([+-]?\d+)|([+-]\d{3}))")


def to_float(text: str) -> float | None:
    """Takes `1.0D+06` too, and `1.0-100`, where three digits leave no room for the E. None for anything else."""
    try:
        return None if "_" in text else float(text)
    except ValueError:
        match = _ODD_EXPONENT.fullmatch(text) if len(text) < 64 else None
        return float(f"{match[1]}e{match[2] or match[3]}") if match else None
