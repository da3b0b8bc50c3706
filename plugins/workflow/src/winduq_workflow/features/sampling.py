"""Series whose samples are not evenly spaced, as loggers and variable-step solvers write them."""

import numpy as np

from winduq import InputError
from winduq.arrays import Floats

# A time stamp may be off the even grid by this share of a step, as one rounded for printing is.
_JITTER = 0.25
# Interpolation bridges a few dropped samples, and no more.
_LONGEST_STEP = 5


def is_even(time: Floats) -> bool:
    step = (time[-1] - time[0]) / (len(time) - 1)
    return bool(np.abs(time - np.linspace(time[0], time[-1], len(time))).max() <= _JITTER * step)


def time_weights(time: Floats) -> Floats | None:
    """The time that each sample stands for, or None where all are equal. A gap gives its neighbours no weight."""
    if is_even(time):
        return None
    steps = np.diff(time)
    usual = np.median(steps[steps > 0])
    steps = np.where(steps > _LONGEST_STEP * usual, usual, steps)
    return np.append(steps, 0) + np.append(0, steps)


def evenly_sampled(values: Floats, time: Floats) -> tuple[Floats, float]:
    """`values` (run, time) at even steps, interpolated if need be, and that step in seconds."""
    span = float(time[-1] - time[0])
    if is_even(time):
        return values, span / (len(time) - 1)
    from scipy.interpolate import CubicSpline

    time, first = np.unique(time, return_index=True)
    steps = np.diff(time)
    if steps.max() > _LONGEST_STEP * np.median(steps):
        where = steps.argmax()
        raise InputError(f"the series has a gap of {steps[where]:g} s after {time[where]:g} s: split it there")
    even = np.linspace(time[0], time[-1], round(span / np.median(steps)) + 1)
    finite = np.isfinite(values).all(axis=1, keepdims=True)
    resampled = CubicSpline(time, np.where(finite, values[:, first], 0), axis=1)(even)
    return np.where(finite, resampled, np.nan), span / (len(even) - 1)
