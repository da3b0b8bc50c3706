"""Where a transient starts, and how long it lasts."""

from collections.abc import Mapping

import attrs
import numpy as np

from winduq import InputError, option, suggest
from winduq.arrays import Floats
from winduq_linear.model import LinearModel

CALM = 0.5
"""The strength of the forces before a transient with no start of its own."""


@attrs.frozen(kw_only=True)
class Transient:
    """Without `mean` and `std`, the system has settled under forces of half the strength, which double at time zero."""

    duration: float | None = option(None, doc="Its length, s; by default two relaxation times.", above=0, high=1e9)
    mean: Mapping[str, float] = option(
        attrs.Factory(dict), doc="State → its mean at the start; by default its stationary mean."
    )
    std: Mapping[str, float] = option(
        attrs.Factory(dict), doc="State → its standard deviation at the start; by default half the stationary one."
    )

    def __attrs_post_init__(self) -> None:
        for key, values, low in (("mean", self.mean, -np.inf), ("std", self.std, 0)):
            for name, value in values.items():
                if not (np.isfinite(value) and value >= low):
                    raise InputError(f"cannot be {value:g}", f"{key}.{name}")

    @property
    def released(self) -> bool:
        """Whether it starts from a Gaussian of its own."""
        return bool(self.mean or self.std)

    def length(self, model: LinearModel) -> float:
        return self.duration or 2 * model.relaxation_time

    def start(self, model: LinearModel, own_states: int) -> tuple[Floats, Floats]:
        """The mean and covariance at time zero. States past `own_states` are a shaping filter's, and have settled."""
        if not self.released:
            return model.mean, CALM**2 * model.covariance
        names = list(model.system.states)[:own_states]
        for key, values in (("mean", self.mean), ("std", self.std)):
            for name in values:
                if name not in names:
                    raise InputError(f"'{name}' is not a state. {suggest(name, names)}", f"transient.{key}")
        mean, covariance = model.mean.copy(), model.covariance.copy()
        for index, name in enumerate(names):
            mean[index] = self.mean.get(name, mean[index])
            std = self.std.get(name, CALM * np.sqrt(covariance[index, index]))
            covariance[index], covariance[:, index] = 0, 0
            covariance[index, index] = std**2
        return mean, covariance

    @property
    def note(self) -> str:
        if self.released:
            return "The transient starts from the given Gaussian."
        return "The transient starts settled under forces of half the strength, which double at time zero."
