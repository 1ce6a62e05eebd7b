"""The dispatch MILP on representative days: as an inner level, and as a check of the pick."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from mgenv.case import Case
from mgenv.errors import SolverError
from mgenv.results import Summary
from mgenv.series import SiteSeries
from mgenv.simulation import Simulation
from planners.days import Day
from planners.executor import map_in_batches
from planners.sizing.plan import Planner, restart
from planners.sizing.space import Point
from planners.sizing.study import Study

GAP = 1e-3
_SECONDS_A_DAY = 30


def by_milp(
    case: Case, series: SiteSeries, days: Sequence[Day], seconds: float = _SECONDS_A_DAY
) -> Iterator[Summary]:
    """The MILP's orders, played through the plant. Each day ends with the charge it began with.

    A summary also holds the MILP's `objective_cost`, its `bound_cost`, and whether it `timed_out`.
    """
    # Pyomo is slow to import, and most workers never need it.
    from planners.dispatch.horizon import horizon_of
    from planners.dispatch.plan import solve
    from planners.dispatch.problem import Problem

    simulation = Simulation(case, series=series, record=False)
    plant, battery = simulation.plant, simulation.plant.battery
    problems = {steps: Problem(plant, [1] * steps) for steps in {day.steps for day in days}}
    for day in days:
        restart(simulation, day.start_step, day.steps)
        problem, inputs = problems[day.steps], simulation.site.inputs[day.start_step :][: day.steps]
        future = horizon_of(plant, simulation.state, inputs, np.inf)
        problem.pose(simulation.state, [(1.0, future)], day.steps, stored_price=0.0)
        least_kwh = np.zeros(day.steps)
        least_kwh[-1] = battery.energy_kwh * (battery.soc_initial - battery.soc_min)
        least_kwh *= battery.retention**day.steps  # always within reach, by resting
        problem.program.bound(problem.blocks[0].stored, least_kwh, np.inf)
        plan = solve(problem, GAP, seconds)
        simulation.replay(plan.orders, day.steps)
        own = {"objective_cost": plan.objective, "bound_cost": plan.bound}
        yield simulation.summary() | own | {"timed_out": plan.timed_out}


def resolve(study: Study, planner: Planner, pick: Point) -> dict[str, Any] | None:
    """The pick's figures with the MILP in place of the inner level, and the two day by day."""
    dispatch = _InParallel(study)
    try:
        score = replace(planner, dispatch=dispatch)(pick)
    except SolverError as error:
        study.notes.append(f"The MILP could not solve the chosen design again: {error}.")
        return None
    case, days = dispatch.cases[0], study.days.days
    inner = planner.dispatch(case, study.days.series, days)
    rows = [
        {"day": day.number, "weight": day.weight, "planned_cost": planned["operating_cost"]}
        | {key: solved[key] for key in ("objective_cost", "bound_cost", "timed_out")}
        | {"milp_cost": solved["operating_cost"]}
        for day, planned, solved in zip(days, inner, dispatch.summaries, strict=False)
    ]
    return {"figures": score.every_figure, "days": rows}


@dataclass
class _InParallel:
    """`by_milp` with a day to each task. It keeps what it was asked and what it found."""

    study: Study

    def __post_init__(self) -> None:
        self.cases: list[Case] = []
        self.summaries: list[Summary] = []

    def __call__(self, case: Case, series: SiteSeries, days: Sequence[Day]) -> Iterator[Summary]:
        self.cases.append(case)
        task = partial(_one_day, case, series)
        self.study.progress("Solving the pick by MILP", 0, len(days))
        for done, summary in enumerate(map_in_batches(self.study.executor, task, days), start=1):
            self.study.progress("Solving the pick by MILP", done, len(days))
            self.summaries.append(summary)
            yield summary


def _one_day(case: Case, series: SiteSeries, day: Day) -> Summary:
    return next(by_milp(case, series, [day]))
