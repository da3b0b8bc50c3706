"""From a batch of inputs to loads at stations and on the whole rotor."""

from collections.abc import Mapping, Sequence

import attrs
import numpy as np

from winduq.arrays import Floats
from winduq_bem._arrays import Flow, Sections, Tables
from winduq_bem._rotor import COEFFICIENTS, Rotor
from winduq_bem._solver import QUANTITIES, solve
from winduq_bem._yaw import pitt_peters, schepers

ROTOR_UNITS = {"thrust": "N", "torque": "N-m", "power": "W"}
STATION_CHANNELS = {
    "": ("normal", "N/m"),
    "_tangential": ("tangential", "N/m"),
    "_moment": ("moment", "N-m/m"),
    "_alpha": ("alpha", "deg"),
}
"""The ending of a channel's name → its quantity and unit."""
_SNEL = 3.0


@attrs.frozen(eq=False)
class RotorModel:
    rotor: Rotor
    tables: Tables
    blades: int = attrs.field(kw_only=True)
    elements: int = attrs.field(kw_only=True)
    yaw_model: str = attrs.field(kw_only=True)
    rotational_correction: bool = attrs.field(kw_only=True)
    tip_loss: bool = attrs.field(kw_only=True)
    root_loss: bool = attrs.field(kw_only=True)

    def channels(
        self, inputs: Mapping[str, Floats], stations: Mapping[str, float], azimuth: Floats, wanted: Sequence[str]
    ) -> tuple[dict[str, Floats], list[str]]:
        """The `wanted` channels over (run, azimuth), and each run's reason for failing. The azimuth is in deg."""
        failures = [""] * len(inputs["yaw"])
        found = {"Azimuth": np.tile(azimuth, (len(failures), 1))}
        used = [name for name in stations if any(name + suffix in wanted for suffix in STATION_CHANNELS)]
        if used:
            loads = self._loads(inputs, np.array([stations[name] for name in used], dtype=float), azimuth, failures)
            for suffix, (quantity, _) in STATION_CHANNELS.items():
                found |= {name + suffix: loads[quantity][:, at] for at, name in enumerate(used)}
        if ROTOR_UNITS.keys() & set(wanted):
            found |= self._totals(inputs, azimuth, failures)
        failed = np.array(failures, dtype=bool)[:, None] if any(failures) else False
        return {name: np.where(failed, np.nan, found[name]) for name in wanted}, failures

    def _totals(self, inputs: Mapping[str, Floats], azimuth: Floats, failures: list[str]) -> dict[str, Floats]:
        radius, width = self.rotor.elements(self.elements)
        each_blade = np.add.outer(np.linspace(0, 360, self.blades, endpoint=False), azimuth).round(9) % 360
        distinct, position = np.unique(each_blade, return_inverse=True)
        loads = self._loads(inputs, radius, distinct, failures)

        def total(quantity: str, lever: Floats) -> Floats:
            return (loads[quantity] * lever[:, None]).sum(axis=1)[:, position.reshape(each_blade.shape)].sum(axis=1)

        torque = total("driving", width * radius)
        return {
            "thrust": total("axial", width),
            "torque": torque,
            "power": torque * inputs["rotor_speed"][:, None] * np.pi / 30,
        }

    def _loads(
        self, inputs: Mapping[str, Floats], radius: Floats, azimuth: Floats, failures: list[str]
    ) -> dict[str, Floats]:
        """Each quantity over (run, radius, azimuth). A run that leaves its polars gets its reason in `failures`."""
        # Without yaw, every azimuth is like the first.
        distinct = np.radians(azimuth if inputs["yaw"].any() else azimuth[:1])
        solved = self._solve(inputs, radius, distinct, self._skew(inputs, radius, distinct))
        loads = {name: np.broadcast_to(each, (*each.shape[:2], len(azimuth))) for name, each in solved.items()}
        loads["alpha"] = np.degrees(loads["alpha"])
        for run in np.flatnonzero(~loads["covered"].all(axis=(1, 2))):
            at, step = np.argwhere(loads["covered"][run] == 0)[0]
            angle = loads["alpha"][run, at, step]
            failures[run] = f"the angle of attack at {radius[at]:.3g} m is {angle:.1f} deg, beyond the polars there"
        return loads

    def _skew(self, inputs: Mapping[str, Floats], radius: Floats, azimuth: Floats) -> Floats | float:
        fraction = radius / self.rotor.radius[-1]
        if self.yaw_model == "none" or not inputs["yaw"].any():
            return 1.0
        if self.yaw_model == "schepers":
            return schepers(inputs, fraction, azimuth)
        # At a quarter turn the blade neither advances into the wind nor retreats from it.
        induction = self._solve(inputs, radius, np.array([np.pi / 2]), 1.0)["induction"]
        return pitt_peters(inputs["yaw"], fraction, azimuth, induction)

    def _solve(
        self, inputs: Mapping[str, Floats], radius: Floats, azimuth: Floats, skew: Floats | float
    ) -> dict[str, Floats]:
        shape = (len(inputs["yaw"]), len(radius), len(azimuth))
        loads = np.empty((*shape, len(QUANTITIES)))
        solve(self.tables, self._sections(radius), self._flow(inputs), azimuth, np.full(shape, skew), loads)
        return dict(zip(QUANTITIES, np.moveaxis(loads, -1, 0), strict=True))

    def _sections(self, radius: Floats) -> Sections:
        rotor, never = self.rotor, np.full(len(radius), np.inf)
        (root, tip), chord = rotor.radius[[0, -1]], np.interp(radius, rotor.radius, rotor.chord)
        airfoils, weights = rotor.blend(radius)
        return Sections(
            radius=radius,
            chord=chord,
            twist=np.radians(np.interp(radius, rotor.radius, rotor.twist)),
            solidity=self.blades * chord / (2 * np.pi * radius),
            tip_gap=self.blades / 2 * (tip - radius) / radius if self.tip_loss else never,
            root_gap=self.blades / 2 * (radius - root) / root if self.root_loss and root > 0 else never,
            rotation=np.minimum(_SNEL * (chord / radius) ** 2, 1) * self.rotational_correction,
            airfoils=airfoils,
            weights=weights,
        )

    def _flow(self, inputs: Mapping[str, Floats]) -> Flow:
        yaw = np.radians(inputs["yaw"])
        changes = [[inputs[f"{kind}_{name}"] for name in self.rotor.airfoils] for kind in COEFFICIENTS]
        return Flow(
            axial=inputs["wind_speed"] * np.cos(yaw),
            lateral=inputs["wind_speed"] * np.sin(yaw),
            speed=inputs["rotor_speed"] * np.pi / 30,
            pitch=np.radians(inputs["pitch"]),
            density=inputs["density"],
            viscosity=inputs["viscosity"],
            changes=np.array(np.transpose(changes), order="C"),
        )
