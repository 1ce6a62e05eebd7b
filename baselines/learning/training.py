"""Training policies: one for each seed, side by side, and the best of them by validation."""

from collections.abc import Mapping, Sequence
from concurrent.futures import FIRST_EXCEPTION, Executor, wait
from contextlib import nullcontext
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory
from types import EllipsisType
from typing import Any

import numpy as np

from baselines.learning.designs import designs_of
from baselines.learning.grounds import Grounds
from baselines.learning.recipe import ALGORITHMS, TASK_RECIPES, Expert, Recipe, algorithm_named
from baselines.policies.policy import Policy
from baselines.registry import is_users_own, make_controller
from baselines.rules.tuning import GENERATIONS, tune_rule
from baselines.scoring import validation_set
from mgenv.case import Case, load_case
from mgenv.envs.interface import Interface
from mgenv.envs.tasks import task_named
from mgenv.errors import InputError
from mgenv.support.progress import Progress, silent
from mgenv.support.storage import plain, read_json, write_json
from planners.executor import InProcess

NEEDS_EXTRA = 'training needs the rl extra: pip install ".[rl]" in a clone of mgenv'
_FINE_TUNING_FOR_EACH_STEP = 20  # each takes a tenth of the time of one of PPO's
_STEPS_FOR_EACH_GENERATION = 10_000  # a short training is worth little tuning of its expert
_Trained = tuple[dict[str, Any], Policy]


@dataclass(frozen=True)
class Training:
    """What `train` gave.

    Attributes
    ----------
    record : dict
        As in ``training.json``: the recipe, and each seed's learning curve.
    policies : mapping of int to Policy
        Each seed's best.
    policy : Policy
        The best of those.

    Examples
    --------
    >>> import baselines
    >>> training = baselines.train("mine", steps=64, imitate=None, refine_steps=0, seeds=[7])
    >>> training.policy is training.policies[7]
    True
    """

    record: dict[str, Any]
    policies: Mapping[int, Policy]

    @property
    def policy(self) -> Policy:
        """The one that was cheapest on the validation windows."""
        return self.policies[self.record["best_seed"]]

    def save(self, folder: str | Path) -> None:
        """Write ``policy.npz``, each seed's policy under ``seeds``, and ``training.json``.

        Parameters
        ----------
        folder : str or Path
            Made if need be.
        """
        for seed, policy in self.policies.items():
            policy.save(Path(folder, "seeds", str(seed), "policy.npz"))
        self.policy.save(Path(folder, "policy.npz"))
        write_json(Path(folder, "training.json"), self.record)


def can_train() -> bool:
    """Whether the `rl` extra is installed."""
    return all(map(find_spec, ("stable_baselines3", "sb3_contrib", "tensorboard")))


