"""The wind at a point: from the box, and as the tower bends it."""

from winduq_aeroelastic._lanes.arithmetic import at_least, at_most, cross, floor, sqrt, where, whole
from winduq_aeroelastic._lanes.functions import smooth_step
from winduq_aeroelastic._lanes.gather import gather
from winduq_aeroelastic._lanes.records import Lanes, Vector
from winduq_aeroelastic._lanes.values import part, triple
from winduq_aeroelastic._layout.air import STATIONS, Axis, Cell, Section, Wind
from winduq_aeroelastic._layout.machine import TOWER_MODES, Machine


@part
def _locate(axis: Axis, place: Lanes) -> tuple[Lanes, Lanes]:
    """The cell, and how far into it. Places outside the box, and NaN, go to its edge."""
    cells = at_most(at_least(place * axis.scale + axis.shift, 0.0), axis.last)
    cell = floor(cells)
    return cell, cells - cell


@part
def locate(wind: Wind, place: Vector, time: Lanes, cell: Cell) -> None:
    """Find the cell of the box that is passing a place, at a time that is counted in planes."""
    column, cell.across = _locate(wind.y, place.y)
    cell.row, cell.up = _locate(wind.z, place.z)
    cell.corner = cell.row * wind.z.stride + column * wind.y.stride
    planes = time - place.x * wind.delay
    planes = at_most(at_least(planes - wind.period * floor(planes * wind.per_period), 0.0), wind.time.last)
    plane = floor(planes)
    cell.plane, cell.next_plane, cell.later = plane, where(plane + 1.5 < wind.period, plane + 1.0, 0.0), planes - plane


@part
def _in_plane(wind: Wind, cell: Cell, plane: Lanes) -> Vector:
    corner = whole(cell.corner) + whole(plane) * whole(wind.time.stride)
    a, b = gather(wind.lower, corner, 8), gather(wind.upper, corner, 8)
    low = triple(a[0], a[1], a[2]) + cell.across * triple(a[3] - a[0], a[4] - a[1], a[5] - a[2])
    high = triple(b[2], b[3], b[4]) + cell.across * triple(b[5] - b[2], b[6] - b[3], b[7] - b[4])
    return low + cell.up * (high - low)


@part
def interpolate(wind: Wind, cell: Cell) -> Vector:
    """The free wind, which is trilinear within a cell."""
    first, second = _in_plane(wind, cell, cell.plane), _in_plane(wind, cell, cell.next_plane)
    mean = gather(wind.mean, whole(8.0 * cell.row), 8)
    turbulence = wind.transform @ (first + cell.later * (second - first))
    return turbulence + triple(mean[0], mean[1], mean[2]) + cell.up * triple(mean[4], mean[5], mean[6])


@part
def wind_over_base(wind: Wind, height: Lanes) -> Vector:
    locate(wind, triple(0.0, 0.0, height), wind.now, wind.cell)
    return interpolate(wind, wind.cell)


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
        air = wind_over_base(machine.wind, station.height) * triple(1.0, 1.0, 0.0)
        for mode in range(TOWER_MODES):
            air -= station.shapes[mode] * machine.coordinates[mode].rate * machine.tower_modes[mode].direction
        drag = station.drag_area * sqrt(air @ air) * air
        for mode in range(TOWER_MODES):
            machine.tower_modes[mode].drag += station.shapes[mode] * (drag @ machine.tower_modes[mode].direction)
        force += drag
        moment += (station.height - machine.tower_base) * triple(-drag.y, drag.x, 0.0)
    machine.top.drag_force, machine.top.drag_moment = force, moment
