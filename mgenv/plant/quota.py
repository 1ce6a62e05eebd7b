"""Deferrable demand, in power or in heat: a daily quota, a window and a cap."""

import math

import numpy as np

from mgenv.compiling import compiled
from mgenv.plant.parameters import Flexible, Plant
from mgenv.plant.state import Quota, State

_MINUTES_A_DAY = 1440


@compiled
def minute_of_day(plant: Plant, row: int) -> int:
    return (plant.start_minute + row * plant.step_minutes) % _MINUTES_A_DAY


@compiled
def renew_quota(
    plant: Plant, flexible: Flexible, demand_kw: np.ndarray, state: State, quota: Quota
) -> None:
    """Set the day's quota. A run that holds only part of the window owes only that part."""
    minute, step_minutes = minute_of_day(plant, state.row), plant.step_minutes
    steps_gone, steps_a_day = minute // step_minutes, _MINUTES_A_DAY // step_minutes
    first = max(state.row - steps_gone, 0)
    last = min(state.row - steps_gone + steps_a_day, len(demand_kw))
    mean_kw = 0.0
    for row in range(first, last):
        mean_kw += demand_kw[row] / (last - first)
    opens, closes = flexible.from_minute // step_minutes, -(-flexible.to_minute // step_minutes)
    midnight = state.step - steps_gone
    quota.even_kw = flexible.share * mean_kw * steps_a_day / (closes - opens)
    quota.max_kw = 2 * quota.even_kw if math.isnan(flexible.max_kw) else flexible.max_kw
    quota.opens_step = max(midnight + opens, state.step)
    quota.closes_step = min(midnight + closes, state.end_step)
    quota.renews_step = midnight + steps_a_day
    quota.left_kwh = quota.even_kw * max(quota.closes_step - quota.opens_step, 0) * plant.step_hours


@compiled
def most_deferrable_kw(plant: Plant, quota: Quota, step: int) -> float:
    if not quota.opens_step <= step < quota.closes_step:
        return 0.0
    return min(quota.max_kw, quota.left_kwh / plant.step_hours)


@compiled
def least_deferrable_kw(plant: Plant, quota: Quota, step: int) -> float:
    """What must run at `step` for the rest of the window to be able to meet the quota."""
    urgent_kw = quota.left_kwh / plant.step_hours - quota.max_kw * (quota.closes_step - step - 1)
    return min(max(urgent_kw, 0.0), most_deferrable_kw(plant, quota, step))


@compiled
def even_deferrable_kw(plant: Plant, quota: Quota, step: int) -> float:
    """The steady rate that meets what is left of the quota."""
    steps_left = max(quota.closes_step - step, 1)
    return min(
        quota.left_kwh / (steps_left * plant.step_hours), most_deferrable_kw(plant, quota, step)
    )


@compiled
def schedule_deferrable(plant: Plant, state: State, quota: Quota, ordered_kw: float) -> float:
    """The power nearest the order that the window, the cap and the shield allow."""
    if math.isnan(ordered_kw):
        return even_deferrable_kw(plant, quota, state.step)
    least_kw = least_deferrable_kw(plant, quota, state.step) if state.shield else 0.0
    return min(max(ordered_kw, least_kw), most_deferrable_kw(plant, quota, state.step))


@compiled
def draw_on_quota(plant: Plant, state: State, quota: Quota, power_kw: float) -> float:
    """Count this step against the quota. When the window closes, return the energy missed."""
    quota.left_kwh = max(quota.left_kwh - power_kw * plant.step_hours, 0.0)
    if state.step + 1 != quota.closes_step:
        return 0.0
    missed_kwh, quota.left_kwh = quota.left_kwh, 0.0
    return missed_kwh if missed_kwh > 1e-9 * quota.max_kw else 0.0
