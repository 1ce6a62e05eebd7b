"""Running every controller on the same windows, with the same events."""

import time
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Executor
from copy import deepcopy
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

import pandas as pd

from baselines.comparison.entrants import labelled, members_of
from baselines.comparison.result import Comparison
from baselines.comparison.suites import EvaluationWindow, windows_of
from baselines.registry import MILPS
from baselines.scoring import stored_energy_cost, stored_price_per_kwh
from mgenv.case import Case, load_case
from mgenv.errors import InputError
from mgenv.plant import build_plant
from mgenv.simulation.results import Summary
from mgenv.simulation.run import AnyController
from mgenv.simulation.windows import held_out
from mgenv.support.progress import Progress, silent
from planners.executor import InProcess, map_in_batches


@dataclass(frozen=True)
class _Task:
    """One controller on one window."""

    controller: AnyController
    window: EvaluationWindow
    keys: dict[str, Any]
    shield: bool


def compare(
    case: str | Path | Case,
    controllers: Sequence[str] | Mapping[str, Any],
    *,
    suite: str = "test",
    days: float | None = None,
    replicates: int = 1,
    shield: bool = True,
    executor: Executor | None = None,
    progress: Progress = silent,
) -> Comparison:
    """Run each controller on the case's test windows, and compare their costs in pairs.

    All meet the same events. Each cost counts the energy that the battery gained or lost.

    Parameters
    ----------
    case : str, Path or Case
        A bundled name, a path or a case.
    controllers : sequence of str, or mapping
        Names as for `make_controller`, or a mapping from labels to names, controllers or
        Stable-Baselines3 models. A list of them, such as one for each training seed, is scored as
        their mean; so is the ``seeds`` folder of a training.
    suite : {"test", "lull", "late-delivery", "heat-wave", "trips"}
        The windows as they are, or under a stress. Over a window's middle 70%, ``lull`` leaves 5%
        of its wind and half of its sun, and ``heat-wave`` brings 15 °C more, 10% more load and 6%
        less PV. In ``late-delivery``, fuel that is due at 30% of the window comes at 70%, and the
        tank holds just what following the load would burn by then. ``trips`` has twelve trips of
        the largest running unit, each out for 15% of the window.
    days : float, optional
        Only the first so many days of each window. [days]
    replicates : int, default 1
        Runs of each window, with different events.
    shield : bool, default True
        Whether the shield is on, for all alike.
    executor : concurrent.futures.Executor, optional
        Where the MILP controllers run. Default: in this process.
    progress : callable, optional
        Called with a task's name, the work done and the work in all.

    Returns
    -------
    Comparison

    Examples
    --------
    >>> comparison = compare("mine", ["random", "load-following"], days=0.5)
    >>> comparison.record["ranking"]
    ['load-following', 'random']
    """
    case = load_case(case)
    if replicates < 1:
        raise InputError(f"replicates: expected at least 1, found {replicates}")
    given, windows = labelled(controllers), windows_of(case, suite, days)
    members_by_label = _members_by_label(given, case, progress)
    rows: list[Summary] = []
    trajectories: dict[str, pd.DataFrame] = {}
    left_out: dict[str, list[str]] = {}
    for label, members in members_by_label.items():
        tasks = list(_tasks(label, members, windows, replicates, shield))
        place = executor if executor and given[label] in MILPS else InProcess()
        # An optimiser that has run may hold its model, which cannot travel to a worker.
        _warm_up(tasks[0] if isinstance(place, InProcess) else deepcopy(tasks[0]))
        progress(label, 0, len(tasks))
        for done, (row, trajectory) in enumerate(map_in_batches(place, _run, tasks), start=1):
            if keys := row.pop("left_out", None):
                left_out[label] = sorted({*left_out.get(label, ()), *keys})
            rows.append(row)
            trajectories.setdefault(label, trajectory)
            progress(label, done, len(tasks))
    settings = {
        "case": case.name,
        "currency": case.currency,
        "suite": suite,
        "held_out": bool(held_out(case).test),
        "shield": shield,
        "left_out": left_out,
        "stored_price_per_kwh": stored_price_per_kwh(build_plant(case)[0]),
        "windows": [_described(window, replicates) for window in windows],
    }
    return Comparison.of(settings, pd.DataFrame(rows), trajectories)


def _members_by_label(
    given: Mapping[str, Any], case: Case, progress: Progress
) -> dict[str, list[AnyController]]:
    """Tuning takes time, so it waits until every other name has proved good."""
    order = sorted(given, key=lambda label: given[label] == "tuned-rule")
    made = {label: members_of(given[label], case, progress) for label in order}
    return {label: made[label] for label in given}


def _tasks(
    label: str,
    members: list[AnyController],
    windows: list[EvaluationWindow],
    replicates: int,
    shield: bool,
) -> Iterator[_Task]:
    runs = product(enumerate(members), enumerate(windows), range(replicates))
    for (member, controller), (number, window), replicate in runs:
        keys = {"controller": label, "member": member, "window": number, "replicate": replicate}
        yield _Task(controller, window, keys, shield)


def _warm_up(task: _Task) -> None:
    """Compile what the controller needs, off the clock and before workers each do so."""
    first_step = EvaluationWindow(task.window.case, task.window.series, task.window.rows[:1])
    first_step.simulation(0, task.shield).advance(task.controller, 1)


def _run(task: _Task) -> tuple[Summary, pd.DataFrame]:
    first = not any(task.keys[key] for key in ("member", "window", "replicate"))
    simulation = task.window.simulation(task.keys["replicate"], task.shield, record=first)
    simulation.forecast()  # draws the forecasts, which is no part of deciding
    began = time.process_time()
    simulation.advance(task.controller, simulation.steps)
    seconds = time.process_time() - began
    summary, stored_cost = simulation.summary(), stored_energy_cost(simulation)
    summary["operating_cost"] += stored_cost
    summary |= {"cost_stored_energy": stored_cost, "seconds": seconds}
    return task.keys | summary | getattr(task.controller, "figures", {}), simulation.trajectory()


def _described(window: EvaluationWindow, replicates: int) -> dict[str, Any]:
    return {
        "start": str(window.series.times[window.rows.start]),
        "start_step": window.rows.start,
        "steps": len(window.rows),
        "event_seeds": [str(window.seed(replicate)) for replicate in range(replicates)],
    }
