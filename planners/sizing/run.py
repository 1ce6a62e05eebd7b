"""Sizing a case, from its settings to the result."""

from collections.abc import Callable
from concurrent.futures import Executor
from functools import partial
from pathlib import Path

from mgenv.case import Case, load_case
from mgenv.errors import InputError
from mgenv.series import SiteSeries, site_series
from mgenv.series.years import site_years
from mgenv.simulation.run import AnyController, controller_for, steps_in
from mgenv.support.progress import Progress, silent
from planners.executor import InProcess
from planners.sizing.bilevel.method import by_bilevel
from planners.sizing.checkpoint import Checkpoint, inputs_checksum, scoring_checksum
from planners.sizing.designs.runner import Runner
from planners.sizing.designs.space import Space
from planners.sizing.result import SizingResult, conclude
from planners.sizing.search.evolution import ALGORITHMS
from planners.sizing.search.front import PICKS
from planners.sizing.search.methods import by_evolution, by_swarm
from planners.sizing.study import Finding, Study
from planners.sizing.year.method import by_year_milp

METHODS: dict[str, Callable[[Study], Finding]] = {
    **{name: partial(by_evolution, name) for name in ALGORITHMS},
    "pso": by_swarm,
    "milp": by_year_milp,
    "bilevel": by_bilevel,
}
INNER_LEVELS = ("dynamic", "milp", "controller")
_AS_QUICK_AS_A_PLAN = (
    "pms",
)  # runs a year in the time that the dynamic program takes for its days


def size(
    case: str | Path | Case = "mine",
    method: str = "nsga2",
    *,
    evaluations: int | None = None,
    days: float | None = None,
    inner: str | None = None,
    pick: str | None = None,
    controller: AnyController | str | Path | None = None,
    controller_name: str | None = None,
    resolve: bool = True,
    executor: Executor | None = None,
    checkpoint: Path | None = None,
    progress: Progress = silent,
) -> SizingResult:
    """Find what to build, and validate it on years that the search never saw.

    Parameters
    ----------
    case : str, Path or Case
        The site. Its `sizing` section has the sizes on offer and the limits to keep.
    method : str
        `nsga2`, `nsga3`, `sms-emoa`, `age-moea` and `age-moea2` find the Pareto front of cost
        against CO₂. `pso`, `milp` and `bilevel` find the least cost.
    evaluations : int, optional
        How many designs the search tries. Default: the case's `sizing.evaluations`.
    days : float, optional
        Keep only the first days of the series, for a quick trial.
    inner : str, optional
        What dispatches each design of an evolutionary search: `dynamic`, `milp` or `controller`.
        Default: `controller` under `pms`, and `dynamic` otherwise. `milp` is about a thousand times
        slower than `dynamic`, so it suits only a few designs.
    pick : str, optional
        Which design of the front to recommend: `balanced`, `cheapest` or `cleanest`. Default: the
        case's `sizing.pick`.
    controller : Controller or str, optional
        Runs the plant whenever a design is simulated: a name such as `"pms"`, or an object, of
        which each run gets a copy. Default: the case's `controller`.
    controller_name : str, optional
        What the result calls the controller.
    resolve : bool
        Whether the dispatch MILP checks the plan of the recommended design.
    executor : Executor, optional
        Where designs are scored, as from `open_executor`. Default: in this process.
    checkpoint : Path, optional
        A file that keeps every score. A second call goes on from it, even with another `pick`.
    progress : callable, optional
        Called with the name of a task, the work done and the work in all.

    Returns
    -------
    SizingResult
        The design, its cost and its validation, the front, and the returns against engines alone.

    Raises
    ------
    InfeasibleError
        If no design is found that keeps the limits. It says what the nearest one lacks.

    Examples
    --------
    >>> from mgenv import Case
    >>> case = Case.from_dict(
    ...     {
    ...         "load": [250] * 96,
    ...         "generators": {"diesel": {"rated_kw": 100}},
    ...         "sizing": {"limits": {"spare_units": 1}},
    ...     }
    ... )
    >>> result = size(case, evaluations=20, resolve=False)
    >>> result.design, result.validation["passed_share"]
    ({'generators': {'diesel': {'count': 4}}}, 1.0)
    """
    case = load_case(case)
    evaluations = case.sizing.evaluations if evaluations is None else evaluations
    pick = pick or case.sizing.pick
    series, space = check_settings(case, method, inner, pick, evaluations, days)
    controller_name = controller_name or name_of(controller, case)
    inner = inner or ("controller" if controller_name in _AS_QUICK_AS_A_PLAN else "dynamic")
    runner = Runner(causal_controller(controller, case, progress), site_series(case))
    settings = {
        "method": method,
        "evaluations": evaluations,
        "days": len(series) / series.steps_per_day,
        "inner": inner,
        "controller": controller_name,
        "seed": case.seed,
    }
    years = site_years(case, days=days)
    inputs = inputs_checksum(case, [years.series, *years.measured.values()])
    study = Study(
        case=case,
        series=series,
        years=years,
        space=space,
        evaluations=evaluations,
        inner=inner,
        runner=runner,
        controller_name=controller_name,
        pick=pick if method in ALGORITHMS else "cheapest",
        executor=executor or InProcess(),
        checkpoint=Checkpoint(checkpoint, settings, inputs, scoring_checksum(runner.controller)),
        progress=progress,
    )
    return conclude(study, METHODS[method](study), settings | {"pick": study.pick}, resolve)


def check_settings(
    case: Case,
    method: str,
    inner: str | None,
    pick: str | None,
    evaluations: int | None,
    days: float | None,
) -> tuple[SiteSeries, Space]:
    """Refuse bad settings before anything is begun. Return the series and the designs on offer."""
    choices = (("method", method, METHODS), ("inner", inner, INNER_LEVELS), ("pick", pick, PICKS))
    for name, given, known in choices:
        if given is not None and given not in known:
            raise InputError(f"{name}: expected one of {', '.join(known)}; found {given!r}")
    if evaluations is not None and evaluations < 1:
        raise InputError(f"evaluations: expected at least 1, found {evaluations}")
    series = first_days(case, days)
    return series, Space.of(case, float(series.load_kw.max()))


def first_days(case: Case, days: float | None) -> SiteSeries:
    """The case's series, or its first days."""
    series = site_series(case)
    return series if days is None else series.take(slice(steps_in(days, case)))


def name_of(controller: AnyController | str | Path | None, case: Case) -> str:
    """What a result calls a controller."""
    if controller is None or isinstance(controller, str | Path):
        return str(controller or case.controller)
    return type(controller).__name__


def causal_controller(
    controller: AnyController | str | Path | None, case: Case, progress: Progress = silent
) -> AnyController | None:
    """The controller that designs run under, which must be one that a real plant could have."""
    if name_of(controller, case) == "optimal":
        raise InputError("sizing allows no foresight: for optimal dispatch, use --inner milp")
    return controller_for(controller, case, progress)
