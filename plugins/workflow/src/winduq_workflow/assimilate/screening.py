"""Telling a parked rotor or a dead sensor, by figures that are read beside the outputs."""

from collections.abc import Mapping

import numpy as np
import xarray as xr

from winduq.arrays import Floats
from winduq.protocols import Feature
from winduq.protocols.step import Context
from winduq_workflow.features.statistics import Mean, Std, Value

ROTOR_SPEED = "(mean of RotSpeed)"
# In rpm. Even the largest rotors make power only above 5 rpm.
_IDLING = 3.0
# A sensor that varies by less than this share of the calmest member is dead, or is in another unit.
_FAINT = 0.2


def vital_signs(context: Context, outputs: Mapping[str, Feature]) -> dict[str, Feature]:
    """The mean rotor speed, and the standard deviation of each channel whose motion an output depends on."""
    moving = [feature.channels for feature in outputs.values() if not isinstance(feature, Mean | Value)]
    signs: dict[str, Feature] = {_spread(name): Std(channel=name) for channels in moving for name in channels}
    if "RotSpeed" in (context.simulator.channels or ()):
        signs[ROTOR_SPEED] = Mean(channel="RotSpeed")
    return signs


def is_parked(values: Mapping[str, Floats], features: Mapping[str, Feature]) -> bool:
    return any(abs(value) < _IDLING for name, value in values.items() if features[name] == Mean(channel="RotSpeed"))


def faint_channels(signs: Mapping[str, Floats], features: Mapping[str, Feature], members: xr.Dataset) -> list[str]:
    spreads = {features[name].channels[0]: name for name in signs if name != ROTOR_SPEED}
    return [channel for channel, name in spreads.items() if signs[name] < _FAINT * np.min(members[name].values)]


def _spread(channel: str) -> str:
    return f"(std of {channel})"