def recipe_for(
    case: Case,
    algorithm: str = "ppo",
    steps: int | None = None,
    *,
    task: str | None = None,
    refine_steps: int | None = None,
    designs: Sequence[Mapping[str, Any]] = (),
    vary: float = 0.0,
    first_days: float | None = None,
    imitate: str | EllipsisType | None = ...,
    settings: Mapping[str, Any] | None = None,
    **interface: Any,
) -> Recipe:
    """Check the arguments of `train`, and fill in the defaults."""
    if not can_train():
        raise InputError(NEEDS_EXTRA)
    algorithm = algorithm_named(algorithm)
    defaults = ALGORITHMS[algorithm]
    if steps is not None and steps < 1:
        raise InputError(f"steps: expected at least 1, found {steps}")
    if refine_steps is not None and refine_steps < 0:
        raise InputError(f"refine_steps: expected 0 or more, found {refine_steps}")
    if unknown := set(interface) - set(Interface.__annotations__):
        raise InputError(f"unknown argument {unknown.pop()!r}: see help(baselines.train)")
    usual: dict[str, Any] = {"actions": defaults.action_kinds[0], "shaping": True}
    teacher: str | None = "tuned-rule"
    usual_steps, ratio = defaults.steps, _FINE_TUNING_FOR_EACH_STEP
    if task is None:
        grounds = Grounds.of_designs(designs_of(case, designs, vary), first_days)
    elif designs or vary or first_days is not None:
        raise InputError("a task has its own plants and years: leave out designs, vary and days")
    else:
        own = TASK_RECIPES[task_named(task).name]
        grounds = Grounds.of_task(task_named(task), case, own.worlds)
        if own.actions in defaults.action_kinds:
            usual["actions"] = own.actions
        usual |= task_named(task).interface | {"observations": own.observations}
        usual["reward_weights"] = own.reward_weights
        tuned = own.settings if "ppo" in algorithm else {}
        settings = {"policy_kwargs": {"net_arch": list(own.hidden)}, **tuned, **(settings or {})}
        teacher, usual_steps, ratio = own.imitate, own.steps, own.fine_tuning_for_each_step
    imitate = teacher if imitate is ... else imitate
    chosen, case = Interface(**usual | interface), grounds.training.case
    if chosen.actions not in defaults.action_kinds:
        raise InputError(f"actions: {algorithm} takes {' or '.join(defaults.action_kinds)} ones")
    chosen = chosen.scaled(grounds.training.series, grounds.training.windows)
    if task is None:
        validation_set(case, first_days)
    if imitate not in (None, "tuned-rule"):  # which always exists, and is slow to fit
        make_controller(imitate, case)
    steps = steps or usual_steps
    refine_steps = ratio * steps if refine_steps is None else refine_steps
    return Recipe(case, algorithm, steps, refine_steps, chosen, grounds, imitate, settings or {})


def train(
    case: str | Path | Case | None = None,
    algorithm: str = "ppo",
    steps: int | None = None,
    *,
    seeds: Sequence[int] | None = None,
    folder: str | Path | None = None,
    executor: Executor | None = None,
    progress: Progress = silent,
    **options: Any,
) -> Training:
    """Train on the case's training data, and keep what does best on its validation windows.

    The stages are behaviour cloning, reinforcement learning, and fine-tuning by an evolution
    strategy. All play the case as `mgenv.simulate` does, in years that are made from its days, as
    in ``mgenv/MineMicrogrid-v1``. Needs the ``rl`` extra.

    Parameters
    ----------
    case : str, Path or Case, optional
        A bundled name, a path or a case. Default: the task's, or ``mine``.
    algorithm : {"ppo", "maskable-ppo", "sac", "dqn"}
        Of Stable-Baselines3.
    steps : int, optional
        Environment steps of the algorithm, for each seed. Default: the task's or the algorithm's.
    seeds : sequence of int, optional
        One training for each. Default: the case's seed.
    folder : str or Path, optional
        For checkpoints and TensorBoard logs. Checkpoints found there are resumed.
    executor : concurrent.futures.Executor, optional
        Where several seeds run side by side. Default: one after another.
    progress : callable, optional
        Called with a task's name, the work done and the work in all.
    task : {"everyday", "scarce-fuel", "no-shield", "any-mine"}, optional
        Train on a task of the benchmark, by that task's recipe, and validate on its worlds.
    imitate : str or None, optional
        The expert whose behaviour is cloned, named as for `make_controller`. Default: the task's,
        if it has one, or for a case ``tuned-rule``.
    refine_steps : int, optional
        Environment steps of fine-tuning. Default: 20 times `steps`, or the task's multiple.
    designs : sequence of mapping, optional
        Partial cases to train over, beside the case itself.
    vary : float, default 0
        Instead, the share by which random designs differ from the case's capacities.
    first_days : float, optional
        Use only the first so many days of the series. [days]
    settings : mapping, optional
        Passed to Stable-Baselines3 as they are.
    actions, observations, reward_weights, shaping, power_scale_kw, curtailment
        As for `mgenv.envs.Interface`, but `shaping` is on and `actions` are the algorithm's.

    Returns
    -------
    Training

    Examples
    --------
    >>> training = train("mine", steps=64, imitate="load-following", refine_steps=0)
    >>> training.policy.origin["algorithm"]
    'ppo'
    """
    if case is None:
        case = task_named(options["task"]).case if options.get("task") else "mine"
    case = load_case(case)
    recipe = recipe_for(case, algorithm, steps, **options)
    seeds = [case.seed] if seeds is None else np.asarray(list(seeds)).tolist()
    whole = all(isinstance(seed, int) and 0 <= seed < 2**32 for seed in seeds)
    if not seeds or not whole or len(set(seeds)) < len(seeds):
        raise InputError(f"seeds: expected different whole numbers under 2³², found {seeds}")
    yardsticks = _yardsticks(recipe.grounds)
    with nullcontext(folder) if folder else TemporaryDirectory() as home:
        folders = {seed: Path(home, "seeds", str(seed)).resolve() for seed in seeds}
        if executor is None or isinstance(executor, InProcess) or len(seeds) == 1:
            fresh = not all((each / "checkpoint.npz").exists() for each in folders.values())
            expert = _expert(recipe) if fresh else None
            trained = [_here(recipe, expert, seed, folders[seed], progress) for seed in seeds]
        else:
            trained = _side_by_side(recipe, folders, executor, progress)
    records = [record for record, _ in trained]
    record = recipe.described() | {
        "currency": case.currency,
        "best_seed": min(records, key=lambda each: each["validation_cost"])["seed"],
        "yardsticks": yardsticks,
        "seeds": records,
    }
    return Training(plain(record), {each["seed"]: policy for each, policy in trained})


