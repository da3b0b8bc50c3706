"""Lift, drag and moment of a section: steady, or by the four states of Hansen, Gaunaa and Madsen (2004)."""

from math import pi, radians

from winduq_aeroelastic._lanes.arithmetic import absolute, at_least, at_most, floor, sqrt, whole
from winduq_aeroelastic._lanes.functions import lag, smooth_step
from winduq_aeroelastic._lanes.gather import gather
from winduq_aeroelastic._lanes.records import Lanes
from winduq_aeroelastic._lanes.values import part
from winduq_aeroelastic._layout.air import POLAR_ROWS, POLAR_START, POLAR_STEP, Flow, Stall

_FADE = radians(5)
"""The angle over which the flow turns steady, up to the cut-out."""


@part
def polar_row(alpha: Lanes) -> tuple[Lanes, Lanes]:
    """The row of a polar, and how far toward the next."""
    place = at_most(at_least(alpha * (1 / POLAR_STEP) - POLAR_START / POLAR_STEP, 0.0), POLAR_ROWS - 1)
    row = floor(place)
    return row, place - row


@part
def _look_up(stall: Stall, alpha: Lanes) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """Separated lift, attachment, drag and moment."""
    row, share = polar_row(alpha)
    c = gather(stall.table, whole(8.0 * row), 8)
    return c[0] + share * c[4], c[1] + share * c[5], c[2] + share * c[6], c[3] + share * c[7]


@part
def steady_coefficients(stall: Stall, flow: Flow) -> None:
    """The table of a steady section holds all its lift as separated."""
    flow.lift, _, flow.drag, flow.moment = _look_up(stall, flow.alpha)


@part
def shed(stall: Stall, flow: Flow) -> None:
    """The shed wake delays the angle of attack at three quarters of the chord, and the pressure lags that in turn."""
    flow.unsteadiness = smooth_step((stall.cutout - absolute(flow.alpha)) * (1 / _FADE))
    flow.turning *= flow.unsteadiness
    flow.alpha += flow.turning
    far, stall.far_wake = lag(stall.far_wake, flow.alpha, stall.b1 * flow.travel)
    near, stall.near_wake = lag(stall.near_wake, flow.alpha, stall.b2 * flow.travel)
    deficit = stall.a1 * (flow.alpha - far) + stall.a2 * (flow.alpha - near)
    flow.effective_alpha = flow.alpha - flow.unsteadiness * deficit
    target = flow.effective_alpha + flow.turning * (pi / stall.lift_slope)
    flow.pressure_alpha, stall.pressure = lag(stall.pressure, target, stall.pressure_rate * flow.travel)


@part
def unsteady_coefficients(stall: Stall, flow: Flow) -> None:
    """The point of separation lags its steady place, and lift lies between that of attached and separated flow."""
    _, target, _, _ = _look_up(stall, flow.pressure_alpha)
    lagged, stall.attachment = lag(stall.attachment, target, stall.separation_rate * flow.travel)
    separated, steady, drag, moment = _look_up(stall, flow.effective_alpha)
    attachment = at_least(steady + flow.unsteadiness * (lagged - steady), 0.0)
    lift = separated + attachment * (stall.lift_slope * (flow.effective_alpha - stall.alpha0) - separated)
    form = 0.5 * (sqrt(at_least(steady, 0.0)) - sqrt(attachment)) - 0.25 * (steady - attachment)
    flow.lift = lift + pi * flow.turning
    flow.drag = drag + (flow.alpha - flow.effective_alpha + flow.turning) * lift + (drag - stall.cd0) * form
    flow.moment = moment - stall.pitching * flow.turning
