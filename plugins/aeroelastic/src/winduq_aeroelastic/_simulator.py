"""The `aeroelastic` simulator."""

import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, ClassVar

import attrs
import numpy as np
import xarray as xr

from winduq import InputError, option, suggest
from winduq.arrays import Floats, Integers
from winduq.protocols.simulator import batch
from winduq_aeroelastic._channels import Channel, find_channels
from winduq_aeroelastic._kernel.march import Recorder, Schedule, march
from winduq_aeroelastic._lanes.values import WIDTH
from winduq_aeroelastic._model.boxes import attach
from winduq_aeroelastic._model.head import start_at
from winduq_aeroelastic._model.turbine import Model, memory_of
from winduq_turbine.simulator import TurbineSimulator

_SAMPLE = 0.05
"""Seconds between the samples of a channel."""
_SETTLING = 4.0


@attrs.frozen(kw_only=True)
class Aeroelastic(TurbineSimulator):
    """A modal aero-servo-elastic model of a three-bladed turbine on a fixed tower, sampled at 20 Hz."""

    time_step: float = option(0.025, low=0.001, high=_SAMPLE, doc="The longest time step, s.")

    batch_size: ClassVar[int] = 2 * WIDTH

    def __reduce__(self) -> Any:
        """Only the options travel, since the model holds addresses."""
        return _rebuild, ({field.name: getattr(self, field.name) for field in attrs.fields(Aeroelastic)},)

    @cached_property
    def _model(self) -> Model:
        return Model(self.description, self.control)

    @cached_property
    def _channels(self) -> dict[str, Channel]:
        return find_channels(self._model.template, self.description)

    @cached_property
    def _schedule(self) -> Schedule:
        per_sample = math.ceil(_SAMPLE / self.time_step - 1e-9)
        step = _SAMPLE / per_sample
        return Schedule(round(_SETTLING / step), round(self.transient / step), per_sample, step)

    @property
    def channels(self) -> Mapping[str, str]:
        return {name: channel.unit for name, channel in self._channels.items()}

    @property
    def notes(self) -> tuple[str, ...]:
        return self.description.notes

    @property
    def seconds_per_run(self) -> float:
        return 0.015 * (self.transient + self.duration) / 660 * self._schedule.per_sample / 2

    def check(self, inputs: Mapping[str, Floats]) -> None:
        super().check(inputs)
        _ = self._model

    def simulate(self, inputs: Mapping[str, Floats], seeds: Integers, channels: Sequence[str]) -> xr.Dataset:
        names = list(dict.fromkeys(channels or self._channels))
        for name in names:
            if name not in self._channels:
                raise InputError(f"'{name}' is not a channel. {suggest(name, self._channels)}")
        structure = self.structure(inputs, len(seeds))
        if "yaw_error" not in inputs:
            structure["yaw_error"] += math.degrees(self.description.nacelle.yaw)
        samples = np.arange(round(self.duration / _SAMPLE) + 1)
        series = np.empty((len(names), len(seeds), samples.size))
        places = np.array([self._channels[name].place for name in names])
        factors = np.array([self._channels[name].factor for name in names])
        failures = []
        for first in range(0, len(seeds), WIDTH):
            runs = np.arange(first, min(first + WIDTH, len(seeds)))
            recorder = Recorder(places, factors, series, first)
            failures += self._run(inputs, structure, seeds, runs, recorder)
        series[:, [bool(reason) for reason in failures]] = np.nan
        time = np.round(self._schedule.transient * self._schedule.step + _SAMPLE * samples, 9)
        return batch(dict(zip(names, series, strict=True)), self.channels, time, failures)

    def _run(self, inputs: Any, structure: Any, seeds: Integers, runs: Integers, recorder: Recorder) -> list[str]:
        """Up to 16 runs. Spare lanes repeat the first ones."""
        model, schedule, rotor = self._model, self._schedule, self.description.rotor
        lanes = np.arange(WIDTH) % runs.size
        boxes = [self.wind(inputs, run, seeds[run]) for run in runs]
        machine = model.build({name: values[runs[lanes]] for name, values in structure.items()}, schedule.step)
        kept = attach(machine.wind, [boxes[lane] for lane in lanes])
        point = self.operating_point(np.array([box.speed for box in boxes])[lanes])
        speed = point.rotor_speed if "generator" in self.description.freedoms else np.full(WIDTH, rotor.speed or 0)
        start_at(machine, self.control, np.full(WIDTH, rotor.azimuth), speed, point.pitch)
        march(memory_of(machine), schedule, recorder)
        del kept
        times = np.maximum(machine.sound_steps - schedule.settling, 0) * schedule.step
        return ["" if machine.sound[lane] else f"diverged at {times[lane]:.1f} s" for lane in range(runs.size)]


def _rebuild(options: dict[str, Any]) -> Aeroelastic:
    return Aeroelastic(**options)
