"""`underground-mine` beside Ranjbar et al.: `python -m benchmarks.papers.ranjbar [part …]`.

Like the paper, each search sizes for one year that is known in advance. The searches are short, so
a longer one may find other sizes at nearly the same cost. "Theirs, our year" is the published plant
in our synthetic year, under load following.

- The paper has penalties on reserve and curtailment, and parts with their own lives, but gives no
  figures for either. Those in `_AS_PUBLISHED` are ours.
- It prices a four-hour battery as a whole. The case's split into power and energy is ours. The
  front is flat where storage is cheap, so the battery's size there is rough.
- Its cost a kWh is the NPC over undiscounted energy, so the LCOE is printed beside it. At the
  published emissions, its inputs give its two diesel plants about 0.173 and 0.130 $/kWh.
- "Unsafe" is the share of the year in which a 15% load step would break a frequency limit.
- Fast load shedding is off in the searches. The paper counts it as energy not served and allows
  none (equation 20), so it is zero in all its designs. `shedding` tries it for a day.
- Our hypervolumes are scaled to the front of all runs together, so only their order compares with
  Table 8. The five algorithms lie within 4%, while a seed changes one by up to 7%.
"""

import sys
import warnings
from functools import cache
from itertools import product
from typing import Any, NamedTuple

import pandas as pd

from benchmarks.figures import run_parts
from benchmarks.papers.settings import OWN_YEAR
from mgcli.console import print_table
from mgenv import Case, load_case, simulate
from mgenv.economics import appraise
from mgenv.series import site_series
from planners import size
from planners.days import representative_days
from planners.dispatch.stochastic.day_ahead import plan_day_ahead
from planners.sizing.designs.planned import Planner, dynamically
from planners.sizing.designs.score import Score
from planners.sizing.designs.space import GridPoint, Space
from planners.sizing.search.evolution import ALGORITHMS, evolve
from planners.sizing.search.front import shared_indicators

_EVALUATIONS, _SENSITIVITY_EVALUATIONS, _RANKING_EVALUATIONS = 2000, 1000, 400
_SEEDS = 3
_UNITS = 6
_HEADER = ("", "Wind", "PV", "Bat.", "MWh", "Diesel", "$/kWh", "LCOE", "kg/kWh", "Curt. GWh")
# Equations 12, 13, 17 and 24. The paper gives none of their figures, so these are ours.
_AS_PUBLISHED = OWN_YEAR | {
    "pv.costs.parts": {
        "inverter": {"share": 0.08, "life_years": 13},
        "modules": {"share": 0.35, "failures_per_year": 0.005, "warranty_years": 10},
    },
    "wind.costs.parts": {
        "rotor": {"share": 0.15, "life_years": 20},
        "nacelle": {"share": 0.3, "life_years": 20},
    },
    "economics.salvage": "declining",
    "penalties": {"curtailment_per_kwh": 0.001, "reserve_per_kwh": 0.005},
}
_RULES = {
    "frequency": {},
    "reserve": {"security.rule": "reserve"},
    "generators alone": {"security.battery_takes_part": False},
}
_SHEDDING_PRICES = None, 1.0, 0.1, 0.01


class Published(NamedTuple):
    """A column of Tables 4 to 6. Its cost is the NPC over undiscounted energy."""

    wind_mw: float
    pv_mw: float
    battery_mw: float
    battery_mwh: float
    diesel_mw: float
    cost_per_kwh: float
    kg_per_kwh: float
    curtailed_gwh: float

    def built_in(self, case: Case) -> Case:
        """The case with this plant."""
        return case.updated(
            {
                "wind.capacity_kw": 1000 * self.wind_mw,
                "pv.capacity_kw": 1000 * self.pv_mw,
                "battery.power_kw": 1000 * self.battery_mw,
                "battery.energy_kwh": 1000 * self.battery_mwh,
                "generators.diesel": {"count": _UNITS, "rated_kw": 1000 * self.diesel_mw / _UNITS},
            }
        )


