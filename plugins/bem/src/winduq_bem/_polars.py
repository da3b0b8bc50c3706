"""Scaling polars, and packing them for the solver."""

from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np

from winduq.arrays import Floats
from winduq_bem._arrays import Tables
from winduq_bem._rotor import COEFFICIENTS, Airfoil, Polar

_BLEND_NODES = 17


@attrs.frozen(eq=False)
class ScalablePolars:
    """C(α) = C_ref(α) · (1 + Δ · w(α)), where w is 1 within an airfoil's range and falls smoothly to 0 over `blend`."""

    airfoils: Mapping[str, Airfoil]
    ranges: Mapping[str, tuple[float, float]]
    blend: float

    def nodes(self, name: str, polar: Polar) -> tuple[Floats, Floats, Floats]:
        """The angles α (n,) between which the scaled polar is linear, with C_ref and C_ref · w, both (n, 3)."""
        (low, high), steps = self.ranges[name], np.linspace(0, self.blend, _BLEND_NODES)
        added = np.concatenate([low - steps, high + steps])
        apart = np.abs(added[:, None] - polar.alpha).min(axis=1) > 1e-6
        alpha = np.union1d(polar.alpha, added[apart & (added > polar.alpha[0]) & (added < polar.alpha[-1])])
        inside = np.clip(1 - np.maximum(low - alpha, alpha - high) / self.blend, 0, 1)
        reference = polar.at(alpha)
        return alpha, reference, reference * (inside**2 * (3 - 2 * inside))[:, None]

    def packed(self) -> Tables:
        polars = [(name, polar) for name, airfoil in self.airfoils.items() for polar in airfoil.polars]
        alpha, reference, scalable = zip(*(self.nodes(name, polar) for name, polar in polars), strict=True)
        return Tables(
            first_polar=np.cumsum([0, *(len(airfoil.polars) for airfoil in self.airfoils.values())]),
            first_node=np.cumsum([0, *map(len, alpha)]),
            log_reynolds=np.log([polar.reynolds for _, polar in polars]),
            zero_lift=np.radians([polar.zero_lift for _, polar in polars]),
            alpha=np.radians(np.concatenate(alpha)),
            reference=np.concatenate(reference),
            scalable=np.concatenate(scalable),
        )

    def columns(self, changes: Floats) -> dict[str, list[Any]]:
        """The table of polars with these `changes` (airfoils, 3) made for good."""
        columns: dict[str, list[Any]] = {}
        for (name, airfoil), change in zip(self.airfoils.items(), changes, strict=True):
            for polar in airfoil.polars:
                alpha, reference, scalable = self.nodes(name, polar)
                values = (reference + change * scalable).T if change.any() else polar.coefficients.T
                alpha = alpha if change.any() else polar.alpha
                block: dict[str, Any] = {
                    "airfoil": name,
                    "thickness": airfoil.thickness,
                    "reynolds": polar.reynolds,
                    "alpha": alpha,
                }
                for key, value in (block | dict(zip(COEFFICIENTS.values(), values, strict=True))).items():
                    columns.setdefault(key, []).extend(np.broadcast_to(value, alpha.shape).tolist())
        unknown = [key for key in ("thickness", "reynolds") if np.isnan(columns[key]).all()]
        return {key: values for key, values in columns.items() if key not in unknown}
