"""The `milp` method: the cheapest plant with perfect foresight, and then its simulation.

Passes at 3 hours and 1 hour come first. The battery's life and fade come from simulating a first
answer. It never charges and discharges at once: throughput has a small price, and where a surplus
cannot be spilt, it may charge only in a surplus and discharge only in a deficit.
"""

import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, fields, replace
from functools import partial
from typing import Any

import numpy as np

from mgenv.errors import InfeasibleError, SolverError
from mgenv.plant import HOURS_A_YEAR
from mgenv.series import SiteSeries
from mgenv.support.progress import Progress, silent
from planners.formulation.coverage import left_out, omissions
from planners.sizing.designs.score import Score
from planners.sizing.designs.simulated import Evaluation
from planners.sizing.designs.space import Space, count_key, rating_key
from planners.sizing.study import Finding, Study
from planners.sizing.year.benders import Benders, Optimum
from planners.sizing.year.condensers import each_count, feasible_answers
from planners.sizing.year.load_levels import blended_years, load_levels
from planners.sizing.year.master import Master
from planners.sizing.year.operation import Operation
from planners.sizing.year.running import Dispatcher, Subproblem

# Each pass starts from the last one's plant, so that the dear, fine solves are few.
_COARSE_MINUTES = (180, 60)
_STEPS_WORTH_COARSENING = 2000
_FIRST_RADIUS, _LATER_RADIUS = 0.25, 0.02
_LIFTED = {"budget": None, "least_c_rate": 0, "c_rate": 1000}
_BLAMING_GAP = 0.01
_TOTALS = ("renewable", "curtailed", "diesel", "unserved", "charge", "discharge", "import")


@dataclass(frozen=True)
class YearPlan:
    """The solved program."""

    sizes: dict[str, float]
    optimum: Optimum
    dispatcher: Dispatcher
    """The first year's."""

    def flow_kw(self, name: str) -> np.ndarray:
        """A flow at each step, such as `charge`, `discharge`, `diesel` or `curtailed`."""
        return self.dispatcher.flow_kw(name, self.optimum.best.running)

    def yearly(self, name: str) -> float:
        """A flow's energy, or the `litres` or `co2`, scaled to 365 days."""
        operation = self.dispatcher.operation
        total = self.dispatcher.total_kwh(name, self.optimum.best.running)
        return total * HOURS_A_YEAR / (operation.steps * operation.hours)


def solve_year(
    space: Space,
    series: SiteSeries,
    try_out: Callable[[Mapping[str, float]], Evaluation] | None = None,
    progress: Progress = silent,
) -> YearPlan:
    """The sizes of least NPC. `try_out` simulates a first answer, to learn how it ages."""
    settings, spaces = space.case.sizing.milp, each_count(with_linear_fleet(space))
    deadline, passes = time.monotonic() + settings.seconds, _passes(series, settings.step_minutes)
    space = spaces[0]
    if len(spaces) > 1:
        first_plans = feasible_answers(
            spaces, lambda each: (_solve(each, series, passes[:1], deadline, None, progress), each)
        )
        _, space = min(first_plans, key=lambda found: found[0].optimum.best.npc)
    return _solve(space, series, passes, deadline, try_out, progress)


def _solve(
    space: Space,
    series: SiteSeries,
    passes: list[int],
    deadline: float,
    try_out: Callable[[Mapping[str, float]], Evaluation] | None,
    progress: Progress,
) -> YearPlan:
    settings, case = space.case.sizing.milp, space.build(space.largest)
    point, radius, capacity_left = space.point({}), _FIRST_RADIUS, 1.0
    lives: dict[str, float] = {}
    for number, minutes in enumerate(passes, start=1):
        means, levels = averaged(series, minutes), load_levels(case.economics)
        operations = [Operation(case, means, level, capacity_left) for level in levels]
        master, subproblem = Master(space, series, lives), Subproblem(operations)
        benders, point = Benders(master, subproblem, radius), master.nearest(point)
        task = f"Pass {number}: {minutes}-minute steps"
        try:
            optimum = benders.run(point, settings.gap, deadline, partial(_count, progress, task))
        except InfeasibleError as error:
            raise _blame(space, series, operations, deadline) or error from None
        progress(task, optimum.solves, optimum.solves)
        point, radius = optimum.best.point, _LATER_RADIUS
        if try_out and number == 1:
            tried = try_out(space.sizes(point))
            lives, capacity_left = tried.appraisal.life_years, tried.runs[0]["capacity_left"]
    return YearPlan(space.sizes(point), optimum, subproblem.levels[0])


