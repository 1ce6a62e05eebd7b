"""A batch of episodes: what the single and the vector environments share."""

import hashlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, NoReturn, Self

import numpy as np
from gymnasium import spaces

from mgenv.envs.actions import action_names, action_space, are_valid, decode
from mgenv.envs.arguments import read_arguments
from mgenv.envs.conditions import AnyCase, Conditions
from mgenv.envs.configuration import CONTINUOUS, DISCRETE
from mgenv.envs.interface import Interface
from mgenv.envs.kernel import (
    BAD_ACTION,
    RESULT_COLUMNS,
    SECURE,
    TRUNCATED,
    advance,
    mask_runs,
    observe_runs,
)
from mgenv.envs.observation import LIMIT
from mgenv.envs.threaded import CHUNK_RUNS, advance_chunks
from mgenv.envs.worlds import Stage
from mgenv.errors import InputError
from mgenv.plant.start import begin_runs
from mgenv.plant.state import State
from mgenv.simulation.results import Summary, summarise, summarise_many
from mgenv.simulation.run import Simulation, reversal_stacks
from mgenv.support.compiling import entry_point, raw
from mgenv.support.threads import Crew

_BOUND = "_advance", "_crew"  # they hold the arrays that they were made with


@dataclass(frozen=True)
class Snapshot:
    """Everything that a batch remembers, at one moment."""

    identity: bytes
    states: np.ndarray
    stacks: np.ndarray
    root_seeds: np.ndarray
    episodes_begun: np.ndarray
    worlds: np.ndarray


