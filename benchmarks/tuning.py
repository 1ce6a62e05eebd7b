"""PPO, SAC and DQN, tuned on one budget: `python -m benchmarks.tuning [ALGORITHM ...]`.

Each gets the same random search on `everyday`, with no expert and no fine-tuning: so many short
trials of equal processor time, and then the best few for longer. Trials are judged on the
validation worlds. The winners are the defaults of `mgenv train`.
"""

import sys
import time
from dataclasses import replace
from typing import Any
from unittest.mock import patch

import numpy as np
from stable_baselines3.common.callbacks import BaseCallback

from baselines.learning.models import build_model, policy_of
from baselines.learning.recipe import ALGORITHMS
from baselines.learning.session import lean_torch
from baselines.learning.training import recipe_for
from baselines.policies.layout import Layout
from benchmarks.figures import show
from mgenv import load_case

_ROUNDS = (13, 12), (3, 50)  # trials, and the processor seconds of each
_COMMON = {"learning_rate": (5e-4, 1e-3, 2e-3, 4e-3), "gamma": (0.95, 0.98, 0.99)}
_OFF_POLICY = {
    "environments": (64, 128, 256, 512),
    "batch_size": (128, 256, 512),
    "n_steps": (1, 3, 6, 12),
}
CHOICES: dict[str, dict[str, tuple]] = {
    "ppo": _COMMON
    | {
        "environments": (128, 256, 512, 1024),
        "batch_size": (512, 1024, 2048),
        "n_epochs": (1, 2, 4),
        "gae_lambda": (0.4, 0.6, 0.8),
        "ent_coef": (0.0, 0.001, 0.003),
    },
    "sac": _COMMON | _OFF_POLICY | {"ent_coef": (0.002, 0.01, "auto_0.02"), "tau": (0.005, 0.03)},
    "dqn": _COMMON | _OFF_POLICY | {"target_update_interval": (4000, 16_000, 64_000)},
}
_EXPLORING_SHARE = 0.1  # of DQN's time, as by default of its steps


class _Clock(BaseCallback):
    """Ends a training when its processor time is spent."""

    def __init__(self, seconds: float) -> None:
        super().__init__()
        self._seconds, self._began = seconds, time.process_time()

    def _on_training_start(self) -> None:
        self._began = time.process_time()

    def spent(self) -> float:
        return (time.process_time() - self._began) / self._seconds

    def _on_step(self) -> bool:
        return self.spent() < 1


def trial(algorithm: str, drawn: dict[str, Any], seconds: float) -> tuple[float, int]:
    """The validation cost over that of `pms`, and the steps that there was time for."""
    settings, clock = dict(drawn), _Clock(seconds)
    own = {key: settings.pop(key) for key in ("environments", "learning_rate") if key in settings}
    defaults = replace(ALGORITHMS[algorithm], **own)
    settings["learning_rate"] = lambda _: defaults.learning_rate * max(1 - clock.spent(), 0.01)
    settings["policy_kwargs"] = {"net_arch": list(defaults.hidden)}
    with patch.dict(ALGORITHMS, {algorithm: defaults}):
        options = {"task": "everyday", "imitate": None, "settings": settings}
        recipe = recipe_for(load_case("gold-mine"), algorithm, **options)
        model = build_model(recipe, 0)
    if algorithm == "dqn":
        model.exploration_schedule = lambda _: max(1 - clock.spent() / _EXPLORING_SHARE, 0.01)
    model.learn(10**9, clock)
    grounds = recipe.grounds
    policy = policy_of(model, Layout.of(grounds.designs, recipe.interface, grounds.series[0]), {})
    sets = grounds.validation_sets()
    ours, usual = (sum(each.cost(controller) for each in sets) for controller in (policy, "pms"))
    return ours / usual - 1, model.num_timesteps


def search(algorithm: str) -> None:
    """Print every trial's cost over that of `pms`."""
    random, choices = np.random.default_rng(0), CHOICES[algorithm]
    drawn = [
        {key: each[random.integers(len(each))] for key, each in choices.items()}
        for _ in range(_ROUNDS[0][0])
    ]
    for trials, seconds in _ROUNDS:
        print(f"{algorithm}: {trials} trials of {seconds} s, and their cost over pms", flush=True)
        costs = []
        for settings in drawn[:trials]:
            above, steps = trial(algorithm, settings, seconds)
            show(f"{steps:,} steps with {settings}", f"{above:+.1%}")
            costs.append(above)
        drawn = [drawn[place] for place in np.argsort(costs)]


def main(algorithms: list[str]) -> None:
    """Search for the algorithms named, or all."""
    if unknown := set(algorithms) - set(CHOICES):
        sys.exit(f"unknown algorithm {unknown.pop()}: expected any of {', '.join(CHOICES)}")
    with lean_torch():
        for algorithm in algorithms or CHOICES:
            search(algorithm)


if __name__ == "__main__":
    main(sys.argv[1:])
