"""A finished study: the design to build, the evidence for it, and its files."""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from mgenv.case import Case
from mgenv.economics import returns
from mgenv.economics.years import simulated_years
from mgenv.support.storage import write_csv, write_json, write_yaml
from planners.sizing.baseline import thermal_only
from planners.sizing.designs.score import Score
from planners.sizing.designs.simulated import Evaluation
from planners.sizing.designs.space import TANK, GridPoint
from planners.sizing.notes import cautions
from planners.sizing.recommendation import Recommendation, recommend
from planners.sizing.search.front import for_each_target
from planners.sizing.search.resolve import solve_again
from planners.sizing.study import Finding, Study


@dataclass(frozen=True)
class SizingResult:
    """What `size` found.

    Examples
    --------
    >>> from mgenv import Case
    >>> from planners import size
    >>> case = Case.from_dict({"load": [250] * 96, "generators": {"diesel": {"rated_kw": 100}}})
    >>> result = size(case, evaluations=20, resolve=False)
    >>> result.case.generators["diesel"].count, len(result.front)
    (3, 1)
    """

    case: Case
    """The case with the recommended design in it."""
    record: dict[str, Any]
    """Everything, as `sizing.json` holds it. `docs/results.md` describes each key."""

    @property
    def design(self) -> dict[str, Any]:
        """The recommended design, as a partial case."""
        return self.record["design"]

    @property
    def npc(self) -> float:
        """Its net present cost, from simulation."""
        return self.record["npc"]

    @property
    def co2_kg(self) -> float:
        """Its emissions in the first year, from simulation."""
        return self.record["co2_kg"]

    @property
    def front(self) -> pd.DataFrame:
        """The verified designs that no other beats on both cost and CO₂, cheapest first."""
        return pd.DataFrame(
            entry["sizes"]
            | entry["simulated"]
            | {f"planned_{key}": (entry["planned"] or {}).get(key) for key in ("npc", "co2_kg")}
            | {"picked": entry["picked"]}
            for entry in self.record["front"]
        )

    @property
    def validation(self) -> dict[str, Any]:
        """How it fared in years that the search never saw, as `mgenv validate` reports it."""
        return self.record["validation"]

    def save(self, folder: Path) -> None:
        """Write `design.yaml`, `front.csv` and `sizing.json` into a folder."""
        write_yaml(folder / "design.yaml", self.design)
        write_csv(folder / "front.csv", self.front)
        write_json(folder / "sizing.json", self.record)


def conclude(
    study: Study, finding: Finding, settings: dict[str, Any], resolve: bool
) -> SizingResult:
    """Finish a method's finding, gather the evidence for it, and set it against engines alone."""
    found = recommend(study, finding)
    point, evaluation = found.pick.point, found.pick.evaluation
    failed = {p: s for p, s in study.verified.items() if s.breaches and p not in found.front}
    planned, details = dict(finding.planned), dict(finding.details)
    if finding.planner:
        unplanned = [p for p in (*found.front, *failed) if p not in planned]
        planned |= study.scorer("Planning later finds", finding.planner)(unplanned)
        if resolve and study.inner == "dynamic":
            details["milp_resolve"] = solve_again(study, finding.planner, point)
    front = [_entry(study, found, p, s, planned.get(p)) for p, s in found.front.items()]
    rejected = [_entry(study, found, p, s, planned.get(p)) for p, s in failed.items()]
    pick = next(entry for entry in front if entry["picked"])
    record = {
        **{key: pick[key] for key in ("design", "npc", "co2_kg", "sizes", "planned", "simulated")},
        "currency": study.case.currency,
        "settings": settings,
        **_evidence(evaluation),
        "validation": found.pick.validation,
        "diesel_only": _against_engines(study, evaluation),
        "front": front,
        "by_renewable_share": [
            {"target": target, "place": list(found.front).index(cheapest)}
            for target, cheapest in for_each_target(found.front).items()
        ],
        "rejected": sorted(rejected, key=lambda entry: entry["npc"]),
        "limits": study.case.sizing.limits.model_dump(),
        "ranges": _ranges(study),
        "refinement": found.refinement,
        **details,
        "notes": [*study.notes, *cautions(study, found.pick)],
    }
    return SizingResult(evaluation.case, record)


def _entry(
    study: Study, found: Recommendation, point: GridPoint, score: Score, planned: Score | None
) -> dict[str, Any]:
    return {
        "design": study.space.design(point, score.tank_l),
        "npc": score.npc,
        "co2_kg": score.co2_kg,
        "sizes": study.space.sizes(point) | ({TANK: score.tank_l} if study.space.tank else {}),
        "planned": planned.every_figure if planned else None,
        "simulated": score.every_figure,
        "passed": not score.breaches,
        "reasons": score.reasons,
        "picked": point == found.pick.point,
        "refined": point in (found.pick.point, found.cheapest.point),
    }


def _evidence(evaluation: Evaluation) -> dict[str, Any]:
    first, *later = evaluation.runs
    return {
        "economics": asdict(evaluation.appraisal),
        "summary": first,
        "last_year_summary": later[-1] if later else None,
        "simulated_years": [
            {"year": year, **run}
            for year, run in zip(simulated_years(evaluation.case), evaluation.runs, strict=True)
        ],
    }


def _against_engines(study: Study, pick: Evaluation) -> dict[str, Any] | None:
    if (baseline := thermal_only(study)) is None:
        return None
    score = baseline.evaluation.score
    return {
        "name": baseline.name,
        "design": baseline.design,
        "npc": score.npc,
        "co2_kg": score.co2_kg,
        "simulated": score.every_figure,
        **_evidence(baseline.evaluation),
        "returns": asdict(returns(pick.appraisal, baseline.evaluation.appraisal)),
    }


def _ranges(study: Study) -> dict[str, dict[str, float]]:
    variables = [*study.space.variables, *filter(None, [study.space.tank])]
    return {v.key: {"min": v.least, "max": v.most, "step": v.step} for v in variables}
