"""What a training is asked to do, and each algorithm's defaults."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from baselines.learning.grounds import Grounds
from mgenv.case import Case
from mgenv.envs.interface import Interface
from mgenv.errors import InputError
from mgenv.simulation.run import AnyController

Expert = AnyController | str | None
"""The controller to imitate, if any. A name is made where it is needed."""


@dataclass(frozen=True)
class Algorithm:
    """Defaults. They won the search of `benchmarks/tuning.py`, in which all get the same budget."""

    action_kinds: tuple[str, ...]
    """The first is the default."""
    steps: int
    environments: int
    learning_rate: float
    """At the start. It falls to nothing by the end, and is a quarter after imitation."""
    horizon_hours: float
    """Over which the discount falls to 1/e."""
    hidden: tuple[int, ...]
    settings: Mapping[str, Any]


_PPO = Algorithm(
    action_kinds=("multi-discrete", "continuous", "discrete"),
    steps=3_000_000,
    environments=256,
    learning_rate=2e-3,
    horizon_hours=1.6,
    hidden=(64, 64),
    settings={"n_steps": 32, "batch_size": 1024, "n_epochs": 2, "gae_lambda": 0.6, "ent_coef": 0.0},
)
_OFF_POLICY = {"buffer_size": 500_000, "train_freq": 1, "n_steps": 1}
ALGORITHMS = {
    "ppo": _PPO,
    "maskable-ppo": replace(_PPO, action_kinds=("multi-discrete", "discrete")),
    "sac": Algorithm(
        action_kinds=("continuous",),
        steps=4_000_000,
        environments=512,
        learning_rate=4e-3,
        horizon_hours=8.3,
        hidden=(64, 64),
        settings=_OFF_POLICY | {"batch_size": 128, "ent_coef": "auto_0.02"},
    ),
    "dqn": Algorithm(
        action_kinds=("discrete",),
        steps=2_000_000,
        environments=64,
        learning_rate=4e-3,
        horizon_hours=1.6,
        hidden=(128, 128),
        settings=_OFF_POLICY
        | {"batch_size": 512, "target_update_interval": 16_000, "exploration_final_eps": 0.01},
    ),
}


@dataclass(frozen=True)
class TaskRecipe:
    """What a task changes in the defaults of `train`, as tried on its validation worlds."""

    more_observations: tuple[str, ...] = ()
    imitate: str | None = None
    """PPO does better from scratch than from a copy of `pms`."""
    steps: int = 10_000_000
    fine_tuning_for_each_step: int = 25
    hidden: tuple[int, ...] = (32, 32)
    actions: str = "multi-discrete"
    """If the algorithm takes them."""
    worlds: int | None = None
    """To train on, if not the task's usual number."""
    reward_weights: Mapping[str, float] = field(default_factory=dict)
    settings: Mapping[str, Any] = field(default_factory=dict)
    """Of PPO."""

    @property
    def observations(self) -> tuple[str, ...]:
        """The groups that vary within the task and matter to it."""
        usual = ("clock", "power", "battery", "generators", "deferrable", "forecast")
        return usual + self.more_observations


TASK_RECIPES = {
    # With no entropy bonus, some seeds stop trying to start engines, and never recover.
    "everyday": TaskRecipe(fine_tuning_for_each_step=15, settings={"ent_coef": 0.003}),
    # PPO's discount cannot see the tank's end. An episode is a whole year, so it needs many.
    "scarce-fuel": TaskRecipe(
        ("fuel", "ration"),
        imitate="tuned-rule",
        steps=1_000_000,
        fine_tuning_for_each_step=250,
        actions="continuous",
        worlds=96,
    ),
    "no-shield": TaskRecipe(reward_weights={"insecure": 3.0}),
    "any-mine": TaskRecipe(("design", "engines")),
}


@dataclass(frozen=True)
class Recipe:
    """Everything that a training's result depends on, but its seed."""

    case: Case
    algorithm: str
    steps: int
    refine_steps: int
    interface: Interface
    grounds: Grounds
    imitate: str | None = None
    settings: Mapping[str, Any] = field(default_factory=dict)

    @property
    def defaults(self) -> Algorithm:
        """The algorithm's."""
        return ALGORITHMS[self.algorithm]

    @property
    def all_steps(self) -> int:
        """Of learning and of fine-tuning."""
        return self.steps + self.refine_steps

    def described(self) -> dict[str, Any]:
        """As plain data."""
        return {
            "case": self.case.name,
            "algorithm": self.algorithm,
            "steps": self.steps,
            "refine_steps": self.refine_steps,
            "actions": self.interface.actions,
            "observations": list(self.interface.observations),
            "reward_weights": dict(self.interface.reward_weights),
            "shaping": self.interface.shaping,
            "designs": len(self.grounds.designs),
            "task": self.grounds.task and self.grounds.task.name,
            "first_days": self.grounds.first_days,
            "imitate": self.imitate,
            "settings": {key: str(value) for key, value in self.settings.items()},
        }


def algorithm_named(name: str) -> str:
    """The key of `ALGORITHMS` that a name such as `MaskablePPO` stands for."""
    for known in ALGORITHMS:
        if known.replace("-", "") == name.lower().replace("-", "").replace("_", ""):
            return known
    raise InputError(f"algorithm: expected one of {list(ALGORITHMS)}, found {name!r}")
