"""The `bilevel` method: expand a plant whose operator minds only the running cost.

The operator's constraints, its dual's and the equality of their objectives join the designer's in
one MILP. That needs a bound on each size's shadow price, and `largest_dual_share` in the result
says how near the chosen design comes to one.
"""

import time
from dataclasses import asdict
from typing import Any, NamedTuple

from mgenv.economics import returns
from planners.days import representative_days
from planners.formulation.coverage import left_out, omissions
from planners.sizing.bilevel.duality import shadow_price_bounds
from planners.sizing.bilevel.leader import Expansion, Leader
from planners.sizing.designs.score import Score
from planners.sizing.designs.simulated import Evaluation
from planners.sizing.designs.space import GridPoint, Space
from planners.sizing.study import Finding, Study
from planners.sizing.year.condensers import each_count, feasible_answers
from planners.sizing.year.load_levels import blended_years
from planners.sizing.year.method import averaged, with_linear_fleet

_SINGLE_LEVEL_GAP = 1e-6  # it is quick, and the bilevel result is set against it
_TASK = "Solving at one level, then at two"


class _Solved(NamedTuple):
    leader: Leader
    single: Expansion
    best: Expansion
    bound: float


def _solve(leader: Leader, gap: float, seconds: float) -> _Solved:
    began = time.monotonic()
    single, single_bound = leader.single_level(_SINGLE_LEVEL_GAP, seconds / 2)
    seconds_left = max(seconds - (time.monotonic() - began), seconds / 2)
    best, bound = leader.bilevel(gap, seconds_left, single.point)
    return _Solved(leader, single, best, max(bound, single_bound))  # two levels never beat one


def by_bilevel(study: Study) -> Finding:
    """Solve at one level and at two, and set both beside the least plant on offer."""
    settings, spaces = study.case.sizing.milp, each_count(with_linear_fleet(study.space))
    days = representative_days(averaged(study.series, 60), study.case.sizing.typical_days)

    def solve(space: Space) -> _Solved:
        study.progress(_TASK, spaces.index(space), len(spaces))
        leader = Leader(space, days, study.series)
        return _solve(leader, settings.gap, settings.seconds / len(spaces))

    answers = feasible_answers(spaces, solve)
    study.progress(_TASK, len(spaces), len(spaces))
    chosen, bound = min(answers, key=lambda each: each.best.npc), min(a.bound for a in answers)
    leader, best = chosen.leader, chosen.best
    gap = max(best.npc - bound, 0.0) / (abs(best.npc) or 1.0)
    if gap > settings.gap:
        study.notes.append(f"The program stopped at a gap of {gap:.2%}.")
    details = {
        "bound": bound,
        "gap": gap,
        "days": len(days.days),
        "largest_dual_share": _largest_dual_share(study, leader, best.point),
        "left_out": left_out(study.case, "bilevel"),
        "relaxations": omissions(study.case, "bilevel") + blended_years(study.case.economics),
        "plans": _side_by_side(study, answers, chosen),
    }
    solved = _in_the_study(study, leader, best)
    planned = Score(best.npc, best.yearly["co2"], None, _figures(best), {})
    study.verify([solved])
    return Finding(solved, {solved: planned}, {"gap": gap, "bilevel": details}, program="bilevel")


def _in_the_study(study: Study, leader: Leader, plan: Expansion) -> GridPoint:
    return study.space.point(leader.space.sizes(plan.point))


def _largest_dual_share(study: Study, leader: Leader, point: GridPoint) -> float:
    """The operator's duals at this design, as the largest share of a bound that any reaches."""
    shadow_prices, bounds = (
        leader.follower.answer(point).shadow_prices,
        shadow_price_bounds(leader.follower),
    )
    shares = [
        abs(price) / bound for price, bound in zip(shadow_prices, bounds, strict=True) if bound
    ]
    if (largest := float(max(shares, default=0.0))) >= 1:
        study.notes.append("A dual is at its bound, so a better design may have been cut off.")
    return largest


def _side_by_side(
    study: Study, answers: list[_Solved], chosen: _Solved
) -> dict[str, dict[str, Any]]:
    least = Leader(each_count(with_linear_fleet(study.space))[0], chosen.leader.days, study.series)
    leader, single, *_ = min(answers, key=lambda each: each.single.npc)
    plans = {
        "existing": (least, least.as_operated((0,) * len(single.point))),
        "single_level": (leader, single),
        "single_level_as_operated": (leader, leader.as_operated(single.point)),
        "bilevel": (chosen.leader, chosen.best),
    }
    points = {name: _in_the_study(study, *found) for name, found in plans.items()}
    simulated = {point: study.evaluate(point) for point in dict.fromkeys(points.values())}
    existing = simulated[points["existing"]]
    if reasons := existing.score.reasons:
        study.notes.append(
            f"There are no returns against the least plant on offer, which {reasons[0]}. Give "
            "the plant that is there already as the `min` of each range under `sizing`."
        )
    return {
        name: {"sizes": study.space.sizes(points[name])}
        | _describe(plan, simulated[points[name]], existing)
        for name, (_, plan) in plans.items()
    }


def _describe(plan: Expansion, found: Evaluation, existing: Evaluation) -> dict[str, Any]:
    """Returns are left empty unless both plants pass: the price of shedding would decide them."""
    gains = asdict(returns(found.appraisal, existing.appraisal))
    comparable = not (found.score.breaches or existing.score.breaches)
    return {
        "npc": plan.npc,
        "costs": plan.costs,
        "co2_kg": plan.yearly["co2"],
        **_figures(plan),
        "simulated": found.score.every_figure,
        "simulated_costs": found.appraisal.npc_by_item,
        "reasons": found.score.reasons,
        "returns": gains if comparable else dict.fromkeys(gains),
    }


def _figures(plan: Expansion) -> dict[str, float | None]:
    totals = {f"{name}_kwh": plan.yearly[name] for name in ("diesel", "import", "unserved")}
    return {**totals, "fuel_l": plan.yearly["litres"]}