_TABLE_4 = {
    "frequency": {
        "hybrid": Published(32, 14, 4.5, 2.25, 13.8, 0.109, 0.161, 86),
        "diesel": Published(0, 0, 0, 0, 22, 0.165, 0.881, 0),
    },
    "reserve": {
        "hybrid": Published(35, 14, 0, 0, 12, 0.106, 0.154, 99),
        "diesel": Published(0, 0, 0, 0, 12, 0.121, 0.685, 0),
    },
}


def _cheaper_battery(energy_cut: float, power_cut: float) -> dict[str, float]:
    costs = load_case("underground-mine").battery.costs
    return {
        "battery.costs.capital_per_kwh": (1 - energy_cut) * costs.capital_per_kwh,
        "battery.costs.capital_per_kw": (1 - power_cut) * costs.capital_per_kw,
    }


# Tables 5 and 6: the change, and the design under the frequency rule and under plain reserve.
_SENSITIVITIES = {
    "battery low": (
        _cheaper_battery(0.5, 0.47),
        Published(34, 12, 12.47, 6.91, 12, 0.106, 0.163, 84),
        Published(33, 15, 0.69, 0.88, 12.1, 0.104, 0.159, 90),
    ),
    "battery mid": (
        _cheaper_battery(0.38, 0.13),
        Published(36, 13, 7.46, 5.93, 13.3, 0.112, 0.155, 95),
        Published(36, 14, 0, 0, 12, 0.106, 0.155, 98),
    ),
    "battery high": (
        _cheaper_battery(0.2, 0.07),
        Published(36, 17, 4.4, 3.12, 13.5, 0.115, 0.148, 105),
        Published(36, 14, 0, 0, 12, 0.106, 0.155, 98),
    ),
    "fuel +40%": (
        {"fuel.price_per_l": 1.4 * 0.68},
        Published(36, 17, 3.54, 3.23, 13.4, 0.126, 0.148, 106),
        Published(36, 15, 0, 0, 12, 0.117, 0.152, 102),
    ),
    "fuel +100%": (
        {"fuel.price_per_l": 2 * 0.68},
        Published(36, 17, 11.59, 5.83, 13.1, 0.144, 0.148, 103),
        Published(36, 17, 1.45, 3.13, 12, 0.138, 0.148, 105),
    ),
}
# Table 8's hypervolumes, in the order of `ALGORITHMS`.
_HYPERVOLUMES = {
    "frequency": (0.0453, 0.0439, 0.0443, 0.0448, 0.0445),
    "reserve": (0.0474, 0.0469, 0.0469, 0.0468, 0.0472),
    "generators alone": (0.0074, 0.0069, 0.0071, 0.0072, 0.0074),
}


def under(rule: str) -> Case:
    """The case on the paper's terms, with one of its three rules."""
    return load_case("underground-mine", changes=_AS_PUBLISHED | _RULES[rule])


def year_of(label: str, case: Case) -> tuple[Any, ...]:
    """A plant's sizes in MW, and what a year of load following makes of it."""
    run, diesel, limits = simulate(case), case.generators["diesel"], case.security
    appraisal, summary, steps = appraise(case, run.summary), run.summary, run.trajectory
    sizes = (case.wind.capacity_kw, case.pv.capacity_kw, case.battery.power_kw)
    sizes += (case.battery.energy_kwh, diesel.count * diesel.rated_kw)
    unsafe = steps["rocof_hz_per_s"] > limits.max_rocof_hz_per_s + 1e-6
    unsafe |= steps["nadir_hz"] < limits.nominal_hz - limits.max_deviation_hz - 1e-6
    return (
        label,
        *(each / 1000 for each in sizes),
        *(f"{cost:.3f}" for cost in (appraisal.npc_per_kwh, appraisal.lcoe)),
        f"{summary['co2_kg'] / summary['demand_kwh']:.3f}",
        round(summary["curtailed_kwh"] / 1e6),
        f"{unsafe.mean():.3%}",
    )


def _published(label: str, plant: Published) -> tuple[Any, ...]:
    return (
        label,
        *plant[:5],
        f"{plant.cost_per_kwh:.3f}",
        None,
        f"{plant.kg_per_kwh:.3f}",
        plant[7],
        None,
    )


