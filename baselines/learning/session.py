"""Training one seed: validating as it goes, keeping the best policy, and able to resume."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import torch
from stable_baselines3.common.callbacks import BaseCallback
from stable_baselines3.common.logger import configure

from baselines.learning import checkpoint
from baselines.learning.arrays import read_arrays, write_arrays
from baselines.learning.imitation import imitate
from baselines.learning.layout import Layout
from baselines.learning.models import build_model, policy_of
from baselines.learning.policy import Policy
from baselines.learning.recipe import Recipe
from baselines.scoring import validation_course
from mgenv.errors import InputError
from mgenv.storage import plain, write_json

_VALIDATIONS = 40
_DESIGNS_VALIDATED = 4


class _Session(BaseCallback):
    def __init__(
        self, recipe: Recipe, seed: int, folder: Path, tell: Callable[[int], None]
    ) -> None:
        super().__init__()
        self.recipe, self.seed, self.folder, self.tell = recipe, seed, folder, tell
        self.layout = Layout.of(recipe.designs, recipe.interface)
        self.courses = [
            validation_course(design, recipe.first_days)
            for design in recipe.designs[:_DESIGNS_VALIDATED]
        ]
        self.curve: list[dict[str, float]] = []
        self.learner = build_model(recipe, seed)
        self.began = time.perf_counter()

    def run(self) -> dict[str, Any]:
        if (self.folder / "checkpoint.npz").exists():
            self._resume()
        else:
            if self.recipe.imitate:
                imitate(self.learner, self.recipe, self.seed)
            self._validate()
        learner, began = self.learner, time.perf_counter()
        if (left := self.recipe.steps - learner.num_timesteps) > 0:
            learner.set_logger(configure(str(self.folder / "tensorboard"), ["tensorboard"]))
            try:
                learner.learn(left, self, reset_num_timesteps=False)
            finally:
                learner.logger.close()
            self._validate()
        best = min(self.curve, key=lambda point: point["validation_cost"])
        return {
            "seed": self.seed,
            "steps": learner.num_timesteps,
            "seconds": self.curve[-1]["seconds"],
            "environment_share": learner.env.seconds / (time.perf_counter() - began) or None,
            "best_steps": best["steps"],
            "validation_cost": best["validation_cost"],
            "curve": self.curve,
        }

    def _on_step(self) -> bool:
        return True

    def _on_rollout_start(self) -> None:
        steps = self.learner.num_timesteps
        self.tell(steps)
        if steps - self.curve[-1]["steps"] >= self.recipe.steps / _VALIDATIONS:
            self._validate()
            self.logger.record("validation/cost", self.curve[-1]["validation_cost"])

    def _validate(self) -> None:
        steps = self.learner.num_timesteps
        origin = self.recipe.described() | {"seed": self.seed, "chosen_at_steps": steps}
        policy = policy_of(self.learner, self.layout, origin)
        cost = sum(course.cost(policy) for course in self.courses) / len(self.courses)
        if all(cost < point["validation_cost"] for point in self.curve):
            policy.save(self.folder / "policy.npz")
        seconds = time.perf_counter() - self.began
        self.curve.append({"steps": steps, "seconds": seconds, "validation_cost": cost})
        record = {"recipe": self.recipe.described(), "curve": self.curve}
        write_arrays(self.folder / "checkpoint.npz", record, checkpoint.arrays_of(self.learner))
        write_json(self.folder / "progress.json", {"steps": steps})

    def _resume(self) -> None:
        """The steps may have grown since; nothing else may differ."""
        record, arrays = read_arrays(self.folder / "checkpoint.npz", "a checkpoint")
        for key, value in plain(self.recipe.described()).items():
            if key != "steps" and (before := record["recipe"].get(key)) != value:
                raise InputError(f"{self.folder} was begun with {key} = {before}, not {value}")
        checkpoint.restore(self.learner, arrays)
        self.curve = record["curve"]
        self.learner.num_timesteps = steps = int(self.curve[-1]["steps"])
        self.learner.set_random_seed((self.seed + steps) % 2**32)  # or it would see the same again
        self.began -= self.curve[-1]["seconds"]


def train_seed(
    recipe: Recipe, seed: int, folder: Path, tell: Callable[[int], None] = lambda steps: None
) -> tuple[dict[str, Any], Policy]:
    """Train in `folder`, from any checkpoint there. Return the record and the best policy."""
    with _lean_torch():
        record = _Session(recipe, seed, folder, tell).run()
    return record, Policy.load(folder)


@contextmanager
def _lean_torch() -> Iterator[None]:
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
