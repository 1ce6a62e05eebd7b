"""What a validation found. `docs/results.md` defines each key."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import pandas as pd

from mgenv.plant import HOURS_A_YEAR
from mgenv.series.years import SiteYears
from mgenv.simulation.failures import Failure, unserved_by_cause
from mgenv.support.storage import write_csv, write_json
from planners.limits import build_breaches, reasons
from planners.validation import statistics
from planners.validation.stages import END_OF_LIFE, NEW
from planners.validation.year import StageResult, YearResult

Record = dict[str, Any]

_LISTED_FAILURES = 20  # of each run in the record; the table has them all
_LOSSES = ("blackout", "unserved")
_KINDS_BY_LIMIT = {
    "unserved_share": _LOSSES,
    "event_unserved_share": _LOSSES,
    "insecure_share": ("insecure",),
    "event_insecure_share": ("insecure",),
    "reserve_days": ("low_tank",),
}


@dataclass(frozen=True)
class Validation:
    """One design's results over many years, as `validate` returns them.

    Attributes
    ----------
    record : dict
        Plain data, as `mgenv validate --json` prints it: `passed_share`, the `p50` and `p90` of
        every summary figure, and a summary for each of the `years`.
    years : sequence of YearResult
        Each year's runs, and the limits that it broke.
    """

    record: Record
    years: Sequence[YearResult]

    @classmethod
    def of(cls, site: SiteYears, years: Sequence[YearResult], controller: str) -> Self:
        """Sum up some years of a site, whose case may be another design's."""
        required, passed = site.case.sizing.limits.passed_share, sum(y.passed for y in years)
        least = statistics.least_share(passed, len(years))
        stages = {name: _stage([year.stages[name] for year in years]) for name in years[0].stages}
        record = {
            "controller": controller,
            "currency": site.case.currency,
            "days": years[0].runs[0]["hours"] / 24,
            "measured_years": sum(year.measured for year in years),
            "spreads": site.spreads,
            "passed_share": passed / len(years),
            "passed_share_at_least": least,
            "required_share": required,
            "passed": passed / len(years) >= required,
            "supported": least >= required,
            "p50": stages[NEW]["p50"],
            "p90": stages[NEW]["p90"],
            "stages": stages,
            "years": [_year(year) for year in years],
        }
        return cls(record | {"notes": [*_notes(record), *_plant_notes(site), *site.caveats]}, years)

    @property
    def passed_share(self) -> float:
        """The share of the years in which the design kept its limits at every stage."""
        return self.record["passed_share"]

    @property
    def summaries(self) -> pd.DataFrame:
        """A row for each year and stage, with that run's summary."""
        return pd.DataFrame(
            {"year": year.name, "stage": name, "passed": not run.breaches, **run.summary}
            for year in self.years
            for name, run in year.stages.items()
        )

    @property
    def failures(self) -> pd.DataFrame:
        """A row for each failure, with its kind, its cause and its dates."""
        rows = [
            (year.name, name, *failure)
            for year in self.years
            for name, run in year.stages.items()
            for failure in run.failures
        ]
        return pd.DataFrame(rows, columns=["year", "stage", *Failure._fields])

    def save(self, folder: str | Path) -> None:
        """Write `validation.json`, `years.csv` and `failures.csv`."""
        write_json(Path(folder, "validation.json"), self.record)
        write_csv(Path(folder, "years.csv"), self.summaries)
        write_csv(Path(folder, "failures.csv"), self.failures)


