"""What the compiled solver is given. SI units, angles in radians."""

from typing import NamedTuple

from winduq.arrays import Floats, Integers


class Tables(NamedTuple):
    """Every polar, end to end. Airfoil j has polars first_polar[j:j+2], and polar p has nodes first_node[p:p+2]."""

    first_polar: Integers
    first_node: Integers
    log_reynolds: Floats
    zero_lift: Floats
    alpha: Floats
    reference: Floats
    scalable: Floats


class Sections(NamedTuple):
    radius: Floats
    chord: Floats
    twist: Floats
    solidity: Floats
    tip_gap: Floats
    root_gap: Floats
    """The exponents of Prandtl's factors times sin φ; infinite for no loss."""
    rotation: Floats
    """Snel's factor, or 0."""
    airfoils: Integers
    weights: Floats


class Flow(NamedTuple):
    """One value for each run."""

    axial: Floats
    lateral: Floats
    """The wind along the shaft, and toward the azimuth 90°."""
    speed: Floats
    pitch: Floats
    density: Floats
    viscosity: Floats
    changes: Floats
    """Of lift, drag and moment, over (run, airfoil, 3)."""
