"""The wind at a point: from the box, and as the tower bends it."""

from winduq_aeroelastic._lanes.arithmetic import at_least, at_most, cross, floor, sqrt, where, whole
from winduq_aeroelastic._lanes.functions import smooth_step
from winduq_aeroelastic._lanes.gather import gather
from winduq_aeroelastic._lanes.records import Lanes, Vector
from winduq_aeroelastic._lanes.values import part, triple
from winduq_aeroelastic._layout.air import STATIONS, Axis, Section, Wind
from winduq_aeroelastic._layout.machine import TOWER_MODES, Machine


@part
def _locate(axis: Axis, place: Lanes) -> tuple[Lanes, Lanes]:
    """The cell, and how far into it. Places outside the box, and NaN, go to its edge."""
    cells = at_most(at_least(place * axis.scale + axis.shift, 0.0), axis.last)
    cell = floor(cells)
    return cell, cells - cell


@part
def _locate_time(wind: Wind, x: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """The two planes of the box that are passing either side of x, and the share of the later."""
    cells = wind.now - x * wind.delay
    cells -= wind.period * floor(cells * wind.per_period)
    cells = at_most(at_least(cells, 0.0), wind.time.last)
    cell = floor(cells)
    return cell, where(cell + 1.5 < wind.period, cell + 1.0, 0.0), cells - cell


@part
def _in_plane(wind: Wind, corner: Lanes, across: Lanes, up: Lanes) -> Vector:
    # A row of eight holds two neighbours and two numbers to spare, which must lie on the side that is within the box.
    a = gather(wind.turbulence, corner, 8)
    b = gather(wind.turbulence, corner + whole(wind.z.stride - 2.0), 8)
    low = triple(a[0], a[1], a[2]) + across * triple(a[3] - a[0], a[4] - a[1], a[5] - a[2])
    high = triple(b[2], b[3], b[4]) + across * triple(b[5] - b[2], b[6] - b[3], b[7] - b[4])
    return low + up * (high - low)


@part
def sample(wind: Wind, place: Vector) -> Vector:
    """The free wind now, by trilinear interpolation."""
    column, across = _locate(wind.y, place.y)
    row, up = _locate(wind.z, place.z)
    plane, next_plane, later = _locate_time(wind, place.x)
    corner, stride = whole(row * wind.z.stride + column * wind.y.stride), whole(wind.time.stride)
    first = _in_plane(wind, corner + whole(plane) * stride, across, up)
    second = _in_plane(wind, corner + whole(next_plane) * stride, across, up)
    mean = gather(wind.mean, whole(8.0 * row), 8)
    turbulence = wind.transform @ (first + later * (second - first))
    return turbulence + triple(mean[0], mean[1], mean[2]) + up * triple(mean[4], mean[5], mean[6])


@part
def disturb(machine: Machine, section: Section, place: Vector, wind: Vector) -> Vector:
    """Potential flow round the tower, which fades within a radius above its top, and Powles' wake behind it."""
    offset = (place - section.tower_sway * machine.top.deflection) * section.per_tower_radius
    reach = smooth_step(1.0 - (place.z - machine.tower_height) * section.per_tower_radius)
    x, y = offset.x, offset.y
    distance = at_least(x * x + y * y, 1.0)
    doublet = machine.wake.potential * reach / (distance * distance)
    along, across = doublet * (y * y - x * x), doublet * (-2.0 * x * y)
    change = triple(along * wind.x + across * wind.y, across * wind.x - along * wind.y, 0.0)
    if machine.wake.shadowed:
        level = triple(wind.x, wind.y, 0.0)
        width = sqrt(sqrt(distance))
        aside = cross(level, offset).z / (width * sqrt(level @ level))
        deficit = at_most(section.tower_drag / width * smooth_step(1.0 - at_least(aside, -aside)), 0.5)
        change -= where(level @ offset > 0.0, reach * deficit, 0.0) * level
    return wind + change


@part
def drag_tower(machine: Machine) -> None:
    """The drag of the wind at the stations, as loads on the tower's modes and base."""
    force = moment = triple(0.0, 0.0, 0.0)
    for mode in range(TOWER_MODES):
        machine.tower_modes[mode].drag = 0.0
    for index in range(STATIONS):
        station = machine.stations[index]
        air = triple(station.wind.x, station.wind.y, 0.0)
        for mode in range(TOWER_MODES):
            air -= station.shapes[mode] * machine.coordinates[mode].rate * machine.tower_modes[mode].direction
        drag = station.drag_area * sqrt(air @ air) * air
        for mode in range(TOWER_MODES):
            machine.tower_modes[mode].drag += station.shapes[mode] * (drag @ machine.tower_modes[mode].direction)
        force += drag
        moment += (station.height - machine.tower_base) * triple(-drag.y, drag.x, 0.0)
    machine.top.drag_force, machine.top.drag_moment = force, moment
