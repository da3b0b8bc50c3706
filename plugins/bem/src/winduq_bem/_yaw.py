"""Skewed-wake models: how the induced velocity of an annulus varies around it in yaw.

Each gives u/u₀ over (run, section, azimuth), from the sections' r/R. The azimuth ψ is in radians and is 0 with the
blade straight up; at positive yaw, 90° is the downwind side.
"""

from collections.abc import Mapping

import numpy as np

from winduq.arrays import Floats
from winduq.protocols.simulator import Input

_TERMS = ("1", "r/R", "(r/R)²", "sin |β|", "sin² β")
# Schepers (2012), Engineering models in wind energy aerodynamics.
_SCHEPERS = {
    "am1": ("A₁", "-", (0.445, -1.78, 1.63, -0.0543, 0.367)),
    "am2": ("A₂", "-", (0.0523, -0.284, 0.327, -0.0134, 0.144)),
    "ph1": ("ψ₁", "deg", (-51.2, 1009.0, -1383.0, 387.0, -260.0)),
    "ph2": ("ψ₂", "deg", (296.0, 60.9, -71.3, -335.0, 243.0)),
}
SCHEPERS_INPUTS = {
    f"{prefix}{number}": Input(unit, value, f"The factor on {term} in {symbol} of Schepers' yaw model")
    for prefix, (symbol, unit, values) in _SCHEPERS.items()
    for number, (term, value) in enumerate(zip(_TERMS, values, strict=True), 1)
}
_FULL_EFFECT_YAW = 15.0


def schepers(inputs: Mapping[str, Floats], fraction: Floats, azimuth: Floats) -> Floats:
    """u/u₀ = 1 − A₁ cos(φ − ψ₁) − A₂ cos(2φ − ψ₂), where φ is counted from the blade pointing down."""
    yaw, fraction = inputs["yaw"][:, None, None], fraction[:, None]
    sine = np.sin(np.radians(np.abs(yaw)))

    def fitted(prefix: str, r: Floats) -> Floats:
        c1, c2, c3, c4, c5 = (inputs[f"{prefix}{number}"][:, None, None] for number in range(1, 6))
        return c1 + c2 * r + c3 * r**2 + c4 * sine + c5 * sine**2

    root, tip = np.interp(fraction, [0.15, 0.29], [1, 0]), np.interp(fraction, [0.71, 0.85], [0, 1])
    phase1 = np.radians(270 * root + 90 * tip + (1 - root - tip) * fitted("ph1", np.clip(fraction, 0.29, 0.71)))
    phase2 = np.radians(fitted("ph2", fraction))
    onset = np.minimum(np.abs(yaw) / _FULL_EFFECT_YAW, 1)
    # Negative yaw is positive yaw seen half a turn later.
    angle = azimuth + np.where(yaw > 0, np.pi, 0)
    waves = fitted("am1", fraction) * np.cos(angle - phase1) + fitted("am2", fraction) * np.cos(2 * angle - phase2)
    return 1 - onset * waves


def pitt_peters(yaw: Floats, fraction: Floats, azimuth: Floats, induction: Floats) -> Floats:
    """u/u₀ = 1 + (15π/32) (r/R) tan(χ/2) sin ψ. The skew χ = (1 + 0.6 a) β needs a over (run, section, 1)."""
    skew = np.clip((1 + 0.6 * induction) * np.radians(yaw)[:, None, None], -np.pi / 2, np.pi / 2)
    return 1 + 15 * np.pi / 32 * fraction[:, None] * np.tan(skew / 2) * np.sin(azimuth)
