"""The records of the structure."""

from typing import Annotated

from winduq_aeroelastic._lanes.records import Lanes, Matrix, Shared, SharedMatrix, SharedVector, Vector

MAX_GAUGES = 9

ACCURATE_BETA = 1 / 12
"""Newmark's β at which frequencies are right to the fourth order of the step."""


class Coordinate:
    """A degree of freedom of the tower, the nacelle or the drivetrain."""

    position: Lanes
    rate: Lanes
    acceleration: Lanes
    last_acceleration: Lanes
    free: Shared
    """1, or 0 where it is locked."""
    partner: int
    """The other coordinate that the `cross_…` terms act through."""
    mass: Lanes
    cross_mass: Lanes
    """Of the tower itself, or the generator."""
    stiffness: Lanes
    cross_stiffness: Lanes
    damping: Lanes
    cross_damping: Lanes
    implicit: Lanes
    beta: Lanes
    """Newmark's β, and the mass βh²K + hC/2 that his rule adds."""
    shift: Vector
    turn: Vector
    """The apex's velocity and the nacelle's angular velocity, for a unit rate."""
    force: Lanes


class Modes:
    """A blade's degrees of freedom. All is over modes."""

    position: Vector
    rate: Vector
    acceleration: Vector
    last_acceleration: Vector
    stiffness: Matrix
    damping: Matrix
    implicit: Vector


class Shape:
    """How a point of a blade moves, over modes: along the blade's x and y, and by -½ qᵀ·shortening·q along it."""

    rest: SharedVector
    """From the apex, in the blade's axes."""
    flap: SharedVector
    edge: SharedVector
    shortening: SharedMatrix


class Lump:
    point: Shape
    mass: Lanes


class TowerMode:
    direction: SharedVector
    tilt: SharedVector
    """The top's shift and rotation for a unit amplitude."""
    shortening: Shared
    cross_shortening: Shared
    mass_moment: Lanes
    lever_moment: Lanes
    """∫ φ dm and ∫ z φ dm."""
    gauges: Annotated[list[Shared], MAX_GAUGES]
    drag: Lanes


class Body:
    """The motion of a frame. Its accelerations are those with no coordinate accelerating, and gravity counts as one."""

    frame: Matrix
    position: Vector
    velocity: Vector
    acceleration: Vector
    spin: Vector
    spin_rate: Vector


class Top:
    body: Body
    deflection: Vector
    drag_force: Vector
    drag_moment: Vector
    """The wind's load on the tower, about its base."""


class Inertia:
    """A body hands on the load (force - mass·a - coupling·α, moment - couplingᵀ·a - rotary·α), about the apex."""

    mass: Matrix
    coupling: Matrix
    rotary: Matrix
    force: Vector
    moment: Vector


class Nacelle:
    body: Body
    shaft: Matrix
    """The frame of the shaft, which does not turn with it."""
    inertia: Inertia
    """With the rotor's."""
    mass: Lanes
    cm: Vector
    yaw_inertia: Lanes
    """About the centre of mass."""
    yaw: Lanes
    apex: SharedVector
    sin_tilt: Shared
    cos_tilt: Shared
    gear_ratio: Shared
    generator_inertia: Shared
    gearbox_efficiency: Shared
    generator_efficiency: Shared
