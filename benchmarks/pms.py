"""`pms` against the rule that is tuned to each case, and the starts of a station of engines alone.

python -m benchmarks.pms
"""

from baselines import compare
from benchmarks.figures import show
from benchmarks.ouessant import on_ouessant
from mgenv import Case, load_case, simulate

_MOST_EXTRA_COST, _MOST_STARTS, _MOST_THERMAL_STARTS = 0.03, 10, 6
_ENGINES_ALONE = {"pv": None, "wind": None, "battery": None, "sizing": None, "fuel.tank_l": None}
# With no battery to answer a contingency, the rule needs more engines than these cases have.
_MORE_ENGINES = {
    "mine": {"generators.large.count": 14},
    "gold-mine": {"generators.gas.count": 24},
}


def against_the_tuned_rule(case: Case) -> None:
    """Costs on the held-out test windows, and starts over the whole year."""
    runs = compare(case, ["pms", "tuned-rule"]).record["controllers"]
    extra = runs["pms"]["operating_cost"] / runs["tuned-rule"]["operating_cost"] - 1
    target = f"at most {_MOST_EXTRA_COST:.0%}"
    show(f"{case.name}: cost over tuned-rule", f"{extra:.1%}", target, extra <= _MOST_EXTRA_COST)
    _show_starts(case.name, case, _MOST_STARTS)


def _show_starts(label: str, case: Case, most: int) -> None:
    year = simulate(case, "pms", record=False).summary
    starts = year["starts"] / year["hours"] * 24
    show(f"{label}: starts a day", f"{starts:.1f}", f"at most {most}", starts <= most)
    show(f"{label}: insecure steps in the year", f"{year['insecure_steps']:,}")


def main() -> None:
    """Print every figure."""
    for name, engines in _MORE_ENGINES.items():
        against_the_tuned_rule(load_case(name))
        thermal = load_case(name).updated(_ENGINES_ALONE | engines)
        _show_starts(f"{name}, engines alone", thermal, _MOST_THERMAL_STARTS)
    on_ouessant(against_the_tuned_rule)


if __name__ == "__main__":
    main()