def designs() -> None:
    """Table 4. Under each rule: the published plants in our year, and the plants that we find."""
    for rule in _RULES:
        case, rows = under(rule), []
        for name, plant in _TABLE_4.get(rule, {}).items():
            rows.append(_published(f"{name}: published", plant))
            rows.append(year_of(f"{name}: theirs, our year", plant.built_in(case)))
            if plant.battery_mw:
                following = plant.built_in(case).updated({"battery.grid_forming": False})
                rows.append(year_of(f"{name}: the same, a unit always on", following))
        record = size(case, evaluations=_EVALUATIONS, resolve=False).record
        found = {"pick": record, "cheapest": record["front"][0], "diesel": record["diesel_only"]}
        rows += [year_of(f"our {name}", case.updated(e["design"])) for name, e in found.items()]
        print_table((*_HEADER, "Unsafe"), rows, f"Rule: {rule}")


def shedding() -> None:
    """Equations 40 and 41. A day of the published 22 MW of diesel, if load may be armed to trip."""
    plant = _TABLE_4["frequency"]["diesel"].built_in(under("frequency"))
    # The paper gives no cost for an hour of running, and without one no unit would ever stop.
    plant = plant.updated({"step_minutes": 60, "generators.diesel.om_per_h": 50})
    rows = []
    for price in _SHEDDING_PRICES:
        armed = {"security.fast_shedding_share": 0.15, "penalties.fast_shedding_per_kwh": price}
        day = plan_day_ahead(plant.updated(armed if price else {})).replayed
        rows.append((price, day["generator_hours"] / 24, day["operating_cost"]))
    print_table(("$ a kW armed an hour", "Units online", "The day, $"), rows)


def sensitivities() -> None:
    """Tables 5 and 6. The designs with a cheaper battery, and with dearer fuel."""
    for index, rule in enumerate(("frequency", "reserve")):
        rows = []
        for name, (changes, *published) in _SENSITIVITIES.items():
            case = under(rule).updated(changes | {"step_minutes": 15})
            record = size(case, evaluations=_SENSITIVITY_EVALUATIONS, resolve=False).record
            rows.append(_published(f"{name}: published", published[index]))
            rows.append(year_of(f"{name}: theirs, our year", published[index].built_in(case)))
            rows.append(year_of(f"{name}: our pick", case.updated(record["design"])))
        print_table((*_HEADER, "Unsafe"), rows, f"Rule: {rule}")


def _searches(case: Case) -> dict[tuple[str, int], dict[GridPoint, Score]]:
    """All that each algorithm finds from each seed, on the same five days."""
    series = site_series(case)
    space = Space.of(case, series.load_kw.max())
    planned = cache(Planner(space, representative_days(series, 5), dynamically).__call__)

    def score(points: Any) -> dict[GridPoint, Score]:
        return {point: planned(point) for point in points}

    return {
        (name, seed): {
            point: found
            for generation in evolve(
                name, space, score, [space.largest], _RANKING_EVALUATIONS, seed
            )
            for point, found in generation.items()
        }
        for name, seed in product(ALGORITHMS, range(_SEEDS))
    }


def algorithms() -> None:
    """Table 8. Each algorithm's mean over the seeds, against the front of all runs together."""
    header = ("", "Paper's HV", "HV", "Least", "Most", "IGD", "GD")
    for rule, published in _HYPERVOLUMES.items():
        searches = _searches(under(rule).updated({"step_minutes": 60}))
        names = [name for name, _ in searches]
        runs = pd.DataFrame(shared_indicators(list(searches.values())), index=names)
        rows = []
        for name, theirs in zip(ALGORITHMS, published, strict=True):
            own = runs.loc[[name]]
            ours = *own["hypervolume"].agg(["mean", "min", "max"]), *own[["igd", "gd"]].mean()
            rows.append((name, *(f"{figure:.4f}" for figure in (theirs, *ours))))
        print_table(header, rows, f"Rule: {rule}")


if __name__ == "__main__":
    warnings.filterwarnings("ignore", ".*the lfp model")
    run_parts((designs, shedding, sensitivities, algorithms), sys.argv[1:])
