"""`lithium-mine` beside Masedo Arana: `python -m benchmarks.papers.masedo [part …]`.

The year's LP is solved on the report's terms: PV is given, and the battery neither ages nor has to
be refilled. Steps are hourly, since the storage is seasonal. Our PV tracks the sun, and yields
1,994 kWh a kW.

Load classes do not enter the report's tables, because it adds them up before it sizes. They matter
only when load is shed, which `classes` shows.
"""

import sys
from typing import Any

import pandas as pd

from benchmarks.figures import run_parts
from mgcli.console import print_table
from mgenv import load_case, simulate
from mgenv.case.demand import SHEDDING_ORDER
from mgenv.series import site_series
from mgenv.simulation import energy_by_month
from planners.sizing.designs.space import ENERGY, POWER, Space
from planners.sizing.year.method import YearPlan, solve_year

# The report's own terms: PV as given, no diesel, one class of load, and a battery that neither
# ages nor has to be refilled. Hourly steps, since the storage is seasonal.
_AS_PUBLISHED = {
    "load_classes": None,
    "pv.capacity_kw": 100_000,
    "battery": {"ageing": None, "derating": None, "soc_min": 0, "soc_max": 1, "soc_initial": 0.95},
    "generators.diesel.count": 0,
    "sizing": {
        "pv_kw.fixed": True,
        "battery_kw": {"max": 200_000, "step": 100},
        "battery_kwh": {"max": 2e9, "step": 2000},
        "generators.diesel.count.fixed": True,
        "limits.diesel_share": None,
        "milp": {"refill_battery": False, "step_minutes": 60},
    },
}
_GAL_L, _KWH_PER_GAL, _EFFICIENCY = 3.785412, 36, 0.35

_USES = ("to_load", "to_battery", "curtailed")
# Without curtailment and with it: the battery's GWh, and the percentage of PV in each of `_USES`.
_TABLE_4_1 = {
    50_000: ((63.25, 69.24, None, 0), (63.25, 69.24, None, 0)),
    75_000: ((46.48, 41.94, None, 0), (30.85, 50.31, None, 1.77)),
    90_000: ((147.37, 30.67, None, 0), (21.33, 43.0, None, 6.76)),
    100_000: ((245.66, 26.41, 72.31, 0), (17.58, 39.19, 46.32, 11.97)),
}
_TABLE_4_2 = {
    0.1: ((31.18, None, 58.9, 0), (31.18, None, 58.9, 0)),
    0.5: ((24.57, None, 72.28, 0), (17.59, None, 51.91, 6.97)),
    0.75: ((49.14, None, 72.29, 0), (17.59, None, 48.8, 10.11)),
}
# The battery's GWh and MW, and the share of diesel reached, by the share allowed.
_TABLE_4_4 = {
    0: (17.586, 40.94, 0),
    0.15: (11.937, 42.183, 0.156),
    0.2: (2.199, 38.928, 0.208),
    0.3: (0.178, 26.814, 0.2403),
}


def solved(changes: dict[str, Any]) -> YearPlan:
    """The least battery for the report's problem, with these changes."""
    case = load_case("lithium-mine", changes=_AS_PUBLISHED).updated(changes)
    series = site_series(case)
    return solve_year(Space.of(case, series.load_kw.max()), series)


def months_of(plan: YearPlan) -> pd.DataFrame:
    """The plan's `energy_by_month`."""
    series, flow_kw = plan.dispatcher.operation.series, plan.flow_kw
    steps = {
        "time": pd.date_range(series.start, periods=len(series), freq=f"{series.step_minutes}min"),
        "load_kw": series.load_kw,
        "pv_kw": flow_kw("renewable"),
        "curtailed_kw": flow_kw("curtailed"),
        "battery_kw": flow_kw("discharge") - flow_kw("charge"),
        "generator_kw": flow_kw("diesel"),
        **dict.fromkeys(("wind_kw", "dumped_kw", "unserved_kw"), 0.0),
    }
    return energy_by_month(pd.DataFrame(steps), series.step_minutes)


def _both_modes(title: str, key: str, table: dict[float, tuple[tuple[float, ...], ...]]) -> None:
    rows = []
    for value, modes in table.items():
        for allowed, published in zip((False, True), modes, strict=True):
            plan = solved({key: value, "sizing.limits.curtailment": allowed})
            kwh = months_of(plan).sum()
            shares = (100 * kwh[f"pv_{use}_kwh"] / kwh["pv_kwh"] for use in _USES)
            pairs = zip(published, (plan.sizes[ENERGY] / 1e6, *shares), strict=True)
            cells = (f"{'–' if a is None else f'{a:.3g}'} / {b:.3g}" for a, b in pairs)
            rows.append((value, "yes" if allowed else "no", *cells))
    header = (key, "Curtails", "Battery, GWh", "PV to load, %", "To battery, %", "Curtailed, %")
    print_table(header, rows, f"{title}: published / ours")


def pv() -> None:
    """Table 4.1. The size of PV."""
    series = site_series(load_case("lithium-mine"))
    print(f"PV yields {series.pv_per_unit.mean() * 8760:,.0f} kWh a kW a year.")
    _both_modes("Size of PV", "pv.capacity_kw", _TABLE_4_1)


def charge() -> None:
    """Table 4.2. The initial charge."""
    _both_modes("Initial charge", "battery.soc_initial", _TABLE_4_2)


def diesel() -> None:
    """Table 4.4 and Figure 4.11. The share of diesel, over the year and by month."""
    demand_kwh, rows = site_series(load_case("lithium-mine")).load_kw.mean() * 8760, []
    for share, (gwh, mw, reached) in _TABLE_4_4.items():
        cap_l = _GAL_L * share * demand_kwh / (_EFFICIENCY * _KWH_PER_GAL)  # equation 4.1
        plan = solved(
            {"battery.soc_initial": 0.5, "generators.diesel.count": 3, "fuel.yearly_cap_l": cap_l}
        )
        sizes = gwh, plan.sizes[ENERGY] / 1e6, mw, plan.sizes[POWER] / 1000
        shares = reached, plan.yearly("diesel") / demand_kwh
        rows.append([f"{share:.0%}", *sizes, *(f"{each:.1%}" for each in shares)])
    print_table(("Allowed", "GWh", "ours", "MW", "ours", "Reached", "ours"), rows)
    by_month = months_of(plan)["generator_share"]
    print(
        "The last, by month:", ", ".join(f"{m.strftime('%b')} {s:.0%}" for m, s in by_month.items())
    )


def classes() -> None:
    """Section 2's load classes, in a year of the case's own PV and battery, and 3 MW of diesel."""
    case = load_case("lithium-mine", changes={"generators.diesel": {"count": 1, "rated_kw": 3000}})
    rows = []
    for shape in ("flat", None):
        summary = simulate(
            case.updated({"load_classes.critical.shape": shape}), record=False
        ).summary
        unserved = (round(summary[f"unserved_{name}_kwh"] / 1000) for name in SHEDDING_ORDER)
        rows.append((shape or "as the whole load", *unserved))
    print_table(("Critical load", *SHEDDING_ORDER), rows, "Unserved, MWh")


if __name__ == "__main__":
    run_parts((pv, charge, diesel, classes), sys.argv[1:])
