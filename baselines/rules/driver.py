"""Running a rule for many steps without leaving compiled code."""

from collections.abc import Mapping

import numpy as np

from baselines.rules.plain import act_at_random, charge_in_cycles, follow_load
from baselines.rules.thresholds import Thresholds, apply_thresholds
from mgenv.compiling import Record, compiled
from mgenv.control import free_orders
from mgenv.forecast import Outlook
from mgenv.plant.parameters import Site
from mgenv.plant.rollout import Memory, step_and_record
from mgenv.plant.state import Interval, Orders
from mgenv.simulation import Simulation

RANDOM, LOAD_FOLLOWING, CYCLE_CHARGING, TUNED = range(4)
_NO_OUTLOOK = Outlook.zeros(0)


class Notepad(Record):
    """A rule, and its workspace."""

    kind: int
    thresholds: Thresholds
    last: Interval
    orders: Orders


class Rule:
    """One of the compiled rules. Only the tuned one has `thresholds`."""

    def __init__(self, kind: int, thresholds: Mapping[str, float] | None = None) -> None:
        self.kind, self.thresholds = kind, dict(thresholds or {})

    def drive(self, simulation: Simulation, steps: int) -> None:
        """Advance the simulation."""
        notepads = Notepad.zeros()
        notepads["kind"], notepads["orders"] = self.kind, free_orders(1)
        for name, value in self.thresholds.items():
            notepads["thresholds"][name] = value
        outlook = simulation.outlook if self.kind == TUNED else _NO_OUTLOOK
        _drive(simulation.site, outlook, notepads, simulation.memory, steps)


@compiled
def _drive(
    site: Site, outlook: np.ndarray, notepads: np.ndarray, memory: Memory, steps: int
) -> None:
    pad, state = notepads[0], memory.states[0]
    for _ in range(steps):
        if pad.kind == RANDOM:
            act_at_random(site.plant[0], state, pad.orders)
        elif pad.kind == LOAD_FOLLOWING:
            follow_load(site, state, pad.last, pad.orders)
        elif pad.kind == CYCLE_CHARGING:
            charge_in_cycles(site, state, pad.last, pad.orders)
        else:
            apply_thresholds(site, outlook[state.row], pad.thresholds, state, pad.last, pad.orders)
        step_and_record(site, memory, pad.orders)