def _yardsticks(grounds: Grounds) -> dict[str, float]:
    """The validation cost of the plain rules, behind the shield."""
    if grounds.task is None:
        if len(grounds.designs) > 1:
            return {}
        rules = ["load-following", *["pms"] * (grounds.designs[0].controller == "pms")]
        return dict(zip(rules, map(grounds.validation_sets()[0].cost, rules), strict=True))
    sets = [each._replace(insecure_weight=0.0) for each in grounds.validation_sets()]
    for each in sets:
        each.simulation.shield = True
    return {"pms": float(np.mean([each.cost("pms") for each in sets]))}


def _expert(recipe: Recipe) -> Expert:
    """Made once, where the case's files are. A user's class need not pickle: it stays a name."""
    if not recipe.imitate or is_users_own(recipe.imitate):
        return recipe.imitate or None
    if recipe.imitate != "tuned-rule":
        return make_controller(recipe.imitate, recipe.case, value_stored_energy=True)
    generations = min(recipe.steps // _STEPS_FOR_EACH_GENERATION + 1, GENERATIONS)
    return tune_rule(recipe.case, generations, recipe.grounds.first_days)


def _here(
    recipe: Recipe, expert: Expert, seed: int, folder: Path, progress: Progress = silent
) -> _Trained:
    from baselines.learning.session import train_seed

    def tell(steps: int) -> None:
        progress(f"Training seed {seed}", min(steps, recipe.all_steps), recipe.all_steps)

    trained = train_seed(recipe, expert, seed, folder, tell)
    tell(recipe.all_steps)
    return trained


def _side_by_side(
    recipe: Recipe, folders: Mapping[int, Path], executor: Executor, progress: Progress
) -> list[_Trained]:
    expert = _expert(recipe)
    futures = [executor.submit(_here, recipe, expert, *each) for each in folders.items()]
    while True:
        done, running = wait(futures, timeout=1, return_when=FIRST_EXCEPTION)
        for seed, folder in folders.items():
            if (folder / "progress.json").exists():
                steps = read_json(folder / "progress.json")["steps"]
                progress(f"Training seed {seed}", min(steps, recipe.all_steps), recipe.all_steps)
        for future in done:
            future.result()
        if not running:
            return [future.result() for future in futures]