def _stage(runs: Sequence[StageResult]) -> Record:
    """Reliability is for a year of 365 days, whatever the length of a run."""
    summaries = [run.summary for run in runs]
    a_year = [HOURS_A_YEAR / summary["hours"] for summary in summaries]
    unserved_kwh = [s["unserved_kwh"] * scale for s, scale in zip(summaries, a_year, strict=True)]
    lost_hours = [_lost_hours(run) * scale for run, scale in zip(runs, a_year, strict=True)]
    by_cause: Counter[str] = Counter()
    for run, scale in zip(runs, a_year, strict=True):
        found = unserved_by_cause(run.failures, run.summary["unserved_kwh"])
        by_cause.update({cause: kwh * scale / len(runs) for cause, kwh in found.items()})
    blackouts = sum(summary["blackouts"] for summary in summaries)
    return {
        "passed_share": sum(not run.breaches for run in runs) / len(runs),
        "unserved_kwh": statistics.mean_of(unserved_kwh),
        "loss_of_load_hours": statistics.mean_of(lost_hours),
        "blackouts": statistics.rate_of(blackouts, sum(1 / scale for scale in a_year)),
        "dry_tank_chance": statistics.chance_of(sum(run.dry_tank for run in runs), len(runs)),
        "unserved_kwh_by_cause": dict(by_cause.most_common()),
        "p50": statistics.exceedance(summaries, 0.5),
        "p90": statistics.exceedance(summaries, 0.9),
    }


def _lost_hours(run: StageResult) -> float:
    return sum(f.hours for f in run.failures if f.kind in _LOSSES)


def _year(year: YearResult) -> Record:
    """The new plant's summary, with the other stages within it. `passed` speaks for them all."""
    stages = {name: _run(run) for name, run in year.stages.items()}
    head = {"year": year.name, "measured": year.measured, "seed": year.seed}
    verdict = {"passed": year.passed, "reasons": reasons(year.breaches)}
    return head | stages.pop(NEW) | verdict | stages


def _run(run: StageResult) -> Record:
    blamed = {kind for limit in run.breaches for kind in _KINDS_BY_LIMIT.get(limit, ())}
    worst = sorted(run.failures, key=lambda f: (f.kind not in blamed, -f.unserved_kwh, -f.hours))
    return {
        "passed": not run.breaches,
        "reasons": reasons(run.breaches),
        **run.summary,
        "loss_of_load_hours": _lost_hours(run),
        "dry_tank": run.dry_tank,
        "failure_count": len(worst),
        "failures": [
            failure._asdict()
            | {"start": _minute(failure.start), "end": _minute(failure.end)}
            | {"breaks_a_limit": failure.kind in blamed}
            for failure in worst[:_LISTED_FAILURES]
        ],
    }


def _minute(time: pd.Timestamp) -> str:
    return f"{time:%Y-%m-%d %H:%M}"


def _notes(record: Record) -> list[str]:
    count, required, notes = len(record["years"]), record["required_share"], []
    needed, years = statistics.years_to_support(required), f"{count} year{'s' * (count > 1)}"
    shown = f"show, with 95% confidence, that {100 * required:g}% of all years pass"
    if needed is None:
        notes.append(f"No number of years can {shown}: these are too few, as any would be.")
    elif count < needed:
        notes.append(
            f"{years} {'are' if count > 1 else 'is'} too few to {shown} "
            f"(sizing.limits.passed_share). That takes at least {needed} with no failure."
        )
    elif record["passed"] and not record["supported"]:
        notes.append(
            f"With these failures, {years} are too few to {shown}: they support "
            f"{record['passed_share_at_least']:.1%}."
        )
    if END_OF_LIFE not in record["stages"]:
        notes.append(
            "The plant was run only as new, because nothing in the case ages or grows: see "
            "battery.ageing, economics.pv_fade and economics.load_growth."
        )
    return notes


def _plant_notes(site: SiteYears) -> list[str]:
    """What no year shows."""
    breaches = build_breaches(site.case, 0.0, site.series)
    lacking = reasons({key: pair for key, pair in breaches.items() if key == "spare_units"})
    notes = [f"Whatever the year, the design {reason}." for reason in lacking]
    if site.case.shield_preview is True:
        notes.append(
            "The shield read the future (shield_preview: true), so a real plant would do worse."
        )
    return notes
