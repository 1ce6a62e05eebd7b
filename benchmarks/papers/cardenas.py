"""`outback-community` beside Cardenas et al.: `python -m benchmarks.papers.cardenas [part …]`.

Like the paper, each search sizes for one year that is known in advance. Our swarm tries at most
1,200 designs, against the paper's 50,000. Money is in Australian dollars. "Theirs, our year" is the
published plant in our synthetic year, under load following.

- The paper states no discount rate. The case has 8%, which is the one that gives its costs.
- The tank holds a reserve for the whole load (equation 13).
- The year must end with the charge that it began with (equation 27). The swarm meets that by
  building next to no battery, so each design with a battery is also sought without it.
- Units run at 90% at most, so the 547 kW peak and 100 kW of reserve need 719 kW of diesel. Units
  that hold the reserve make more than any load under 80 kW, as ours is for 31% of the year.
- Our battery lasts the project's 20 years, and so has no salvage value.
- The swarm's falling inertia beats a fixed one from all six seeds, as in the paper, but only by
  0.2% at the median. `inertia` compares them without equation 27.
"""

import sys
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from benchmarks.figures import run_parts
from benchmarks.papers.settings import OWN_YEAR
from mgcli.console import print_table
from mgenv import Case, load_case
from mgenv.series import site_series
from planners import size
from planners.sizing.designs.score import Score
from planners.sizing.designs.simulated import Simulator
from planners.sizing.designs.space import ENERGY, POWER, PV, TANK, WIND, GridPoint, Space, count_key
from planners.sizing.search.swarm import fly

_AS_PUBLISHED = OWN_YEAR | {"fuel.reserve_of": "load"}  # equation 13
_REFILLED = {"sizing.limits.refill_battery": True}  # equation 27
_INERTIA_EVALUATIONS, _SEEDS = 600, 6
# The paper counts units: each size's key, and what one unit adds to it.
_UNITS = {
    **{count_key(name): 1 for name in ("small", "medium", "large")},
    **{TANK: 10_000, WIND: 10, PV: 1, ENERGY: 1},
}
_KW_PER_KWH = 0.4
_HEADER = ("", "25/50/100 kW, tanks, WT, PV, BES", "NPC, M", "Fuel, kL", "Spilt, MWh", "CO₂, t")
_NONE = {"max": 0}
_DIESEL_ALONE = {
    f"sizing.{key}": _NONE for key in ("pv_kw", "wind_kw", "battery_kw", "battery_kwh")
}
_ONE_SIZE = {f"sizing.generators.{name}.count": _NONE for name in ("small", "medium")}
_NO_DIESEL = _ONE_SIZE | {"sizing.generators.large.count": _NONE, "sizing.pv_kw.max": 6000}
_FIXED_INERTIA = {"sizing.swarm": {"first_inertia": 0.5, "last_inertia": 0.5}}


class Configuration(NamedTuple):
    """What is on offer, and the paper's answer as far as it gives one."""

    changes: dict[str, Any]
    evaluations: int
    units: tuple[int | None, ...]
    figures: tuple[float | None, ...] = (None,) * 4


_CONFIGURATIONS = {
    "Split diesel (Table 6)": Configuration(
        _DIESEL_ALONE, 300, (16, 1, 2, 6, 0, 0, 0), (6.733, 405.22, 14.65, 1094)
    ),
    "One size of diesel (section 6.4)": Configuration(
        _DIESEL_ALONE | _ONE_SIZE, 20, (0, 0, 7, 6, 0, 0, 0)
    ),
    "No diesel (Table 7)": Configuration(
        _NO_DIESEL, 1200, (0, 0, 0, 0, 50, 1728, 10_956), (10.03, 0, 1363.96, 0)
    ),
    "Split hybrid (Table 8)": Configuration(
        {}, 1200, (5, 4, 3, 3, 45, 498, 1372), (5.634, 160.66, 320.86, 433.78)
    ),
    "Hybrid with one size (section 6.4)": Configuration(
        _ONE_SIZE, 1200, (0, 0, 6, None, 41, 456, 1312)
    ),
}