def _blame(
    space: Space, series: SiteSeries, operations: Sequence[Operation], deadline: float
) -> InfeasibleError | None:
    """Name the limit on the design itself without which a plant would do, if there is one."""
    limits = space.case.sizing.limits
    for key, lifted in _LIFTED.items():
        if getattr(limits, key) == lifted:
            continue
        freed = replace(space, case=space.case.updated({f"sizing.limits.{key}": lifted}))
        master = Master(freed, series, {})
        with suppress(InfeasibleError, SolverError):
            benders = Benders(master, Subproblem(operations), _FIRST_RADIUS)
            start = master.nearest(space.largest)
            point = benders.run(start, _BLAMING_GAP, deadline, lambda _: None).best.point
            return InfeasibleError(
                f"no design is within sizing.limits.{key} = {getattr(limits, key):,.10g}. Without "
                f"that limit, {space.sizes(point)} would do, for a capital of "
                f"{master.capital(point):,.0f}"
            )
    return None


def _count(progress: Progress, task: str, solves: int) -> None:
    progress(task, solves, solves + 1)  # how many there will be is not known


def by_year_milp(study: Study) -> Finding:
    """Solve the year. If that plant fails without foresight, recommend the nearest that passes."""
    space = study.space
    plan = solve_year(space, study.series, lambda s: study.evaluate(space.point(s)), study.progress)
    solved, gap = space.point(plan.sizes), plan.optimum.gap
    reasons = study.verify([solved])[solved].reasons
    if gap > study.case.sizing.milp.gap:
        study.notes.append(f"The program stopped at a gap of {gap:.2%}.")
    planned = Score(plan.optimum.best.npc, plan.yearly("co2"), None, _figures(plan), {})
    details = _describe(study, plan) | {"passed": not reasons, "reasons": reasons}
    return Finding(
        solved, {solved: planned}, {"gap": gap, "year_milp": details}, program="year_milp"
    )


def _figures(plan: YearPlan) -> dict[str, float | None]:
    energies = {f"{name}_kwh": plan.yearly(name) for name in _TOTALS}
    return {**energies, "fuel_l": plan.yearly("litres")}


def _describe(study: Study, plan: YearPlan) -> dict[str, Any]:
    both_kw = np.minimum(plan.flow_kw("charge"), plan.flow_kw("discharge"))
    return {
        "sizes": plan.sizes,
        "npc": plan.optimum.best.npc,
        "bound": plan.optimum.bound,
        "gap": plan.optimum.gap,
        "co2_kg": plan.yearly("co2"),
        **_figures(plan),
        "simultaneous_kw": float(both_kw.max()),
        "step_minutes": plan.dispatcher.operation.series.step_minutes,
        "left_out": left_out(study.case, "year"),
        "relaxations": _relaxations(study.space, plan.dispatcher.one_way),
    }


def _relaxations(space: Space, one_way: bool) -> list[str]:
    directed = (
        "The battery may charge only in a surplus and discharge only in a deficit. Where wind or "
        "sun is being sized, that makes the bound an estimate."
    )
    counted = "Condensers are counted in the first pass, and the bound holds for that count."
    applicable = {directed: one_way, counted: len(each_count(space)) > 1}
    texts = omissions(space.case, "year") + blended_years(space.case.economics)
    return texts + [text for text, applies in applicable.items() if applies]


def with_linear_fleet(space: Space) -> Space:
    """Count times rating is not linear, so a class whose rating is free gets all its units."""
    rated = {count_key(name) for name in space.case.generators if rating_key(name) in space.keys}
    pinned = (replace(v, least=v.most, steps=0) if v.key in rated else v for v in space.variables)
    return replace(space, variables=tuple(pinned))


def _passes(series: SiteSeries, wanted_minutes: int) -> list[int]:
    own = series.step_minutes
    final = max((m for m in range(own, wanted_minutes + 1, own) if 60 % m == 0), default=own)
    if len(series) * own / final < _STEPS_WORTH_COARSENING:
        return [final, final]
    return [*(minutes for minutes in _COARSE_MINUTES if minutes > final), final]


def averaged(series: SiteSeries, minutes: int) -> SiteSeries:
    """The series at a longer step."""
    block = np.arange(len(series)) // (minutes // series.step_minutes)
    arrays = {field.name: getattr(series, field.name) for field in fields(series)}
    means: dict[str, Any] = {
        name: np.bincount(block, values) / np.bincount(block)
        for name, values in arrays.items()
        if isinstance(values, np.ndarray)
    }
    return replace(series, step_minutes=minutes, **means)
