"""One dispatch MILP, ready to solve: a model that is built once, with the data of the moment.

Ctrl-C stops a solve. Several problems may be solved side by side in threads.
"""

import threading
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mgenv.plant import Plant
from planners.dispatch.milp.model import build_model
from planners.dispatch.milp.parameter_update import ScenarioUpdate, Terms, update_commitment
from planners.dispatch.milp.reserves import Trips
from planners.dispatch.milp.time_grid import TimeGrid
from planners.formulation.horizon import Scenarios
from planners.formulation.wear import wear_layers
from planners.solving.program import Program

_MODELS_KEPT = 6
_models: dict[tuple[object, ...], tuple[Program, tuple[np.ndarray, np.ndarray]]] = {}
_building = threading.Lock()


@dataclass(frozen=True)
class DispatchProblem:
    """The MILP over periods of `steps` steps each. Those past the scenarios' end cost nothing."""

    plant: Plant
    steps: Sequence[int]
    scenarios: Scenarios
    terms: Terms
    integer_periods: int
    """Commitment is relaxed after so many periods."""
    shortcut: Trips = "worst"
    """How to treat generator trips where the battery covers any of them with ease."""
    one_way: bool = False
    """Whether binaries keep the battery from burning energy. `solve` sets it where need be."""

    @cached_property
    def grid(self) -> TimeGrid:
        """The periods, with a program of this problem's own that holds its data and prices."""
        program, layers = self._model()
        length = len(self.scenarios[0][1].firm_kw)
        grid = TimeGrid(self.plant, program.copy(), np.array(self.steps), length)
        update_commitment(grid, self.terms.state, self.integer_periods)
        for block, (probability, horizon) in zip(grid.blocks, self.scenarios, strict=True):
            ScenarioUpdate(grid, self.terms, layers, block, horizon, probability).apply()
        return grid

    def _model(self) -> tuple[Program, tuple[np.ndarray, np.ndarray]]:
        """Building one takes seconds, so the last few are kept. Nothing changes them."""
        shape = tuple(self.steps), len(self.scenarios), self._trips(), self.one_way
        key = np.asarray(self.plant).tobytes(), *shape
        with _building:
            found = _models.pop(key, None)
            _models[key] = found or (
                Program(build_model(self.plant, *shape)),
                wear_layers(self.plant),
            )
            for stale in list(_models)[:-_MODELS_KEPT]:
                del _models[stale]
            return _models[key]

    def _trips(self) -> Trips:
        plant = self.plant
        if not plant.rule.generator_trip:
            return "none"
        battery_kw = min(plant.battery.power_kw, plant.rule.battery_credit_kw)
        unit_kw = max(generator.max_kw for generator in plant.generators)
        strong = plant.rule.battery_forms_grid and battery_kw >= 2 * unit_kw
        return self.shortcut if strong else "each"
