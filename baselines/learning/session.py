"""Training one seed: learning, then fine-tuning, with validation and checkpoints."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import torch
from stable_baselines3.common.callbacks import BaseCallback
from stable_baselines3.common.logger import configure

from baselines.learning import checkpoint
from baselines.learning.fine_tuning import EvolutionStrategy, SearchState
from baselines.learning.imitation import clone_behaviour
from baselines.learning.models import actor_of, build_model, policy_of
from baselines.learning.recipe import Expert, Recipe
from baselines.policies.arrays import read_arrays, write_arrays
from baselines.policies.layout import Layout
from baselines.policies.policy import Policy
from mgenv.errors import InputError
from mgenv.support.storage import plain, write_json

LEARNING, FINE_TUNING = "learning", "refining"  # as stored
_VALIDATIONS = 25  # in each stage

Tell = Callable[[int], None]
"""Called with the steps of both stages so far."""


class _BetweenRollouts(BaseCallback):
    def __init__(self, call: Callable[[], None]) -> None:
        super().__init__()
        self._call = call

    def _on_rollout_start(self) -> None:
        self._call()

    def _on_step(self) -> bool:
        return True


class _Session:
    def __init__(self, recipe: Recipe, seed: int, folder: Path, tell: Tell) -> None:
        self.recipe, self.seed, self.folder, self.tell = recipe, seed, folder, tell
        self.began = time.perf_counter()
        self.layout = Layout.of(recipe.grounds.designs, recipe.interface, recipe.grounds.series[0])
        self.validation_sets = recipe.grounds.validation_sets()
        self.model = build_model(recipe, seed)
        self.curve: list[dict[str, Any]] = []
        self.search: SearchState | None = None
        self.fine_tuned_steps = 0

    def run(self, expert: Expert) -> dict[str, Any]:
        resuming = (self.folder / "checkpoint.npz").exists()
        if resuming:
            self._resume()
        elif expert is not None:
            clone_behaviour(self.model, self.recipe, expert, self.seed)
        self.model.set_logger(configure(str(self.folder / "tensorboard"), ["tensorboard"]))
        try:
            if not resuming:
                self._validate()
            environment_share = self._learn()
            self._fine_tune()
        finally:
            self.model.logger.close()
        best = min(self.curve, key=lambda point: point["validation_cost"])
        return {
            "seed": self.seed,
            "steps": self._steps,
            "seconds": self.curve[-1]["seconds"],
            "environment_share": environment_share,
            "best_steps": best["steps"],
            "validation_cost": best["validation_cost"],
            "curve": self.curve,
        }

    @property
    def _steps(self) -> int:
        return self.model.num_timesteps + self.fine_tuned_steps

    def _learn(self) -> float | None:
        """Return the environment's share of the time."""
        began, left = time.perf_counter(), self.recipe.steps - self.model.num_timesteps
        if left <= 0:
            return None
        self.search = None  # a longer training goes back to learning, and is fine-tuned anew
        callback = _BetweenRollouts(lambda: self._report(self.recipe.steps))
        self.model.learn(left, callback, reset_num_timesteps=False)
        self._validate()
        return self.model.env.seconds / (time.perf_counter() - began)

    def _fine_tune(self) -> None:
        """From the best policy that learning found."""
        policy, total = Policy.load(self.folder), self.recipe.refine_steps
        if self.fine_tuned_steps >= total:
            return
        if self.search is None:
            numbers, standardised = policy.network.numbers, actor_of(self.model)[0]
            scaling = np.asarray(standardised.shift), np.asarray(standardised.gain)
            self.search = SearchState(numbers.copy(), np.zeros_like(numbers), *scaling)
        strategy = EvolutionStrategy(self.recipe, policy, self.seed)
        while self.fine_tuned_steps < total:
            self._report(total)
            strategy.improve(self.search, self.fine_tuned_steps, 1 - self.fine_tuned_steps / total)
            self.fine_tuned_steps += strategy.steps_a_generation
        self._validate()

    def _report(self, stage_steps: int) -> None:
        self.tell(self._steps)
        if self._steps - self.curve[-1]["steps"] >= stage_steps / _VALIDATIONS:
            self._validate()

    def _validate(self) -> None:
        """Keep the policy if it is the best so far, and write a checkpoint."""
        origin = self.recipe.described() | {"seed": self.seed, "chosen_at_steps": self._steps}
        policy = policy_of(self.model, self.layout, origin)
        arrays = checkpoint.arrays_of(self.model)
        if self.search:
            policy = policy.with_numbers(self.search.numbers)
            arrays |= {f"search/{name}": value for name, value in vars(self.search).items()}
        cost = sum(each.cost(policy) for each in self.validation_sets) / len(self.validation_sets)
        if all(cost < point["validation_cost"] for point in self.curve):
            policy.save(self.folder / "policy.npz")
        self.curve.append(
            {
                "stage": FINE_TUNING if self.search else LEARNING,
                "steps": self._steps,
                "seconds": time.perf_counter() - self.began,
                "validation_cost": cost,
            }
        )
        self.model.logger.record("validation/cost", cost)
        self.model.logger.dump(self._steps)
        record: dict[str, Any] = {"recipe": self.recipe.described(), "curve": self.curve}
        record["refined_steps"] = self.fine_tuned_steps
        write_arrays(self.folder / "checkpoint.npz", record, arrays)
        write_json(self.folder / "progress.json", {"steps": self._steps})

    def _resume(self) -> None:
        """The steps may have grown since; nothing else may differ."""
        record, arrays = read_arrays(self.folder / "checkpoint.npz", "a checkpoint")
        for key, value in plain(self.recipe.described()).items():
            if not key.endswith("steps") and (before := record["recipe"].get(key)) != value:
                raise InputError(f"{self.folder} was begun with {key} = {before}, not {value}")
        checkpoint.restore(self.model, arrays)
        if "search/numbers" in arrays:
            self.search = SearchState(*(arrays[f"search/{n}"] for n in SearchState.__annotations__))
        self.curve, self.fine_tuned_steps = record["curve"], record["refined_steps"]
        self.model.num_timesteps = steps = self.curve[-1]["steps"] - self.fine_tuned_steps
        self.model.set_random_seed((self.seed + steps) % 2**32)  # or it would see the same again
        self.began -= self.curve[-1]["seconds"]


def train_seed(
    recipe: Recipe, expert: Expert, seed: int, folder: Path, tell: Tell
) -> tuple[dict[str, Any], Policy]:
    """Train in `folder`, from any checkpoint there. Return the record and the best policy."""
    with lean_torch():
        record = _Session(recipe, seed, folder, tell).run(expert)
    return record, Policy.load(folder)


@contextmanager
def lean_torch() -> Iterator[None]:
    """Networks this small are fastest on one thread, which also makes a seed repeat exactly."""
    threads, distribution = torch.get_num_threads(), torch.distributions.Distribution
    validates = distribution._validate_args
    torch.set_num_threads(1)
    distribution.set_default_validate_args(False)
    try:
        yield
    finally:
        torch.set_num_threads(threads)
        distribution.set_default_validate_args(validates)
