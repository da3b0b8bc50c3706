"""How large a design may be."""

MOST_POINTS = 1_000_000
