"""A variable-speed torque law with gain-scheduled PI pitch control (Jonkman et al. 2009), on the generator side."""

import math

import attrs
import numpy as np
from numpy.typing import ArrayLike

from winduq import InputError, option
from winduq.arrays import Floats


@attrs.frozen(kw_only=True)
class Controller:
    """The options of a controller. What is left out is the turbine's own, or else is tuned from the rotor."""

    rated_power: float | None = option(None, above=0, doc="Mechanical power at the generator's shaft, W.")
    rated_speed: float | None = option(None, above=0, doc="The generator speed that pitch control holds, rad/s.")
    torque_gain: float | None = option(None, above=0, doc="Torque over speed squared at part load, N·m/(rad/s)².")
    cut_in_speed: float | None = option(None, low=0, doc="The speed at which torque starts to rise, rad/s.")
    optimal_speed: float | None = option(None, above=0, doc="The speed at which torque meets torque_gain·ω², rad/s.")
    full_torque_speed: float | None = option(None, above=0, doc="The speed at which power reaches rated, rad/s.")
    slip: float | None = option(None, above=0, high=1, doc="Sets the slope of the line up to rated torque, as a ratio.")
    full_load_pitch: float | None = option(
        None, low=-20, high=90, doc="The pitch above which rated power is held at any speed, deg."
    )
    max_torque: float | None = option(None, above=0, doc="The generator's largest torque, N·m.")
    max_torque_rate: float | None = option(None, above=0, doc="The fastest change of torque, N·m/s.")
    filter_corner: float | None = option(None, above=0, doc="The corner of the first-order speed filter, rad/s.")
    pitch_kp: float | None = option(None, low=0, doc="The proportional gain at zero pitch, s.")
    pitch_ki: float | None = option(None, above=0, doc="The integral gain at zero pitch.")
    pitch_kk: float | None = option(None, above=0, doc="The pitch at which the gains have halved, rad.")
    min_pitch: float | None = option(None, low=-10, high=20, doc="The pitch at part load, deg.")
    max_pitch_rate: float | None = option(None, above=0, doc="The fastest change of pitch, deg/s.")

    def __attrs_post_init__(self) -> None:
        for name, value in self.given().items():
            if not math.isfinite(value):
                raise InputError(f"must be a finite number, not {value}", name)

    def given(self) -> dict[str, float]:
        return {name: value for name, value in attrs.asdict(self).items() if value is not None}


@attrs.frozen(kw_only=True)
class ControlLaw:
    """A controller with every figure settled. Names and units are those of `Controller`."""

    rated_power: float
    rated_speed: float
    torque_gain: float
    cut_in_speed: float
    optimal_speed: float
    full_torque_speed: float
    slip: float
    full_load_pitch: float
    max_torque: float
    max_torque_rate: float
    filter_corner: float
    pitch_kp: float
    pitch_ki: float
    pitch_kk: float
    min_pitch: float
    max_pitch_rate: float

    @property
    def synchronous_speed(self) -> float:
        """Where the line up to rated torque would have none, rad/s."""
        return self.full_torque_speed / (1 + self.slip)

    @property
    def slip_slope(self) -> float:
        """Of that line, N·m/(rad/s)."""
        return self.rated_power / self.full_torque_speed / (self.full_torque_speed - self.synchronous_speed)

    @property
    def knee_speed(self) -> float:
        """Where torque_gain·ω² meets that line, rad/s; `full_torque_speed` if it passes above the line's end."""
        slope, gain = self.slip_slope, self.torque_gain
        if gain * self.full_torque_speed**3 >= self.rated_power:
            return self.full_torque_speed
        return (slope - math.sqrt(slope * (slope - 4 * gain * self.synchronous_speed))) / (2 * gain)

    def torque(self, speed: ArrayLike, pitch: ArrayLike) -> Floats:
        """The generator's torque (N·m) at its speed (rad/s) and the blades' pitch (rad), before the rate limit."""
        speed = np.asarray(speed, dtype=float)
        full_load = (speed >= self.full_torque_speed) | (np.asarray(pitch) >= math.radians(self.full_load_pitch))
        ramp = np.maximum(speed - self.cut_in_speed, 0) / (self.optimal_speed - self.cut_in_speed)
        torque = np.select(
            [full_load, speed < self.optimal_speed, speed < self.knee_speed],
            [
                self.rated_power / np.maximum(speed, 1e-9),
                ramp * self.torque_gain * self.optimal_speed**2,
                self.torque_gain * speed**2,
            ],
            self.slip_slope * (speed - self.synchronous_speed),
        )
        return np.minimum(torque, self.max_torque)
