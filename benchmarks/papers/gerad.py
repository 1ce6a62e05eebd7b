"""`arctic-mine` beside Cahiers du GERAD G-2017-22: `python -m benchmarks.papers.gerad`."""

from typing import Any

from benchmarks.figures import show, timed
from mgenv import Case, load_case
from mgenv.economics.money import capital_recovery
from planners import size

Plan = dict[str, Any]

# Table 2: wind kW, CHP kW, storage kWh and biomass kW; and the yearly cost in thousands.
_PUBLISHED = {
    "bilevel": ((7458, 690, 3965, 547), 38_792),
    "single_level": ((7350, 579, 4075, 644), 38_823),
}
_SIZES = ("wind, kW", "CHP, kW", "storage, kWh", "biomass, kW")
# Table 3: the base case and case III, as shares of the base case's total.
_SHARES = {
    "emissions": (("emissions",), 0.175, 0.080),
    "fuel and upkeep": (("fuel", "upkeep", "fixed_om"), 0.611, 0.360),
    "power": (("tie", "peak"), 0.214, 0.0),
    "investment": (("capital", "replacement", "salvage"), 0.0, 0.269),
}
_PUBLISHED_DESIGN = {  # the case's own, which is the paper's to the nearest size on offer
    **{f"sizing.{key}.fixed": True for key in ("wind_kw", "battery_kw", "battery_kwh")},
    **{f"sizing.generators.{name}.count.fixed": True for name in ("chp", "biomass")},
}


def _show_designs(case: Case, plans: dict[str, Plan]) -> None:
    for name, (published, cost) in _PUBLISHED.items():
        print(f"The {name.replace('_', '-')} design (Table 2)")
        sizes = plans[name]["sizes"]
        chp_kw, biomass_kw = (
            sizes[f"generators.{unit}.count"] * case.generators[unit].rated_kw
            for unit in ("chp", "biomass")
        )
        ours = sizes["wind.capacity_kw"], chp_kw, sizes["battery.energy_kwh"], biomass_kw
        for label, found, theirs in zip(_SIZES, ours, published, strict=True):
            show(label, f"{found:,.0f}", f"paper {theirs:,}")
        show("cost a year, k$", _yearly(case, plans[name]["npc"]), f"paper {cost:,}")
        show("the same, simulated", _yearly(case, plans[name]["simulated"]["npc"]))


def _yearly(case: Case, npc: float) -> str:
    return (
        f"{npc * capital_recovery(case.economics.discount_rate, case.economics.years) / 1e3:,.0f}"
    )


def _show_returns(plans: dict[str, Plan]) -> None:
    print("Simulated costs, as shares of the existing plant's (Table 3 and section 4.3.1)")
    whole = plans["existing"]["simulated"]["npc"]
    for index, name in enumerate(("existing", "bilevel")):
        for label, (items, *published) in _SHARES.items():
            share = sum(plans[name]["simulated_costs"].get(item, 0) for item in items) / whole
            show(f"{name}: {label}", f"{share:.3f}", f"paper {published[index]:.3f}")
    gains = plans["bilevel"]["returns"]
    show("savings", f"{gains['saving'] / whole:.1%}", "paper 29.2%")
    show("present-value ratio", f"{gains['present_value_ratio']:.2f}", "paper 1.08")
    show("internal rate of return", f"{gains['irr']:.1%}", "paper 21.5%")


def main() -> None:
    """Print our figures beside the paper's."""
    case = load_case("arctic-mine")
    result, seconds, cpu_seconds = timed(lambda: size(case, "bilevel"))
    found = result.record["bilevel"]
    _show_designs(case, found["plans"])
    theirs = size(case.updated(_PUBLISHED_DESIGN), "bilevel").record["bilevel"]["plans"]["bilevel"]
    print("The published design in our model")
    show("cost a year, k$", _yearly(case, theirs["npc"]))
    _show_returns(found["plans"])
    print("The solve")
    show("gap", f"{found['gap']:.3%}", "≤ 1%", found["gap"] <= 0.01)
    share = found["largest_dual_share"]
    show("largest dual, as a share of its bound", f"{share:.2%}", "< 100%", share < 1)
    label = f"the whole study, with its proofs ({cpu_seconds:.0f} s of CPU)"
    show(label, f"{seconds:.0f} s", "≤ 300 s", seconds <= 300)


if __name__ == "__main__":
    main()
