"""A blade laid out for its design tip-speed ratio, with the stated mass and frequencies."""

import math

import numpy as np

from winduq.arrays import Floats
from winduq_turbine._generic.aerofoils import aerofoil, angle_for
from winduq_turbine._generic.beams import Cantilever
from winduq_turbine._generic.headlines import Headlines
from winduq_turbine.description import Blade, BladeShape, BladeStructure, Mode

# Fractions of the blade's length. Every node costs time in each step of a run, so they crowd only where the load is.
_NODES = np.array([0, 0.06, 0.14, 0.22, 0.31, 0.40, 0.49, 0.58, 0.67, 0.75, 0.83, 0.90, 0.95, 0.985, 1])
_STATIONS = np.linspace(0, 1, 41)
_SHOULDER = 0.22
_DESIGN_LIFT = 1.0
_DESIGN_INDUCTION = 0.29  # A little under Betz's third: 1 % less power for 7 % less thrust.
_MOST_TWIST = math.radians(14)
_DAMPING = 0.005


def design_blade(figures: Headlines) -> Blade:
    shape = _shape(figures)
    return Blade(structure=_structure(figures, shape), shape=shape)


def _thickness(fraction: Floats) -> Floats:
    """Over the chord."""
    return np.interp(fraction, [0, 0.04, 0.14, _SHOULDER, 0.4, 0.7, 1], [1, 1, 0.5, 0.36, 0.26, 0.19, 0.17])


def _shape(figures: Headlines) -> BladeShape:
    """Each annulus gets the chord and twist that give the design induction, as far as a real root allows."""
    span = _NODES * (figures.radius - figures.hub_radius)
    radius = figures.hub_radius + span
    ratio, a = figures.tip_speed_ratio * radius / figures.radius, _DESIGN_INDUCTION
    swirl = (np.sqrt(1 + 4 * a * (1 - a) / ratio**2) - 1) / 2
    phi = np.arctan2(1 - a, ratio * (1 + swirl))
    ideal = 8 * math.pi * radius * a * np.sin(phi) ** 2 / (3 * (1 - a) * _DESIGN_LIFT * np.cos(phi))
    rounded_tip = np.sqrt(1 - 0.8 * np.clip((_NODES - 0.88) / 0.12, 0, 1) ** 2)
    root = np.interp(_NODES, [0.03, _SHOULDER], [figures.root_diameter, figures.max_chord])
    foils = tuple(aerofoil(thickness) for thickness in _thickness(_NODES))
    twist = np.minimum(phi - angle_for(foils[-1], _DESIGN_LIFT), _MOST_TWIST)
    straight = np.zeros_like(span)
    chord = np.minimum(ideal * rounded_tip, root)
    return BladeShape(span=span, chord=chord, twist=twist, aerofoils=foils, prebend=straight, sweep=straight)


def _structure(figures: Headlines, shape: BladeShape) -> BladeStructure:
    """A shell whose stiffness goes as its mass times the square of its depth; edgewise, of √(chord · depth)."""
    length, x = float(shape.span[-1]), _STATIONS
    mass = 0.04 + (1 - x) ** 1.1 + 0.9 * np.exp(-x / 0.04)
    mass *= figures.blade_mass / np.trapezoid(mass, x * length)
    chord = np.interp(x, _NODES, shape.chord)
    depth = chord * _thickness(x)
    flap, edge = (
        Cantilever(length=length, fraction=x, mass=mass, stiffness=1e6 * mass * square).tuned(frequency)
        for square, frequency in [(depth**2, figures.flap_frequency), (chord * depth, figures.edge_frequency)]
    )
    flap_shapes, edge_shapes = flap.modes()[1], edge.modes()[1]
    first, second, edgewise = (Mode(coefficients=each, damping=_DAMPING) for each in (*flap_shapes[:2], edge_shapes[0]))
    return BladeStructure(
        fraction=x,
        twist=np.interp(x, _NODES, shape.twist),
        mass=mass,
        flap_stiffness=flap.stiffness,
        edge_stiffness=edge.stiffness,
        flap_modes=(first, second),
        edge_mode=edgewise,
    )
