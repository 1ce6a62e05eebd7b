"""Stable-Baselines3 models: building one from a recipe, and taking its policy out as arrays."""

import math
import time
from typing import Any

import numpy as np
import torch
from gymnasium import spaces
from sb3_contrib import MaskablePPO
from stable_baselines3 import DQN, PPO, SAC
from stable_baselines3.common.torch_layers import BaseFeaturesExtractor
from stable_baselines3.common.vec_env import VecEnvWrapper
from stable_baselines3.common.vec_env.base_vec_env import VecEnvStepReturn
from torch import nn

from baselines.learning.choices import Choices
from baselines.learning.recipe import Recipe
from baselines.policies.layout import Layout
from baselines.policies.policy import Policy
from mgenv.envs.sb3 import MineVecEnv
from mgenv.errors import InputError

_CLASSES = {"ppo": PPO, "maskable-ppo": MaskablePPO, "sac": SAC, "dqn": DQN}
_LEAST_HORIZON_STEPS = 16
_WORST_REWARD = -5.0
_LEAST_SPREAD, _SAMPLED_STEPS = 0.2, 100


class TrainingEnv(VecEnvWrapper):
    """Times the environment, and caps a step's loss: one blackout would drown a whole batch."""

    seconds = 0.0

    def reset(self) -> Any:
        """Begin anew."""
        return self.venv.reset()

    def step(self, actions: np.ndarray) -> VecEnvStepReturn:
        """Step every copy."""
        began = time.perf_counter()
        transition = super().step(actions)
        self.seconds += time.perf_counter() - began
        return transition

    def step_wait(self) -> VecEnvStepReturn:
        """Finish the step."""
        observations, rewards, dones, infos = self.venv.step_wait()
        return observations, np.maximum(rewards, _WORST_REWARD), dones, infos


class Standardised(BaseFeaturesExtractor):
    """A fixed shift and gain for each observation, which a saved policy folds into its weights."""

    shift: torch.Tensor
    gain: torch.Tensor

    def __init__(self, observation_space: spaces.Box, sample: np.ndarray) -> None:
        super().__init__(observation_space, sample.shape[1])
        self.register_buffer("shift", torch.as_tensor(sample.mean(axis=0)))
        self.register_buffer("gain", 1 / torch.as_tensor(sample.std(axis=0)).clamp(_LEAST_SPREAD))

    def forward(self, observations: torch.Tensor) -> torch.Tensor:
        """Standardise."""
        return (observations - self.shift) * self.gain


def build_model(recipe: Recipe, seed: int) -> Any:
    """An untrained model on the native vector environment."""
    defaults = recipe.defaults
    count = max(min(defaults.environments, recipe.steps // 256), 1)
    env = TrainingEnv(MineVecEnv._under(count, recipe.grounds.episodes(), recipe.interface))
    network = {
        "net_arch": list(defaults.hidden),
        "activation_fn": nn.ReLU,
        "features_extractor_class": Standardised,
        "features_extractor_kwargs": {"sample": _sample_observations(env, seed)},
        "optimizer_kwargs": {"fused": True},
    }
    if recipe.algorithm == "ppo" and recipe.interface.actions == "continuous":
        network["log_std_init"] = -1.5
    if recipe.algorithm == "sac":
        network["clip_mean"] = 0.0  # with gSDE, it would add a layer that a saved policy lacks
    learning_rate = defaults.learning_rate / (4 if recipe.imitate else 1)
    horizon_steps = defaults.horizon_hours * 60 / recipe.case.step_minutes
    settings = {
        **defaults.settings,
        "gamma": math.exp(-1 / max(horizon_steps, _LEAST_HORIZON_STEPS)),
        "learning_rate": lambda remaining: learning_rate * max(remaining, 0.01),
        **recipe.settings,
    }
    settings["policy_kwargs"] = network | settings.get("policy_kwargs", {})
    if "ppo" in recipe.algorithm:
        rollout = count * settings["n_steps"]
        settings["batch_size"] = rollout // max(rollout // settings["batch_size"], 1)
    try:
        model = _CLASSES[recipe.algorithm]("MlpPolicy", env, seed=seed, device="cpu", **settings)
    except (TypeError, AssertionError) as error:
        raise InputError(f"settings of {recipe.algorithm}: {error}") from None
    if recipe.interface.actions == "multi-discrete":
        model.policy.action_dist = Choices(model.action_space.nvec.tolist())
    return model


def _sample_observations(env: TrainingEnv, seed: int) -> np.ndarray:
    env.seed(seed)
    env.action_space.seed(seed)
    actions = np.array([env.action_space.sample() for _ in range(env.num_envs + _SAMPLED_STEPS)])
    seen = [env.reset(), *(env.step(actions[n:][: env.num_envs])[0] for n in range(_SAMPLED_STEPS))]
    env.seconds = 0.0
    return np.concatenate(np.array(seen))


def actor_of(model: Any) -> nn.Sequential:
    """The model's own modules, from an observation to logits, Q-values or a mean action."""
    if isinstance(model, SAC):
        actor = model.actor
        return nn.Sequential(actor.features_extractor, *actor.latent_pi, actor.mu)
    if isinstance(model, DQN):
        return nn.Sequential(model.q_net.features_extractor, *model.q_net.q_net)
    policy = model.policy
    hidden = policy.mlp_extractor.policy_net
    return nn.Sequential(policy.pi_features_extractor, *hidden, policy.action_net)


def policy_of(model: Any, layout: Layout, origin: dict[str, Any]) -> Policy:
    """The model's deterministic policy."""
    standardised, *modules = actor_of(model)
    layers = [
        (module.weight.detach().numpy().T.copy(), module.bias.detach().numpy().copy())
        for module in modules
        if isinstance(module, nn.Linear)
    ]
    weights = layers[0][0] * np.asarray(standardised.gain)[:, None]
    layers[0] = weights, layers[0][1] - np.asarray(standardised.shift) @ weights
    between = {type(m).__name__.lower() for m in modules if not isinstance(m, nn.Linear)}
    activation = "+".join(between) or "relu"
    squashed, masked = model.policy.squash_output, isinstance(model, MaskablePPO)
    return Policy(layers, layout, activation, squashed, masked, origin)
