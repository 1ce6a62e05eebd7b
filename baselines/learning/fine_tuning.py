"""Fine-tuning a policy by an evolution strategy, on the cost that it will be judged by.

A gradient method improves a policy that explores, through a critic that has to see past the
weather. Here two mirrored variants of the deterministic policy play the very same days, so the
weather cancels: antithetic sampling, with common random numbers.
"""

from dataclasses import dataclass

import numpy as np

from baselines.learning.recipe import Recipe
from baselines.policies.network import drive
from baselines.policies.policy import Policy
from baselines.scoring import charged_cost

_PAIRS, _DAYS, _LEAST_STEPS = 40, 3, 168
# Long episodes get fewer pairs, not fewer generations.
_GENERATION_STEPS, _LEAST_PAIRS = 250_000, 12
_NOISE, _MOMENTUM = 0.04, 0.8
# The step size falls with the root of the generations, or a long search would wander.
_LARGEST_STEP, _GENERATIONS_AT_LARGEST = 0.04, 80
_OUTLIER = 3  # times the mean difference: one blackout must not decide a generation


@dataclass
class SearchState:
    """The state of the search."""

    numbers: np.ndarray
    """The policy's, layer by layer."""
    velocity: np.ndarray
    shift: np.ndarray
    gain: np.ndarray
    """With `shift`, what standardises the observations."""

    def as_change(self, direction: np.ndarray, width: int) -> np.ndarray:
        """A change of the numbers that acts on the first layer as if its inputs were standard."""
        change, count = direction.copy(), len(self.gain) * width
        weights = change[:count].reshape(-1, width)
        weights *= self.gain[:, None]
        change[count : count + width] -= self.shift @ weights
        return change


class EvolutionStrategy:
    """Plays generations of variants of one policy, on training days."""

    def __init__(self, recipe: Recipe, policy: Policy, seed: int) -> None:
        self._policy, self._seed = policy, seed
        held = recipe.grounds.episodes(_DAYS, _LEAST_STEPS)
        self._starts, steps = held.starts, held.steps
        self._insecure_weight = recipe.grounds.insecure_weight
        self._plants = [
            held.stage.simulation(number, world.case, steps=steps, shield=held.shield, record=False)
            for number, world in enumerate(held.worlds)
        ]
        self._workspaces = [policy.layout.workspaces(p.case, p.plant) for p in self._plants]
        most = np.clip(_GENERATION_STEPS // (2 * steps), _LEAST_PAIRS, _PAIRS)
        self._pairs = int(np.clip(recipe.refine_steps // (40 * steps), 2, most))
        self.steps_a_generation = 2 * self._pairs * steps
        generations = max(recipe.refine_steps / self.steps_a_generation, _GENERATIONS_AT_LARGEST)
        share = self._pairs / _PAIRS * _GENERATIONS_AT_LARGEST / generations
        self._step_size = _LARGEST_STEP * share**0.5

    def improve(self, search: SearchState, generation: int, remaining: float) -> None:
        """Move the search on. Its step size shrinks with the share of the work `remaining`."""
        random = np.random.default_rng([self._seed, generation])
        width = self._policy.network.widths[1]
        directions = random.standard_normal((self._pairs, len(search.numbers)), np.float32)
        gains = np.empty(self._pairs, np.float32)
        for pair, direction in enumerate(directions):
            change = _NOISE * search.as_change(direction, width)
            run = random.integers([len(self._plants), len(self._starts), 2**62]).tolist()
            gains[pair] = self._cost(search.numbers - change, *run)
            gains[pair] -= self._cost(search.numbers + change, *run)
        most = _OUTLIER * np.abs(gains).mean()
        gains = np.clip(gains, -most, most)
        ascent = np.einsum("p,pn->n", gains / (np.linalg.norm(gains) or 1), directions)
        search.velocity += (1 - _MOMENTUM) * (ascent - search.velocity)
        search.numbers += self._step_size * remaining * search.as_change(search.velocity, width)

    def _cost(self, numbers: np.ndarray, design: int, start: int, seed: int) -> float:
        run, network = self._plants[design], self._policy.network._replace(numbers=numbers)
        run.restart(int(self._starts[start]), run.steps, seed)
        workspaces, scratch = self._workspaces[design], self._policy.scratch()
        drive(run.site, run.outlook, workspaces, network, run.memory, scratch, run.steps)
        return charged_cost(run, self._insecure_weight)
