"""What the user should know before trusting an update."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np
import xarray as xr
from scipy.stats import chi2

from winduq_workflow.assimilate.comparison import SURPRISE

_FALSE_ALARMS = 1e-3
# Over many records even a slight excess is significant, though it does no harm.
_HARMLESS_EXCESS = 1.3
_COMBINED = 0.7
_UNINFORMED = 0.8
_FAR = 3.5


def lasting(data: xr.Dataset) -> list[str]:
    return data["parameter"].values.tolist()


def combined(data: xr.Dataset) -> list[tuple[str, str, float]]:
    """Pairs of parameters, independent in the prior, whose errors are now tied, with their correlation."""
    scores = {name: data["ensemble"].sel(score=name).values for name in lasting(data)}
    pairs = [(a, b, float(np.corrcoef(scores[a], scores[b])[0, 1])) for a, b in combinations(scores, 2)]
    return [pair for pair in pairs if abs(pair[2]) > _COMBINED]


def uninformed(data: xr.Dataset) -> list[str]:
    return [name for name in lasting(data) if data["ensemble"].sel(score=name).std(ddof=1) > _UNINFORMED]


def warnings(data: xr.Dataset) -> list[str]:
    return [*_misfits(data), *_conflicts(data), *_losses(data)]


def _misfits(data: xr.Dataset) -> Iterator[str]:
    for name in data["output"].values:
        ratios = data["innovation"].sel(output=name).dropna("record").values
        # One wild record has its own note, and says nothing about the model.
        squares = np.minimum(np.abs(ratios), SURPRISE) ** 2
        if len(ratios) > 1 and np.abs(ratios).max() > SURPRISE:
            squares = np.sort(squares)[:-1]
        if squares.sum() > max(chi2.isf(_FALSE_ALARMS, len(squares) or 1), _HARMLESS_EXCESS**2 * len(squares)):
            yield (
                f"The model cannot explain {name}: it differs from the forecasts by {np.sqrt(np.mean(ratios**2)):.1f} "
                "times the expected spread, so the intervals are too narrow. Check the sensor, update more parameters, "
                "or raise `noise` or `model_error`."
            )


def _conflicts(data: xr.Dataset) -> Iterator[str]:
    tracked = set(data["updated"].values) - set(lasting(data))
    for name, score in zip(data["score"].values, data["ensemble"].mean("member").values, strict=True):
        if abs(score) > _FAR and name not in tracked:
            yield (
                f"The estimate of {name} lies {abs(score):.1f} standard deviations from what was assumed beforehand: "
                "either that assumption is too narrow, or the model cannot explain the data."
            )


def _losses(data: xr.Dataset) -> Iterator[str]:
    used, noted = data["used"].values > 0, data["note"].values != ""
    if not used.any():
        yield "No record could be used, so the posterior is only the prior."
    if noted.any():
        first = data.isel(record=noted.argmax())
        yield (
            f"Of {len(used)} records, {(~used).sum()} skipped and {(noted & used).sum()} used in part. "
            f"The first with a note is {first['label'].item()}: {first['note'].item().rstrip('.')}."
        )
    if failed := int(data["failed"].sum()):
        yield f"{failed} runs of members failed, and were replaced from the others."
