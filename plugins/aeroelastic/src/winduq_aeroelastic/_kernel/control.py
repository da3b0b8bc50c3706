"""Variable-speed torque control and gain-scheduled PI pitch control (Jonkman et al. 2009)."""

from math import pi

from winduq_aeroelastic._lanes.arithmetic import at_least, at_most, where
from winduq_aeroelastic._lanes.functions import lag
from winduq_aeroelastic._lanes.records import Lanes
from winduq_aeroelastic._lanes.values import part
from winduq_aeroelastic._layout.machine import Control

_FEATHER = pi / 2


@part
def _torque(law: Control, speed: Lanes) -> Lanes:
    ramp = at_least(speed - law.cut_in_speed, 0.0) / (law.optimal_speed - law.cut_in_speed)
    torque = law.torque_gain * where(
        speed < law.optimal_speed, ramp * law.optimal_speed * law.optimal_speed, speed * speed
    )
    torque = where(speed < law.knee_speed, torque, law.slip_slope * (speed - law.synchronous_speed))
    full_load = law.rated_power / at_least(speed, 1e-9)
    torque = where(speed < law.full_torque_speed, torque, full_load)
    return at_most(where(law.pitch < law.full_load_pitch, torque, full_load), law.max_torque)


@part
def _approach(value: Lanes, target: Lanes, reach: Lanes) -> Lanes:
    return at_most(at_least(target, value - reach), value + reach)


@part
def govern(law: Control, generator_speed: Lanes, step: Lanes) -> None:
    speed, law.filter = lag(law.filter, generator_speed, 0.5 * step * law.filter_corner)
    law.torque = _approach(law.torque, _torque(law, speed), step * law.max_torque_rate)
    error, softening = speed - law.rated_speed, 1.0 + law.pitch / law.pitch_kk
    integral = law.integral + law.pitch_ki * step * error
    law.integral = at_most(at_least(integral, law.min_pitch * softening), _FEATHER * softening)
    pitch = at_most(at_least((law.pitch_kp * error + law.integral) / softening, law.min_pitch), _FEATHER)
    law.pitch = _approach(law.pitch, pitch, step * law.max_pitch_rate)
