"""The steady operation that a run starts from."""

from functools import cached_property
from typing import Any

import attrs

from winduq import InputError
from winduq.arrays import Floats
from winduq_openfast._deck.deck import Deck
from winduq_openfast._deck.turbine import describe
from winduq_turbine.controller import Controller
from winduq_turbine.simulator import TurbineSimulator


@attrs.frozen(eq=False)
class Start:
    """From the deck's own rotor where its rating is known, and else from a generic rotor at the same tip speed."""

    deck: Deck
    simulator: TurbineSimulator

    @cached_property
    def _own(self) -> TurbineSimulator | None:
        try:
            model = self._with(describe(self.deck.copied()), self.simulator.controller)
            _ = model.control
        except InputError:
            return None
        return model if self.deck.elasto.integer("NumBl") == 3 else None

    @cached_property
    def _model(self) -> TurbineSimulator:
        return self._own or self._with("generic-5mw", None)

    def _with(self, turbine: Any, controller: Controller | None) -> TurbineSimulator:
        return TurbineSimulator(turbine=turbine, controller=controller, inflow=self.simulator.inflow)

    @property
    def is_generic(self) -> bool:
        return self._own is None

    def at(self, wind_speed: float) -> tuple[float, float]:
        """Rotor speed, rad/s, and pitch, rad."""
        point = self._model.operating_point(wind_speed)
        ratio = self._model.domain.rotor_radius / self.deck.elasto.number("TipRad", above=0)
        return float(point.rotor_speed) * ratio, float(point.pitch)

    def induction(self, wind_speed: float) -> tuple[Floats, Floats]:
        assert self._model.domain.induction is not None
        return self._model.domain.induction(wind_speed)
