"""A turbine's generalised mass, damping and stiffness for its first fore-aft mode, by Rayleigh and Ritz."""

import math
from collections.abc import Mapping

import attrs
import numpy as np
from numpy.polynomial import Polynomial

from winduq.arrays import Floats
from winduq_turbine.description import Turbine

STRUCTURE = ("tower_thickness", "tower_damping", "nacelle_mass", "nacelle_cm", "blade_mass")
_STRIPS = 200


@attrs.frozen
class Mode:
    """All for a unit displacement of the tower's top, in SI units."""

    mass: float
    damping: float
    """The structure's alone."""
    stiffness: float
    weight: float
    """The generalised force of the top's weight, which acts off the tower's axis."""
    hub_motion: float
    nod: float
    """The rotor's tilt, rad."""
    base_moment: float
    """By equilibrium with the thrust that would cause the displacement. An assumed shape's curvature is too rough."""
    base_offset: float
    """The moment at the base when the top is not displaced."""


@attrs.frozen
class _Top:
    """The rotor and nacelle as a rigid body: its mass, and first and second moments about the tower's top."""

    mass: float
    downwind: float
    upward: float
    inertia: float


def reduce_turbine(turbine: Turbine, values: Mapping[str, float]) -> Mode:
    """`values` holds the inputs in `STRUCTURE`."""
    tower, top = turbine.tower, _top(turbine, values)
    mode, length, wall = tower.fore_aft_modes[0], tower.height - tower.base_height, 1 + values["tower_thickness"]
    shape = Polynomial([0, 0, *mode.coefficients], domain=[0, length], window=[0, 1])
    fraction = _middles()
    z, masses = fraction * length, wall * np.interp(fraction, tower.fraction, tower.mass) * length / _STRIPS
    bending = wall * np.interp(fraction, tower.fraction, tower.fore_aft_stiffness)
    own_mass, nod = float(masses @ shape(z) ** 2), float(shape.deriv()(length))
    elastic = mode.tuner * length * np.mean(bending * shape.deriv(2)(z) ** 2)
    carried = top.mass + masses.sum() - np.cumsum(masses) + masses / 2
    softening = turbine.gravity * (length * np.mean(carried * shape.deriv()(z) ** 2) + top.upward * nod**2)
    ratio = mode.damping if math.isnan(values["tower_damping"]) else values["tower_damping"]
    stiffness, weight = elastic - softening, turbine.gravity * nod * top.downwind
    hub_motion = 1 + nod * (turbine.hub_height - tower.height)
    lever = (turbine.hub_height - tower.base_height) / hub_motion
    return Mode(
        mass=own_mass + top.mass + 2 * nod * top.upward + nod**2 * top.inertia,
        # As in OpenFAST, the ratio is that of the bare tower.
        damping=2 * ratio * math.sqrt(elastic * own_mass),
        stiffness=stiffness,
        weight=weight,
        hub_motion=hub_motion,
        nod=nod,
        base_moment=lever * stiffness + turbine.gravity * (masses @ shape(z) + top.mass + nod * top.upward),
        base_offset=turbine.gravity * top.downwind - lever * weight,
    )


def _middles() -> Floats:
    return (np.arange(_STRIPS) + 0.5) / _STRIPS


def _top(turbine: Turbine, values: Mapping[str, float]) -> _Top:
    rotor, nacelle = turbine.rotor, turbine.nacelle
    span = rotor.tip_radius - rotor.hub_radius
    along = np.append(rotor.hub_radius + span * _middles(), rotor.tip_radius)
    blades = np.zeros(len(along))
    for structure in (blade.structure for blade in rotor.blades):
        strips = values["blade_mass"] * np.interp(_middles(), structure.fraction, structure.mass) * span / _STRIPS
        blades += np.append(strips, structure.tip_mass)
    # Each ring of the rotor is a point on the shaft, and has half its polar inertia about a diameter.
    on_shaft = nacelle.overhang + np.append(along * math.sin(rotor.cone), rotor.hub_cm)
    masses = np.append(blades, [rotor.hub_mass, values["nacelle_mass"] * nacelle.mass])
    x = np.append(on_shaft * math.cos(nacelle.tilt), nacelle.cm[0] + values["nacelle_cm"])
    z = np.append(nacelle.shaft_height + on_shaft * math.sin(nacelle.tilt), nacelle.cm[2])
    rings = blades @ (along * math.cos(rotor.cone)) ** 2 / 2
    return _Top(masses.sum() + nacelle.yaw_bearing_mass, masses @ x, masses @ z, masses @ (x**2 + z**2) + rings)


def thrust_shares(turbine: Turbine) -> tuple[Floats, Floats]:
    """Radii along a blade, and their shares of a change in thrust, which goes as chord times radius."""
    rotor, shape = turbine.rotor, turbine.rotor.blades[0].shape
    span = shape.span[-1] * (np.arange(12) + 0.5) / 12
    radii = rotor.hub_radius + span
    weights = np.interp(span, shape.span, shape.chord) * radii
    return radii, weights / weights.sum()