def _listed(units: Any) -> str:
    return ", ".join("?" if count is None else f"{count:.0f}" for count in units)


def _row(label: str, sizes: dict[str, float], figures: dict[str, Any]) -> tuple[Any, ...]:
    return (
        label,
        _listed(sizes[key] / unit for key, unit in _UNITS.items()),
        figures["npc"] / 1e6,
        figures["fuel_l"] / 1000,
        (figures["curtailed_kwh"] + figures["dumped_kwh"]) / 1000,
        figures["co2_kg"] / 1000,
    )


def in_our_year(case: Case, units: tuple[int | None, ...]) -> tuple[tuple[Any, ...], list[str]]:
    """A published plant, with the tanks that our year needs, and the limits that it breaks."""
    series = site_series(case)
    space = Space.of(case, series.load_kw.max())
    sizes = {key: (n or 0) * unit for (key, unit), n in zip(_UNITS.items(), units, strict=True)}
    point = space.point(sizes | {POWER: _KW_PER_KWH * sizes[ENERGY]})
    score = Simulator(space, series)(point)
    return _row("theirs, our year", sizes | {TANK: score.tank_l}, score.every_figure), score.reasons


def _by_swarm(label: str, case: Case, evaluations: int) -> tuple[Any, ...]:
    record = size(case, "pso", evaluations=evaluations).record
    return _row(label, record["sizes"], record["simulated"])


def designs() -> None:
    """Each configuration: as published, that plant in our year, and the plant that we find."""
    for title, (changes, evaluations, units, figures) in _CONFIGURATIONS.items():
        case = load_case("outback-community", changes=_AS_PUBLISHED).updated(changes)
        theirs, reasons = in_our_year(case.updated(_REFILLED), units)
        ours = [_by_swarm("ours", case.updated(_REFILLED), evaluations)]
        if units[-1]:
            ours.append(_by_swarm("ours, any last charge", case, evaluations))
        print_table(_HEADER, [("published", _listed(units), *figures), theirs, *ours], title)
        print("".join(f"In our year, their plant {reason}.\n" for reason in reasons))


def _least_npcs(case: Case, seed: int) -> NDArray[np.float64]:
    """The least NPC of a design within the limits, in millions, after each move of one swarm."""
    series = site_series(case)
    space = Space.of(case, series.load_kw.max())
    simulator = Simulator(space, series, hurried=True)

    def score(points: Any) -> dict[GridPoint, Score]:
        return {point: simulator(point) for point in points}

    moves = fly(space, score, [space.largest], _INERTIA_EVALUATIONS, seed)
    least = [min(np.inf if s.breaches else s.npc for s in move.values()) for move in moves]
    return np.minimum.accumulate(least) / 1e6


def inertia() -> None:
    """Section 6.6. Falling against fixed inertia on the split hybrid, from the same seeds."""
    case = load_case("outback-community", changes=_AS_PUBLISHED)
    falling, fixed = (
        np.array([_least_npcs(each, seed) for seed in range(_SEEDS)])
        for each in (case, case.updated(_FIXED_INERTIA))
    )
    rows = []
    for name, npcs in (("falling", falling), ("fixed", fixed)):
        halfway, last = npcs[:, npcs.shape[1] // 2], npcs[:, -1]
        figures = np.median(halfway), np.median(last), last.min(), last.max()
        rows.append((name, *(f"{npc:.3f}" for npc in figures)))
    print_table(("Inertia", "Median halfway", "Median at the end", "Least", "Most"), rows, "NPC, M")
    print(f"Falling inertia ends cheaper from {(falling < fixed)[:, -1].sum()} of {_SEEDS} seeds.")


if __name__ == "__main__":
    run_parts((designs, inertia), sys.argv[1:])
