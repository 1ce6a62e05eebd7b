"""One step of many environments, in compiled code."""

import numpy as np

from mgenv.envs.actions import are_valid, decode, mask_actions
from mgenv.envs.configuration import Extent
from mgenv.envs.observation import clip_observations, observe
from mgenv.envs.reward import banked_kwh, reward_of, unavoidable_kwh
from mgenv.plant.parameters import Plant, Site
from mgenv.plant.state import State, Unit
from mgenv.plant.step import step
from mgenv.support.compiling import compiled, compiled_apart, prefetch

REWARD, COST, UNSERVED_KW, SECURE, SHIELDED, CORRECTED, TRUNCATED = range(7)
RESULT_COLUMNS = 7
ALL_STEPPED, SOME_ENDED, BAD_ACTION = range(3)
_UNITS_AT, _SERVICE_HOURS_AT = State.offset_of("units"), State.offset_of("hours_to_service")
_UNIT_BYTES, _FLOAT_BYTES = Unit.dtype.itemsize, 8
_PREVIEWED_ROWS = 4


@compiled_apart
def advance(
    workspaces: np.ndarray,
    plants: np.ndarray,
    inputs: np.ndarray,
    combinations: np.ndarray,
    outlook: np.ndarray,
    extents: np.ndarray,
    worlds: np.ndarray,
    states: np.ndarray,
    stacks: np.ndarray,
    actions: np.ndarray,
    observations: np.ndarray,
    results: np.ndarray,
) -> int:
    """Step every run that has not ended. A bad action is refused before anything changes."""
    whole, workspace, status = Site(plants, inputs, combinations), workspaces[0], ALL_STEPPED
    outcome = workspace.work.outcome
    if not are_valid(actions, workspace.choices):
        return BAD_ACTION
    for run in range(len(states)):
        state, extent, credited_kwh = states[run], extents[worlds[run]], 0.0
        if run + 2 < len(states):
            _fetch_state(plants[extent.plant], states[run + 2])
            _fetch_row(inputs, outlook, extents[worlds[run + 1]].first_row + states[run + 1].row)
        if state.step == state.end_step:
            continue
        site, plant, config = _site_in(whole, extent), plants[extent.plant], extent.config
        shaping = config.shaping_price_per_kwh > 0
        if shaping:
            credited_kwh = unavoidable_kwh(plant, state, site.inputs[state.row])
            credited_kwh -= banked_kwh(plant, state)
        decode(plant, config.actions, state, actions[run], workspace.setpoints)
        step(site, state, stacks[:, run], workspace.setpoints, workspace.work)
        observe(site, outlook[extent.first_row + state.row], config, state, observations[run])
        if shaping:
            credited_kwh += banked_kwh(plant, state)
        results[REWARD, run] = reward_of(config, outcome, credited_kwh)
        results[COST, run], results[UNSERVED_KW, run] = outcome.cost, outcome.unserved_kw
        results[SECURE, run], results[SHIELDED, run] = outcome.secure, outcome.shielded
        results[CORRECTED, run] = outcome.corrected
        results[TRUNCATED, run] = state.step == state.end_step
        status |= SOME_ENDED * (state.step == state.end_step)
    clip_observations(observations)
    return status


@compiled
def _site_in(whole: Site, extent: Extent) -> Site:
    return Site(
        whole.plant[extent.plant : extent.plant + 1],
        whole.inputs[extent.first_row : extent.end_row],
        whole.combinations[extent.first_combination : extent.end_combination],
    )


@compiled
def _fetch_state(plant: Plant, state: State) -> None:
    """The parts that every step reads."""
    prefetch(state, 0, _UNITS_AT + plant.unit_count * _UNIT_BYTES)
    if plant.service_crews:
        prefetch(state, _SERVICE_HOURS_AT, plant.unit_count * _FLOAT_BYTES)


@compiled
def _fetch_row(inputs: np.ndarray, outlook: np.ndarray, row: int) -> None:
    """Runs are at random rows, so without this a step would spend half its time on cache misses."""
    if row + 1 < len(inputs):
        prefetch(inputs[row], 0, _PREVIEWED_ROWS * inputs.itemsize)
        prefetch(outlook[row + 1], 0, outlook.itemsize)


@compiled
def observe_runs(
    whole: Site,
    outlook: np.ndarray,
    extents: np.ndarray,
    worlds: np.ndarray,
    states: np.ndarray,
    runs: np.ndarray,
    observations: np.ndarray,
) -> None:
    for run in runs:
        state, extent = states[run], extents[worlds[run]]
        row = extent.first_row + state.row
        observe(_site_in(whole, extent), outlook[row], extent.config, state, observations[run])
    clip_observations(observations)


@compiled
def mask_runs(plants: np.ndarray, kind: int, states: np.ndarray, masks: np.ndarray) -> None:
    """The first plant stands for all: only discrete actions read its numbers of units."""
    for run in range(len(states)):
        mask_actions(plants[0], kind, states[run], masks[run])