class Episodes:
    """`count` runs under the same conditions, each drawing its episodes from a seed of its own."""

    stage: Stage
    extents: np.ndarray

    def __init__(
        self, count: int, conditions: Conditions, interface: Interface, threads: int = 1
    ) -> None:
        if count < 1:
            raise InputError(f"num_envs: expected at least 1, found {count}")
        if not isinstance(threads, int | np.integer) or threads < 1:
            raise InputError(f"threads: expected a whole number, 1 or more, found {threads!r}")
        self.conditions, self.steps, self.shield = conditions, conditions.steps, conditions.shield
        self.case, self.series = case, series = conditions.case, conditions.series
        self.interface = interface.scaled(series, conditions.windows)
        self.observation_names = self.interface.names(case)
        self.action_names = action_names(case, interface.curtailment)
        if not self.observation_names:
            raise InputError("observations: the case has none of the chosen groups")
        self._set_stage(conditions.stage)
        self.kind = int(self.extents[0].config.actions)
        self.action_space = action_space(case, self.kind, interface.curtailment)
        fleets = {tuple(g.count for g in w.case.generators.values()) for w in conditions.worlds}
        if self.kind == DISCRETE and len(fleets) > 1:
            raise InputError(
                "actions: the plants differ in their units, so no one list of combinations "
                "serves them all; use continuous or multi-discrete ones"
            )
        self.observation_space = spaces.Box(
            -LIMIT, LIMIT, (len(self.observation_names),), np.float32
        )
        self.workspaces = self.interface.workspaces(case, self.stage.whole.plant[0])
        threads = min(threads, count // CHUNK_RUNS)
        self._helpers_workspaces = [self.workspaces.copy() for _ in range(threads - 1)]
        self.states, self.stacks = State.zeros(count), reversal_stacks(self.steps, count)
        self.worlds = np.zeros(count, np.int64)
        self.root_seeds = np.zeros(count, np.uint64)
        self.episodes_begun = np.zeros(count, np.uint64)
        self.results = np.zeros((RESULT_COLUMNS, count))

    @classmethod
    def of(cls, count: int, case: AnyCase | None = None, **options: Any) -> Self:
        """The batch that an environment's arguments describe."""
        threads = options.pop("threads", 1)
        return cls(count, *read_arguments(case, **options), threads)

    def _set_stage(self, stage: Stage) -> None:
        self.stage, self.extents = stage, stage.extents.copy()
        self._unbind()
        for place, plant in enumerate(stage.whole.plant):
            config = self.interface.workspaces(self.case, plant)["config"]
            self.extents["config"][self.extents["plant"] == place] = config

    def _unbind(self) -> None:
        for name in _BOUND:
            vars(self).pop(name, None)

    def __getstate__(self) -> dict[str, Any]:
        """Without the stage, which is large and can be made again."""
        return {name: value for name, value in vars(self).items() if name not in ("stage", *_BOUND)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._set_stage(self.conditions.stage)

    def seed(self, seeds: Sequence[int | None], entropy: np.random.Generator) -> None:
        """Give each run the root seed of its episodes: its own, or a random one if it has none."""
        for run, seed in enumerate(seeds):
            if seed is not None or self.episodes_begun[run] == 0:
                root = entropy.integers(2**63) if seed is None else int(seed) % 2**64
                self.root_seeds[run] = root
                self.episodes_begun[run] = 0

    def begin(
        self,
        runs: np.ndarray,
        observations: np.ndarray,
        start_row: int | None = None,
        world: int | None = None,
    ) -> None:
        """Start the next episode of these runs, and write their first observations."""
        keys = zip(self.root_seeds[runs].tolist(), self.episodes_begun[runs].tolist(), strict=True)
        draws = np.array([np.random.SeedSequence(key).generate_state(2, np.uint64) for key in keys])
        starts, seeds = self.conditions.starts, draws[:, 1] >> 1
        rounds, places = np.divmod(draws[:, 0], np.uint64(len(starts)))
        rows = starts[places] if start_row is None else np.full(len(runs), start_row)
        self.worlds[runs] = rounds % np.uint64(len(self.extents)) if world is None else world
        self.episodes_begun[runs] += np.uint64(1)
        for number, here in self._by_world(runs):
            memory = self.stage.site(number), self.states, self.stacks
            begin_runs(*memory, runs[here], rows[here], seeds[here], self.steps, self.shield)
        self.results[:, runs] = 0
        self.results[SECURE, runs] = 1
        self.observe(runs, observations)

    def _by_world(self, runs: np.ndarray) -> Iterator[tuple[int, np.ndarray]]:
        worlds = self.worlds[runs]
        return ((number, worlds == number) for number in set(worlds.tolist()))

    def asked_start(self, options: Mapping[str, Any] | None) -> tuple[int | None, int | None]:
        """The row and the world that `reset` asks for. Options for wrappers are passed over."""
        day, world = (options or {}).get("start_day"), (options or {}).get("world")
        days = min(map(len, self.stage.series)) / self.series.steps_per_day
        if day is not None and not 0 <= day < days:
            raise InputError(f"start_day: expected at least 0 and under {days:g}, found {day}")
        if world is not None and world not in range(len(self.extents)):
            raise InputError(f"world: expected 0 to {len(self.extents) - 1}, found {world!r}")
        return None if day is None else int(day * self.series.steps_per_day), world

    def blank_observations(self) -> np.ndarray:
        """A new array for every run's observation."""
        return np.empty((len(self.states), len(self.observation_names)), np.float32)

    def observe(self, runs: np.ndarray, observations: np.ndarray) -> None:
        """Write these runs' present observations."""
        whole, outlook = self.stage.whole, self.stage.outlook
        observe_runs(whole, outlook, self.extents, self.worlds, self.states, runs, observations)

    def step(self, actions: Any, shape: tuple[int, ...], observations: np.ndarray) -> int:
        """Step every unfinished run into `observations` and `results`; say whether some ended."""
        rows = self._as_rows(actions, shape)
        if not self._helpers_workspaces:
            status = self._advance(rows, observations, self.results)
            return self._refuse(rows) if status == BAD_ACTION else status
        if not are_valid(rows, self.workspaces[0].choices):
            self._refuse(rows)
        self._crew.work(rows, observations, self.results)
        return int(self.results[TRUNCATED].any())

    @cached_property
    def _advance(self) -> Callable[..., int]:
        lasting = self.workspaces, *self._lasting()
        return partial(entry_point(advance, (*lasting, *self._passing())), *lasting)

    @cached_property
    def _crew(self) -> Crew:
        own = [(each, *self._lasting()) for each in (self.workspaces, *self._helpers_workspaces)]
        return Crew(advance_chunks, -(-len(self.states) // CHUNK_RUNS), own, self._passing())

    def _lasting(self) -> tuple[np.ndarray, ...]:
        """The kernel's arguments that are the same arrays at every step."""
        whole, outlook = self.stage.whole, self.stage.outlook
        return *whole, outlook, self.extents, self.worlds, self.states, self.stacks

    def _passing(self) -> tuple[np.ndarray, ...]:
        """Examples of the others: actions, observations and results."""
        return np.zeros((1, 1)), self.blank_observations(), self.results

    def _as_rows(self, actions: Any, shape: tuple[int, ...]) -> np.ndarray:
        try:
            rows = np.array(actions, np.float64, order="C")
        except (TypeError, ValueError):
            raise InputError(
                f"action: expected numbers in {self.action_space}, found {actions!r:.80}"
            ) from None
        if rows.shape != shape:
            raise InputError(f"action: expected shape {shape}, found {rows.shape}")
        return rows.reshape(len(self.states), -1)

    def _refuse(self, rows: np.ndarray) -> NoReturn:
        finite = np.isfinite(rows).all()
        cause = f"a value outside {self.action_space}" if finite else "NaN or infinity"
        raise InputError(f"action: found {cause}; no step was taken")

    def adopt(self, simulation: Simulation) -> None:
        """Look at a simulation of the same case from now on, in place of a run of one's own."""
        if self.stage.whole is not simulation.site:
            self._set_stage(Stage.of_simulation(simulation))
        self.states, self.stacks = simulation.states, simulation.stacks
        self._unbind()

    def setpoints_for(self, action: Any) -> np.ndarray:
        """An array of the `Setpoints` that an action of the first run stands for."""
        rows, workspace = self._as_rows(action, self.action_space.shape or ()), self.workspaces[0]
        if not are_valid(rows, workspace.choices):
            self._refuse(rows)
        decode(self.stage.whole.plant[0], self.kind, self.states[0], rows[0], workspace.setpoints)
        return self.workspaces["setpoints"].copy()

    def action_masks(self) -> np.ndarray:
        """For each run, the discrete choices that the equipment allows now."""
        if self.kind == CONTINUOUS:
            raise InputError("action masks need actions='discrete' or 'multi-discrete'")
        parts = 1 if self.kind == DISCRETE else len(self.action_names)
        masks = np.empty((len(self.states), parts * self.workspaces[0].choices), bool)
        mask_runs(self.stage.whole.plant, self.kind, self.states, masks)
        return masks

    def summary(self, run: int) -> Summary:
        """A run's totals so far."""
        return summarise(self.conditions.worlds[self.worlds[run]].case, self.states[run])

    def summaries(self, runs: np.ndarray) -> dict[str, np.ndarray]:
        """The totals so far of these runs, in an array for each figure."""
        cases = [world.case for world in self.conditions.worlds]
        columns: dict[str, np.ndarray] = {}
        alike = all(case is self.case for case in cases)
        for number, here in [(0, np.ones(len(runs), bool))] if alike else self._by_world(runs):
            states = raw(self.states)[runs[here]].view(State.dtype)[:, 0]
            for key, values in summarise_many(cases[number], states).items():
                if key not in columns:
                    columns[key] = np.empty(len(runs), values.dtype)
                columns[key][here] = values
        return columns

    def snapshot(self) -> Snapshot:
        """A copy of the present moment."""
        depth = self.states["cycles"]["reversals"].max()
        kept = raw(self.states), self.stacks[:depth], self.root_seeds, self.episodes_begun
        return Snapshot(self._identity, *(each.copy() for each in (*kept, self.worlds)))

    def restore(self, snapshot: Snapshot) -> None:
        """Go back, or forward, to a snapshot of this batch or of one made alike."""
        if not isinstance(snapshot, Snapshot) or snapshot.identity != self._identity:
            raise InputError(
                "the snapshot is of another case, episode length or number of environments"
            )
        raw(self.states)[:], self.stacks[: len(snapshot.stacks)] = snapshot.states, snapshot.stacks
        self.root_seeds[:], self.episodes_begun[:] = snapshot.root_seeds, snapshot.episodes_begun
        self.worlds[:] = snapshot.worlds

    @cached_property
    def _identity(self) -> bytes:
        worlds = [(world.case.name, world.year.name) for world in self.conditions.worlds]
        parts = self.case.model_dump_json(), self.steps, len(self.states), len(self.series), worlds
        return hashlib.sha256(repr(parts).encode()).digest()
