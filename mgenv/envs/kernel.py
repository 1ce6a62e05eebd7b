"""One step of many environments, in compiled code."""

import numpy as np

from mgenv.compiling import compiled, prefetch
from mgenv.envs.actions import are_valid, decode, mask_actions
from mgenv.envs.observation import clip_observations, observe
from mgenv.envs.reward import banked_kwh, reward_of
from mgenv.plant.interval import measured_net_kw
from mgenv.plant.parameters import Site
from mgenv.plant.state import State
from mgenv.plant.step import step

REWARD, COST, UNSERVED_KW, SECURE, SHIELDED, TRUNCATED = range(6)
RESULT_COLUMNS = 6
ALL_STEPPED, SOME_ENDED, BAD_ACTION = range(3)
_BUSY_STATE_BYTES = State.dtype["units"].base.itemsize * 12 + State.dtype.fields["units"][1]
_PREVIEWED_ROWS = 4


@compiled
def advance(
    plants: np.ndarray,
    inputs: np.ndarray,
    combinations: np.ndarray,
    outlook: np.ndarray,
    desks: np.ndarray,
    states: np.ndarray,
    stacks: np.ndarray,
    actions: np.ndarray,
    observations: np.ndarray,
    results: np.ndarray,
) -> int:
    """Step every run that has not ended. A bad action is refused before anything changes."""
    site, desk = Site(plants, inputs, combinations), desks[0]
    plant, wiring, outcome = plants[0], desk.wiring, desk.work.outcome
    if not are_valid(actions, desk.choices):
        return BAD_ACTION
    status = ALL_STEPPED
    for run in range(len(states)):
        state, stack = states[run], stacks[:, run]
        _fetch_ahead(states, inputs, outlook, run)
        if state.step == state.end_step:
            continue
        before_kwh, net_kw = banked_kwh(plant, state), measured_net_kw(plant, inputs[state.row])
        decode(plant, wiring.actions, state, actions[run], desk.orders)
        step(site, state, stack, desk.orders, desk.work)
        observe(site, outlook[state.row], wiring, state, stack, observations[run])
        gained_kwh = banked_kwh(plant, state) - before_kwh
        results[REWARD, run] = reward_of(plant, wiring, outcome, net_kw, gained_kwh)
        results[COST, run], results[UNSERVED_KW, run] = outcome.cost, outcome.unserved_kw
        results[SECURE, run], results[SHIELDED, run] = outcome.secure, outcome.shielded
        results[TRUNCATED, run] = state.step == state.end_step
        status |= state.step == state.end_step
    clip_observations(observations)
    return status


@compiled
def _fetch_ahead(states: np.ndarray, inputs: np.ndarray, outlook: np.ndarray, run: int) -> None:
    """Runs are at random rows, so without this a step would spend half its time on cache misses."""
    if run + 2 < len(states):
        prefetch(states[run + 2], _BUSY_STATE_BYTES)
        row = states[run + 1].row
        if row + 1 < len(inputs):
            prefetch(inputs[row], _PREVIEWED_ROWS * inputs.itemsize)
            prefetch(outlook[row + 1], outlook.itemsize)


@compiled
def observe_runs(
    site: Site,
    outlook: np.ndarray,
    desks: np.ndarray,
    states: np.ndarray,
    stacks: np.ndarray,
    runs: np.ndarray,
    observations: np.ndarray,
) -> None:
    for run in runs:
        state = states[run]
        observe(site, outlook[state.row], desks[0].wiring, state, stacks[:, run], observations[run])
    clip_observations(observations)


@compiled
def mask_runs(plants: np.ndarray, kind: int, states: np.ndarray, masks: np.ndarray) -> None:
    for run in range(len(states)):
        mask_actions(plants[0], kind, states[run], masks[run])
