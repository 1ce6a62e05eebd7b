"""Sizing against its baselines: `python -m benchmarks.sizing [PART ...]`."""

import resource
import sys
import time
import warnings
from collections.abc import Sequence
from functools import partial

import numpy as np

from benchmarks.figures import run_parts, show, timed
from benchmarks.papers.pypsa_year import HOURLY, by_pypsa
from mgenv import Case, load_case
from mgenv.series import site_series
from planners import open_executor, representative_days, size
from planners.days import Days
from planners.executor import map_in_batches, usable_cores
from planners.sizing.designs.planned import Planner, day_by_day, dynamically, weighted
from planners.sizing.designs.runner import Runner
from planners.sizing.designs.simulated import Simulator
from planners.sizing.designs.space import GridPoint, Space
from planners.sizing.search.resolve import by_milp
from planners.sizing.year.method import solve_year

_DESIGNS, _DESIGNS_OF_MINE = 50, 20
_MOST_MB = 2000


def search() -> None:
    """10,000 designs of `underground-mine` on every core, and the MILP's rate beside them."""
    case, marks = load_case("underground-mine"), []
    space, days, points = _random_designs(case, 40)
    quick, slow = (Planner(space, days, dispatch) for dispatch in (dynamically, by_milp))
    quick(points[0])

    def mark(task: str, done: int, total: int) -> None:
        if task == "Searching":
            marks.append(time.perf_counter())

    began = time.perf_counter()
    with open_executor() as executor:
        size(case, evaluations=10_000, resolve=False, executor=executor, progress=mark)
    seconds, whole = marks[-1] - began, time.perf_counter() - began
    label = f"10,000 designs, {len(days.days)} days each, {usable_cores()} cores"
    show(label, f"{seconds:.0f} s", "≤ 180 s", seconds <= 180)
    show("with refinement, validation and the plant to beat", f"{whole:.0f} s")
    each = timed(lambda: [quick(point) for point in points]).cpu_seconds / len(points)
    milp = timed(lambda: [slow(point) for point in points[:3]]).cpu_seconds / 3
    show("CPU time a design: dynamic program", f"{1000 * each:.1f} ms")
    show("CPU time a design: MILP", f"{milp:.1f} s")
    show("designs a second against the MILP", f"{milp / each:.0f} ×", "≥ 100 ×", milp >= 100 * each)


def _random_designs(case: Case, count: int) -> tuple[Space, Days, list[GridPoint]]:
    """Drawn evenly from the case's ranges, among those that serve the days securely."""
    series, random = site_series(case), np.random.default_rng(0)
    space, days = Space.of(case, series.load_kw.max()), representative_days(series, 5)
    planner, points = Planner(space, days, dynamically), []
    while len(points) < count:
        point = tuple(space.snap(random.uniform(0, space.largest)).tolist())
        if not planner(point).breaches:
            points.append(point)
    return space, days, points


def _costs(space: Space, days: Days, task: tuple[GridPoint, slice]) -> tuple[float, float, float]:
    """Through the plant: the program's cost, the MILP's, and the gap that the MILP left open."""
    case, chosen = day_by_day(space.build(task[0])), days.days[task[1]]
    ours, milp = (
        weighted(list(f(Runner(), case, days.series, chosen)), chosen)
        for f in (dynamically, by_milp)
    )
    return (
        ours["operating_cost"],
        milp["operating_cost"],
        milp["objective_cost"] - milp["bound_cost"],
    )


def accuracy() -> None:
    """The dynamic program's running cost above the MILP's, over random designs."""
    space, days, points = _random_designs(load_case("underground-mine"), _DESIGNS)
    median, worst = _compare(space, days, [(point, slice(5)) for point in points])
    show("underground-mine, five days: median", f"{median:+.2%}", "≤ 0.5%", median <= 0.005)
    show("underground-mine, five days: worst", f"{worst:+.2%}", "≤ 2%", worst <= 0.02)


def starts() -> None:
    """The same on `mine` at 15 minutes. Its MILP is slow, so each design has the calmest day."""
    for label, changes in (("mine", {}), ("mine with no load to shift", {"load_classes": None})):
        case = load_case("mine", changes={"step_minutes": 15, **changes})
        space, days, points = _random_designs(case, _DESIGNS_OF_MINE)
        day = int(days.series.wind_per_unit.reshape(len(days.days), -1)[:5].mean(axis=1).argmin())
        median, worst = _compare(space, days, [(point, slice(day, day + 1)) for point in points])
        show(f"{label}: median", f"{median:+.2%}")
        show(f"{label}: worst", f"{worst:+.2%}")


def _compare(space: Space, days: Days, tasks: list[tuple[GridPoint, slice]]) -> tuple[float, float]:
    with open_executor() as executor:
        rows = list(map_in_batches(executor, partial(_costs, space, days), tasks))
    ours, milp, unproven = np.array(rows).T
    scale = np.maximum(milp, 1.0)
    gaps = unproven / scale
    show("the MILP's own gap: median", f"{np.median(gaps):.2%}")
    show("designs where that gap is over 5%", f"{np.count_nonzero(gaps > 0.05)} of {len(gaps)}")
    return float(np.median((ours - milp) / scale)), float(((ours - milp) / scale).max())


def year() -> None:
    """`lithium-mine`, a year at 15 minutes, as one program."""
    case = load_case("lithium-mine")
    series = site_series(case)
    space = Space.of(case, series.load_kw.max())
    simulator = Simulator(space, series)  # for the battery's life and fade, as the command has it
    simulator(space.largest)  # loads compiled code
    solved = timed(lambda: solve_year(space, series, lambda s: simulator.evaluate(space.point(s))))
    gap = solved.result.optimum.gap
    show("gap", f"{gap:.3%}", "≤ 0.1%", gap <= 0.001)
    label = f"time ({solved.cpu_seconds:.0f} s of CPU)"
    show(label, f"{solved.seconds:.0f} s", "≤ 60 s", solved.seconds <= 60)


def pypsa() -> None:
    """An hourly year's sizing LP, built and solved here and in PyPSA, both with HiGHS."""
    import pypsa  # noqa: F401  (its import is not timed)

    case = load_case("mine", changes=HOURLY)
    series = site_series(case)
    space = Space.of(case, series.load_kw.max())
    solve_year(space, series.take(slice(48)))  # loads compiled code
    ours, theirs = timed(lambda: solve_year(space, series)), timed(lambda: by_pypsa(case, series))
    difference = ours.result.optimum.best.npc / theirs.result - 1
    show("cost against PyPSA's", f"{difference:+.3%}", "within 0.1%", abs(difference) <= 0.001)
    speed = theirs.cpu_seconds / ours.cpu_seconds
    label = f"speed ({ours.cpu_seconds:.1f} s of CPU against {theirs.cpu_seconds:.1f} s)"
    show(label, f"{speed:.1f} ×", "≥ 3 ×", speed >= 3)


def main(names: Sequence[str] = ()) -> None:
    """Run the parts named, or all."""
    warnings.filterwarnings("ignore", ".*the lfp model")
    run_parts((search, accuracy, starts, year, pypsa), names)
    kinds = (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)
    peak_mb = max(resource.getrusage(kind).ru_maxrss for kind in kinds) / 1024
    show("most memory in one process", f"{peak_mb:.0f} MB", f"≤ {_MOST_MB} MB", peak_mb <= _MOST_MB)


if __name__ == "__main__":
    main(sys.argv[1:])
