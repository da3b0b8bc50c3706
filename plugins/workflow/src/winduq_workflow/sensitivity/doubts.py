"""Warnings: where a table of runs, or a fit to it, cannot carry the indices."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from winduq import Space
from winduq_workflow.emulator import POOR_Q2
from winduq_workflow.runs.table import RunTable

POOR_R2 = 0.7
# A surrogate below this Q² has learnt mostly noise, whose indices would make any parameter look influential.
USELESS_Q2 = 0.25
_LEAST_COVERED, _MOST_CORRELATED = 0.75, 0.9


def listed(names: Sequence[str], most: int = 12) -> str:
    """Such as "a, b and c", or "a, b and 5 more"."""
    names = [*names[: most - 1], f"{len(names) - most + 1} more"] if len(names) > most else list(names)
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def poor_fits(data: xr.Dataset) -> dict[str, str]:
    """Output → its poor score, such as "Q² = 0.42"."""
    name, symbol, least = ("r2", "R²", POOR_R2) if "r2" in data else ("q2", "Q²", POOR_Q2)
    scores = data[name].to_series() if name in data else {}
    # Rounded down, so that a score just short of the limit does not read as the limit.
    return {
        output: f"{symbol} = {np.floor(100 * score) / 100:.2f}"
        for output, score in scores.items()
        if not score >= least
    }


def fit_warnings(data: xr.Dataset) -> list[str]:
    warnings = []
    if poor := listed([f"{output} ({score})" for output, score in poor_fits(data).items()], 24):
        warnings.append(
            f"The regression explains little of {poor}: its coefficients miss effects that are curved or act together."
            if "r2" in data
            else f"The surrogate predicts {poor} poorly, so those indices are unreliable. Add points or seeds."
        )
    if ignored := listed(data["output"].values[~data["counted"].values].tolist()):
        warnings.append(f"With Q² below {USELESS_Q2}, {ignored} had no say in which parameters count as influential.")
    if constant := listed(data.attrs["constant"]):
        warnings.append(
            f"There are no indices for {constant}: constant over the parameters, or with no effect to be found."
        )
    if dropped := data.attrs["dropped"]:
        warnings.append(
            f"{dropped:,} groups of evaluations were dropped whole, each for a failed run. "
            "The indices describe the region where runs succeed."
        )
    return warnings


def design_warnings(table: RunTable, space: Space) -> list[str]:
    good, warnings = table.good(), []
    if failed := int(table.failed.sum()):
        warnings.append(f"The indices leave out {failed:,} failed runs of {len(table):,}.")
    if varying := [name for name in table.conditions if any(np.ptp(good.good(c).matrix([name])) for c in good.cases)]:
        warnings.append(f"The runs differ in {listed(varying)}, which counts as noise unless it is under [parameters].")
    X = np.unique(good.matrix(space.names), axis=0)
    # Few points leave wide margins by chance alone.
    least = min(_LEAST_COVERED, 1 - 6 / min(len(np.unique(column)) for column in X.T))
    if narrow := [
        name for name, span in zip(space.names, np.ptp(space.to_unit(X), axis=0), strict=True) if span < least
    ]:
        warnings.append(
            f"The runs span only part of the distribution of {listed(narrow)}, so the indices rest on extrapolation."
        )
    tied = np.argwhere(np.triu(np.abs(np.atleast_2d(np.corrcoef(X.T))), 1) > _MOST_CORRELATED)
    if pairs := listed([f"{space.names[i]} with {space.names[j]}" for i, j in tied]):
        warnings.append(f"Some parameters move together in the runs, so their effects cannot be told apart: {pairs}.")
    return warnings
