"""Model-predictive control: a day's plan, rolled forward on forecasts that carry error."""

from typing import Any, Literal

from baselines.predictive.dynamic import DynamicMpc
from baselines.predictive.milp import MilpMpc
from baselines.predictive.settings import LONGEST_REPLAN_MINUTES, Settings
from mgenv.errors import InputError
from mgenv.simulation.run import Simulation
from planners.dispatch.milp.optimal import omitted
from planners.dispatch.stochastic.scenarios import Uncertainty
from planners.dispatch.value.tables import can_model

_SOLVERS = ("auto", "milp")


class Mpc:
    """Model-predictive control: plan a day ahead on forecasts, run a little of it, and plan again.

    A dynamic program values stored energy and running units, allowing for the forecast's error,
    and each step's set points are the best by that value. A plant with a tie line, heat, penalties
    or over 512 combinations of units is planned by the dispatch MILP instead. That plans 24 hours
    in periods that grow from 15 minutes, with whole units for the first four hours, and again after
    an event or a start that the shield forced. Generators keep to its plan, and the battery absorbs
    the error.

    Parameters
    ----------
    replan_minutes : float, default 60
        The longest time between plans; at most 240. An outage, or a net load that leaves the
        plan's range, brings the next one forward. [min]
    seconds : float, default 10
        The limit on one solve of the MILP. If it finds nothing, the plant follows the load until
        the next. The dynamic program takes about a millisecond, and is used unless this is 0. [s]
    buffer : float, default 0.05
        The share of the battery's usable energy that is kept for errors: out of the MILP's plan,
        or at a price in the dynamic program's.
    stored_price : float, default 0
        The value of each kWh that the battery could still deliver when the run ends. [per kWh]
    uncertainty : Uncertainty, optional
        Its `kept` is the number of scenarios. The dynamic program takes the next odd number, up
        to 9, as levels of error in each period. Without it, the dynamic program has three levels
        and the MILP trusts the forecast.
    solver : {"auto", "milp"}, default "auto"
        With "milp", every plant is planned by the MILP.

    Attributes
    ----------
    figures : dict
        After a run: the `solves`, the `fallbacks`, and any keys of the case that are `left_out`.
        They join the run's summary.

    Examples
    --------
    >>> from mgenv import Case, simulate
    >>> plant = {"generators": {"diesel": {"rated_kw": 150}}}
    >>> case = Case.from_dict({"step_minutes": 60, "load": [100] * 6, **plant})
    >>> summary = simulate(case, Mpc(replan_minutes=120)).summary
    >>> summary["solves"], round(summary["fuel_l"])
    (3, 150)
    """

    def __init__(
        self,
        replan_minutes: float = 60,
        seconds: float = 10.0,
        buffer: float = 0.05,
        stored_price: float = 0.0,
        uncertainty: Uncertainty | None = None,
        solver: Literal["auto", "milp"] = "auto",
    ) -> None:
        if not 0 < replan_minutes <= LONGEST_REPLAN_MINUTES:
            raise InputError(
                f"replan_minutes: expected up to {LONGEST_REPLAN_MINUTES}, found {replan_minutes}"
            )
        if solver not in _SOLVERS:
            raise InputError(f"solver: expected one of {list(_SOLVERS)}, found {solver!r}")
        self.replan_minutes, self.seconds, self.buffer = replan_minutes, seconds, buffer
        self.stored_price, self.uncertainty, self.solver = stored_price, uncertainty, solver
        self.figures: dict[str, Any] = {}
        self._run: DynamicMpc | MilpMpc | None = None

    def __getstate__(self) -> dict[str, Any]:
        """A copy, or a worker's, plans afresh."""
        return self.__dict__ | {"_run": None}

    def drive(self, simulation: Simulation, steps: int) -> None:
        """Advance the simulation."""
        if simulation.state.step == 0 or self._run is None:
            self._run = self._begin(simulation)
        self._run.drive(simulation, steps)
        self.figures |= self._run.figures

    def _begin(self, simulation: Simulation) -> DynamicMpc | MilpMpc:
        settings = Settings(*(getattr(self, name) for name in Settings._fields))
        dynamic = self.solver == "auto" and self.seconds > 0 and can_model(simulation.plant)
        self.figures = omitted(simulation, "value" if dynamic else "dispatch")
        return DynamicMpc(simulation, settings) if dynamic else MilpMpc(settings)
