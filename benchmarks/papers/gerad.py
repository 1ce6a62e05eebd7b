"""`arctic-mine` beside Cahiers du GERAD G-2017-22: `python -m benchmarks.papers.gerad [part …]`.

The capital cost allowance of 50% is the paper's. The rate of tax, the profiles, the tariff, the
price of biomass and the budget are ours. The budget is about what the published design costs.

- CHP is capped at the published size, because at Table 1's gas price it would displace everything.
- Carbon permits are a cost and not a cap. Equation 3 lets the designer buy any number, so each
  year's equal its emissions. The paper gives one price, and the rising one is ours.
- Table 3 compares only loosely: the shares of its case I do not add up to that case's total.
- One level and two give the same design here. `tests/planners/sizing/test_bilevel.py` has a case
  where they differ, and checks both against enumeration.
"""

import sys
from typing import Any

from benchmarks.figures import run_parts
from benchmarks.papers.settings import OWN_YEAR
from mgcli.console import print_table
from mgenv import Case, load_case, simulate
from mgenv.economics import Appraisal, appraise, returns
from mgenv.economics.money import capital_recovery
from planners import size

# The capital cost allowance of 50% is the paper's. It gives no rate of tax, and only one price of
# carbon, though its model has one for each year: those two are ours.
_TAXED = {"economics.tax_rate": 0.265, "economics.depreciation_rate": 0.5}
_RISING_CARBON = {
    "economics.carbon_price_by_year": [round(14.3 * 1.05**year, 2) for year in range(20)]
}
_TERMS = {"as published": _TAXED, "no tax": {}, "carbon up 5% a year": _TAXED | _RISING_CARBON}
# Table 2: wind kW, CHP kW, storage kWh and biomass kW; and the yearly cost in thousands.
_TABLE_2 = {
    "bilevel": (7458, 690, 3965, 547, 38_792),
    "single_level": (7350, 579, 4075, 644, 38_823),
}
_SIZES = ("Wind, kW", "CHP, kW", "Storage, kWh", "Biomass, kW")
_ITEMS = {
    "Emissions": ("emissions",),
    "Fuel": ("fuel", "upkeep", "fixed_om"),
    "Power": ("tie", "peak"),
    "Investment": ("capital", "replacement", "salvage"),
}
_NO_RESPONSE = {"load_classes": None, "heat.deferrable": None}
_NO_ENGINES = {f"sizing.generators.{name}.count.max": 0 for name in ("chp", "biomass")}
_NO_STORAGE = {"sizing.battery_kw.max": 0, "sizing.battery_kwh.max": 0}
# Section 3 and Table 3: what is on offer, and `_ITEMS` and the saving as shares of the base case.
_CASES = {
    "base": (
        _NO_RESPONSE | _NO_ENGINES | _NO_STORAGE | {"sizing.wind_kw.max": 0},
        (0.175, 0.611, 0.214, 0, 0),
    ),
    "I": (_NO_RESPONSE | _NO_ENGINES | _NO_STORAGE, (0.08, 0.36, 0, 0.038, 0.2161)),
    "II": (_NO_RESPONSE | _NO_ENGINES, (0.088, 0.59, 0, 0.045, 0.277)),
    "III": (_NO_ENGINES, (0.08, 0.36, 0, 0.269, 0.2922)),
    "III, with CHP and biomass": ({}, (0.08, 0.36, 0, 0.269, 0.2922)),
}


def _case(changes: dict[str, Any]) -> Case:
    return load_case("arctic-mine", changes=OWN_YEAR).updated(changes)


def _sizes(case: Case) -> tuple[float, ...]:
    chp, biomass = (case.generators[name] for name in ("chp", "biomass"))
    return (
        case.wind.capacity_kw,
        chp.count * chp.rated_kw,
        case.battery.energy_kwh,
        biomass.count * biomass.rated_kw,
    )


def _thousands_a_year(case: Case, npc: float) -> float:
    return npc * capital_recovery(case.economics.discount_rate, case.economics.years) / 1000


def _appraised(case: Case) -> Appraisal:
    return appraise(case, simulate(case, record=False).summary)


def designs() -> None:
    """Table 2. The design at two levels and at one, and the carbon permits that it needs."""
    rows = [(f"published: {name}", *figures, None) for name, figures in _TABLE_2.items()]
    for terms, changes in _TERMS.items():
        case = _case(changes)
        result = size(case, "bilevel")
        found = result.record["bilevel"]
        for name in _TABLE_2:
            plan = found["plans"][name]
            npcs = plan["npc"], plan["simulated"]["npc"]
            costs = (_thousands_a_year(case, npc) for npc in npcs)
            rows.append((f"{terms}: {name}", *_sizes(case.updated(plan["sizes"])), *costs))
        theirs = _thousands_a_year(case, _appraised(case).npc)
        rows.append((f"{terms}: their plant", *_sizes(case), None, theirs))
        money = _appraised(result.case)
        first, *_, last = money.cash_flows["emissions"][1:]
        print(
            f"{terms}: gap {found['gap']:.2%}, largest dual {found['largest_dual_share']:.2%} of "
            f"its bound; permits for {money.co2_kg_by_year[0] / 1000:,.0f} t in the first year and "
            f"{money.co2_kg_by_year[-1] / 1000:,.0f} in the last cost {first:,.0f} and {last:,.0f}."
        )
    print_table(("", *_SIZES, "k$ a year", "Simulated"), rows)


def cases() -> None:
    """Table 3. Each case's simulated costs before tax, as shares of the base case's."""
    plants = {
        name: size(_case(_TAXED | offer), "bilevel").case for name, (offer, _) in _CASES.items()
    }
    untaxed = {
        name: _appraised(case.updated({"economics.tax_rate": 0})) for name, case in plants.items()
    }
    whole, base, rows = untaxed["base"].npc, _appraised(plants["base"]), []
    for name, (_, published) in _CASES.items():
        money, gains = untaxed[name], returns(_appraised(plants[name]), base)
        costs = [sum(money.npc_by_item.get(item, 0) for item in items) for items in _ITEMS.values()]
        pairs = zip(published, [*costs, whole - money.npc], strict=True)
        shares = (f"{theirs:.3f} / {ours / whole:.3f}" for theirs, ours in pairs)
        earned = gains.irr and f"{gains.present_value_ratio:.2f}, {gains.irr:.1%}"
        rows.append((name, *_sizes(plants[name])[::2], *shares, earned))
    header = ("", *_SIZES[::2], *_ITEMS, "Saving", "PVR, IRR after tax")
    print_table(header, rows, "Published / ours; the paper's case III has 1.08 and 21.5%")


if __name__ == "__main__":
    run_parts((designs, cases), sys.argv[1:])
