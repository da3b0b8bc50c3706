"""Running the members for one record."""

from collections.abc import Mapping

import attrs
import numpy as np
import xarray as xr

from winduq.arrays import Floats, Integers
from winduq.protocols import Feature
from winduq.protocols.step import Context
from winduq_workflow.assimilate.records import Record
from winduq_workflow.assimilate.response import TooFewRunsError
from winduq_workflow.assimilate.state import State

# The members' seeds and a twin experiment's come from ranges that do not meet.
MEMBER_SEEDS, TWIN_SEEDS = (1, 2**30), (2**30, 2**31)


@attrs.frozen(eq=False)
class Runs:
    """The members that ran."""

    scores: Floats
    """Shape (runs, parameters)."""
    winds: Integers
    outputs: xr.Dataset


@attrs.define(eq=False)
class Members:
    """Runs ensembles in one record's conditions and winds, and counts the runs that fail."""

    context: Context
    state: State
    record: Record
    features: Mapping[str, Feature]
    seeds: Integers
    failed: int = attrs.field(default=0, init=False)

    def outputs(self, ensemble: Floats) -> xr.Dataset:
        inputs: dict[str, Floats | float] = {
            **self.record.conditions,
            **self.state.space.columns(self.state.values(ensemble)),
        }
        outputs = self.context.evaluate(inputs, np.resize(self.seeds, len(ensemble)), self.features)
        self.failed += int((outputs["failure"] != "").sum())
        return outputs

    def survivors(self, ensemble: Floats, outputs: xr.Dataset) -> Runs:
        failures = outputs["failure"].values
        good = failures == ""
        if 2 * good.sum() < len(good):
            raise TooFewRunsError(f"{(~good).sum()} of {len(good)} members failed ({failures[~good][0]})")
        winds = np.resize(self.seeds, len(ensemble))
        return Runs(ensemble[good, : self.state.size], winds[good], outputs.isel(run=good))

    def run(self, ensemble: Floats) -> Runs:
        return self.survivors(ensemble, self.outputs(ensemble))
