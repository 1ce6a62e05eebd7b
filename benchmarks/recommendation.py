"""How good a recommended design is: `python -m benchmarks.recommendation [PART ...]`."""

import json
import resource
import subprocess
import sys
import time
from collections.abc import Sequence
from tempfile import TemporaryDirectory
from typing import Any

from benchmarks.figures import run_parts, show
from benchmarks.ouessant import on_ouessant
from mgenv import Case, load_case
from mgenv.series.years import site_years
from planners import open_executor, size, validate
from planners.executor import usable_cores
from planners.limits import without_events

_FRESH_YEARS, _LEAST_PASSED, _MOST_INSECURE = 100, 95, 0.0002
_MOST_SECONDS, _MOST_MB, _MOST_NPC_OF_MINE = 150, 2000, 149e6
_HOURLY = {"step_minutes": 60, "controller": "pms"}


def gold_mine() -> None:
    """A default `mgenv size gold-mine`, and its design in fresh years."""
    _in_fresh_years(load_case("gold-mine"), _timed_command("gold-mine"))


def mine() -> None:
    """The cheapest design of `mine` under pms: in fresh years, and against one for its own year."""
    case = load_case("mine", changes={"controller": "pms", "sizing.pick": "cheapest"})
    record = _timed_command("mine", "--controller", "pms", "--pick", "cheapest")
    npc = record["npc"]
    show("net present cost", f"{npc / 1e6:.1f}M", "< 149M", npc < _MOST_NPC_OF_MINE)
    _in_fresh_years(case, record)
    own_year = case.updated({"sizing": {"limits.passed_share": 0, "validation_years": 1}})
    with open_executor() as executor:
        naive = size(own_year, executor=executor)
    show("sized for its own year alone: net present cost", f"{naive.npc / 1e6:.1f}M")
    show("the price of holding in other years", f"{npc / naive.npc - 1:+.2%}")
    show("fresh years that that design passes", f"{_passed(naive.case)} of {_FRESH_YEARS}")


def _timed_command(*arguments: str) -> dict[str, Any]:
    with TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "mgcli", "size", *arguments, "--json", "--out", folder]
        began, before = time.perf_counter(), resource.getrusage(resource.RUSAGE_CHILDREN)
        printed = subprocess.run(command, capture_output=True, check=True).stdout
        seconds, used = time.perf_counter() - began, resource.getrusage(resource.RUSAGE_CHILDREN)
    cpu_seconds = used.ru_utime + used.ru_stime - before.ru_utime - before.ru_stime
    label = f"the whole command, {usable_cores()} cores ({cpu_seconds:.0f} s of CPU)"
    show(label, f"{seconds:.0f} s", f"≤ {_MOST_SECONDS} s", seconds <= _MOST_SECONDS)
    peak_mb = used.ru_maxrss / 1024
    show("most memory in one process", f"{peak_mb:.0f} MB", f"≤ {_MOST_MB} MB", peak_mb <= _MOST_MB)
    return json.loads(printed)


def _in_fresh_years(case: Case, record: dict[str, Any]) -> None:
    """Years of a set that neither the search nor its validation draws on."""
    print(f"  {record['sizes']}\n  NPC {record['npc']:,.0f}; {record['refinement']}")
    built = case.updated(record["design"])
    passed = _passed(built)
    show("fresh years passed", f"{passed} of {_FRESH_YEARS}", "≥ 95", passed >= _LEAST_PASSED)
    runs = _validated(without_events(built)).summaries
    worst = (runs["insecure_steps"] / runs["steps"]).groupby(runs["year"]).max()
    secure = int((worst <= _MOST_INSECURE).sum())
    label = f"without events, years at most 0.02% insecure (worst {worst.max():.3%})"
    show(label, f"{secure} of {_FRESH_YEARS}", "≥ 95", secure >= _LEAST_PASSED)


def _validated(built: Case) -> Any:
    with open_executor() as executor:
        years = site_years(built).pick("test", _FRESH_YEARS)
        return validate(built, years=years, executor=executor)


def _passed(built: Case) -> int:
    return sum(year.passed for year in _validated(built).years)


def convergence() -> None:
    """The cheapest design by 400 evaluations and by the default, against ten times the default."""
    on_ouessant(_converges)
    for name in ("mine", "gold-mine"):
        _converges(load_case(name, changes=_HOURLY))


def _converges(case: Case) -> None:
    default = case.sizing.evaluations
    short, usual, long = (_least_npc(case, count) for count in (400, default, 10 * default))
    show(f"{case.name}, hourly: {10 * default:,} evaluations", f"{long / 1e6:.2f}M")
    show(f"  {default:,}", f"{usual / long - 1:+.2%}", "≤ 1%", usual <= 1.01 * long)
    show("  400", f"{short / long - 1:+.2%}", "≤ 2%", short <= 1.02 * long)


def _least_npc(case: Case, evaluations: int) -> float:
    with open_executor() as executor:
        options: dict[str, Any] = {"pick": "cheapest", "resolve": False, "executor": executor}
        return size(case, evaluations=evaluations, **options).npc


def main(names: Sequence[str] = ()) -> None:
    """Run the parts named, or all."""
    run_parts((gold_mine, mine, convergence), names)


if __name__ == "__main__":
    main(sys.argv[1:])
