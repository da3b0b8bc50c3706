"""The analog ensemble Kalman filter (Tandeo et al. 2015; Hirvoas et al. 2022)."""

from collections.abc import Sequence
from pathlib import Path
from typing import Literal, get_args

import attrs
import numpy as np

from winduq import InputError, inside, option
from winduq_analog._catalogue import Catalogue, from_logger, from_trajectory
from winduq_analog._forecast import AnalogForecast, Kernel, Operator
from winduq_analog._logger import Logger
from winduq_analog._selection import cross_validate
from winduq_enkf.filter import EnsembleKalman

_TRIED_NEIGHBOURS = (12, 25, 50, 100, 200, 400)


@attrs.frozen(kw_only=True)
class AnalogKalman(EnsembleKalman):
    """The update of `enkf`, with a forecast between records that is learnt from a catalogue of past states."""

    catalogue: Path | Logger | np.ndarray = option(
        doc="Past states: a file with a column for each tracked parameter, or how to read a logger's table."
    )
    forecast: Operator = option("linear", doc="What is taken to hold among the neighbours.")
    kernel: Kernel | Literal["auto"] = option("gaussian", doc="How neighbours are weighted; auto cross-validates.")
    neighbours: int | Literal["auto"] = option(
        50, doc="The number of analogs for each forecast; auto cross-validates.", low=2, high=5000
    )

    def learn(self, names: Sequence[str]) -> AnalogForecast:
        """With an array (steps, states) as the catalogue, `names` names its columns."""
        catalogue = self._read(names)
        pairs, terms = len(catalogue.analogs), 1 + len(catalogue.names) * (self.forecast == "linear")
        if self.neighbours != "auto" and self.neighbours < 2 * terms:
            raise InputError(f"a {self.forecast} forecast of these states needs at least {2 * terms}", "neighbours")
        counts = [n for n in _TRIED_NEIGHBOURS if n >= 2 * terms] if self.neighbours == "auto" else [self.neighbours]
        kernels = get_args(Kernel) if self.kernel == "auto" else [self.kernel]
        candidates = [AnalogForecast(catalogue, self.forecast, k, n) for n in counts for k in kernels if 2 * n <= pairs]
        if not candidates:
            raise InputError(f"needs twice as many pairs as there are neighbours. {catalogue.note}", "catalogue")
        return cross_validate(candidates)

    def _read(self, names: Sequence[str]) -> Catalogue:
        with inside("catalogue"):
            if isinstance(self.catalogue, Path):
                return from_logger(Logger(file=self.catalogue), names)
            if isinstance(self.catalogue, Logger):
                return from_logger(self.catalogue, names)
            return from_trajectory(np.asarray(self.catalogue, dtype=float), names)
