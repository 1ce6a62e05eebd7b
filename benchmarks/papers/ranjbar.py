"""`underground-mine` beside Table 4 of Ranjbar et al.: `python -m benchmarks.papers.ranjbar`."""

import warnings
from typing import Any, NamedTuple

from mgcli.console import print_table
from mgenv import Case, load_case, simulate
from mgenv.economics import appraise
from planners import open_executor, size

_EVALUATIONS = 2500
_UNITS = 6
_HEADER = ("", "Wind", "PV", "Bat.", "MWh", "Diesel", "$/kWh", "LCOE", "kg/kWh", "Curt. GWh")
_RULES = {
    "frequency": {},
    "reserve": {"security.rule": "reserve"},
    "generators alone": {"security.battery_takes_part": False},
}


class Published(NamedTuple):
    """A column of Table 4. Its cost is the NPC over undiscounted energy."""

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


def main() -> None:
    """Under each rule: the published plants in our year, and the plants that we find."""
    warnings.filterwarnings("ignore", ".*the lfp model")
    for rule, changes in _RULES.items():
        case, rows = load_case("underground-mine", changes=changes), []
        for name, plant in _TABLE_4.get(rule, {}).items():
            rows.append((f"{name}: published", *plant[:6], None, *plant[6:], None))
            rows.append(year_of(f"{name}: theirs, our year", plant.built_in(case)))
            if plant.battery_mw:
                following = plant.built_in(case).updated({"battery.grid_forming": False})
                rows.append(year_of(f"{name}: the same, a unit always on", following))
        with open_executor() as executor:
            record = size(case, evaluations=_EVALUATIONS, resolve=False, executor=executor).record
        found = {"pick": record, "cheapest": record["front"][0], "diesel": record["diesel_only"]}
        rows += [year_of(f"our {name}", case.updated(e["design"])) for name, e in found.items()]
        print_table((*_HEADER, "Unsafe"), rows, f"Rule: {rule}")
        planned = record["planned"]
        print(
            f"The pick was planned at {planned['npc'] / record['npc'] - 1:+.1%} in NPC and "
            f"{planned['co2_kg'] / record['co2_kg'] - 1:+.1%} in CO₂ from its simulated year.\n"
        )


if __name__ == "__main__":
    main()
