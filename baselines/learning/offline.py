"""Exporting a controller's episodes for offline reinforcement learning."""

import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

import gymnasium
import numpy as np

from baselines.learning.demonstration import demonstrate
from baselines.registry import make_controller
from mgenv.case import Case
from mgenv.case.files import bundled_cases
from mgenv.errors import InputError
from mgenv.simulation.run import AnyController


def export_minari(
    dataset_id: str,
    case: str | Path | Case = "mine",
    controller: str | Path | AnyController = "load-following",
    episodes: int = 10,
    seed: int = 0,
    **options: Any,
) -> Any:
    """Log a controller's episodes of training data as a Minari dataset.

    Actions are continuous, and each is what came of the controller's set points after the shield.
    A bundled case is stored by name and any other whole, but the data files that it names must stay
    where they are. Needs the ``offline`` extra.

    Parameters
    ----------
    dataset_id : str
        A new name, such as ``mine/tuned-rule-v0``. Minari keeps it under ``MINARI_DATASETS_PATH``.
    case : str, Path or Case, default "mine"
        A bundled name, a path or a case.
    controller : str, Path or controller, default "load-following"
        A controller, or its name as for `make_controller`.
    episodes : int, default 10
        How many to log.
    seed : int, default 0
        Episode i is the one after ``reset(seed=seed + i)``.
    **options
        The other arguments of `mgenv.envs.MineMicrogridEnv`.

    Returns
    -------
    minari.MinariDataset
        Its ``recover_environment()`` replays the episodes exactly.

    Examples
    --------
    >>> export_minari("mine/example-v0", episodes=2, episode_days=0.25).total_steps
    144
    """
    try:
        import minari
        from minari.data_collector import EpisodeBuffer
    except ImportError:
        raise InputError('Minari needs an extra: pip install ".[offline]" in a clone') from None
    if episodes < 1 or options.get("actions", "continuous") != "continuous":
        raise InputError("expected at least one episode, with continuous actions")
    if "series" in options:
        raise InputError("series: a dataset cannot store them; put them in the case")
    if dataset_id in minari.list_local_datasets():
        raise InputError(f"the dataset {dataset_id} exists: choose another name or version")
    env, buffers = gymnasium.make("mgenv/MineMicrogrid-v0", case=case, **options), []
    site: Case = env.get_wrapper_attr("case")
    acting = make_controller(controller, site) if isinstance(controller, str | Path) else controller
    for number in range(episodes):
        shown = demonstrate(site, acting, seed + number, **options)
        last = np.arange(len(shown.rewards)) == len(shown.rewards) - 1
        buffer = EpisodeBuffer(
            id=number,
            seed=seed + number,
            observations=shown.observations,
            actions=shown.actions,
            rewards=shown.rewards.tolist(),
            terminations=np.zeros_like(last).tolist(),
            truncations=last.tolist(),
            infos={"cost": np.append(0.0, shown.costs)},
        )
        buffers.append(buffer)
    assert env.spec is not None
    # A path may be relative and its file may change, so only a bundled case is stored by name.
    stored_case = case if case in bundled_cases() else site.to_dict()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", r"`\w+` is set to None")  # such as the author
        return minari.create_dataset_from_buffers(
            dataset_id,
            buffers,
            env=replace(env.spec, kwargs={**options, "case": stored_case}),
            algorithm_name=str(controller)
            if acting is not controller
            else type(controller).__name__,
            description=f"Dispatch of the microgrid {site.name!r} in mgenv",
        )
