"""The shield's look at the next minutes: would the plant regret these set points?

A stopped unit is out of reach for its minimum down time and start delay. Set points pass if, at
every step until then, the units within reach could still serve the load securely.
"""

import math

import numpy as np

from mgenv.plant.arithmetic import net_load_kw
from mgenv.plant.assets.battery import offer_energy, power_leaving_kw, soc_after
from mgenv.plant.assets.deferrable import least_deferrable_kw, most_deferrable_kw
from mgenv.plant.assets.generators import online_at_best, unit_max_kw
from mgenv.plant.interval import read_conditions
from mgenv.plant.parameters import NO_RULE, Plant
from mgenv.plant.security.nowcast import read_ahead, widest_moves_kw
from mgenv.plant.security.rule import deficit_kw, surplus_kw
from mgenv.plant.security.secure_dispatch import dispatch_securely
from mgenv.plant.state import Interval, State, Work
from mgenv.support.compiling import compiled, compiled_apart


@compiled
def is_recursively_feasible(plant: Plant, inputs: np.ndarray, state: State, work: Work) -> bool:
    """Whether, after `work.setpoints` and `work.point`, the coming steps can still be secure."""
    steps = min(plant.preview_steps, state.end_step - state.step - 1)
    soc = soc_after(plant, state, state.soc, work.point.battery_kw)
    return (
        steps <= 0
        or _plainly_safe(plant, inputs, state, work, steps, soc)
        or _safe_step_by_step(plant, inputs, state, work, steps, soc)
    )


@compiled
def _plainly_safe(
    plant: Plant, inputs: np.ndarray, state: State, work: Work, steps: int, soc: float
) -> bool:
    """A quick test that most steps pass: one steady battery power covers the worst of them all."""
    rule, interval, hours = plant.rule, work.preview, steps * plant.step_hours
    if not (rule.battery_suffices or rule.kind == NO_RULE):
        return False
    if (
        work.now.fuel_l < (steps + 1) * plant.tank.full_burn_l
        or state.notice_step <= state.step + steps
    ):
        return False
    deferrable_kw = most_deferrable_kw(plant, state.quota, state.quota.opens_step)
    if state.foresight:
        net_kw, up_kw, down_kw = _worst_foreseen(
            plant, inputs, state, steps, deferrable_kw, interval
        )
    else:
        net_kw, up_kw, down_kw = _worst_nowcast(
            plant, inputs, state, steps, deferrable_kw, interval
        )
    rated_kw, lacking = interval.battery_rating_kw, rule.min_units
    for index in range(plant.class_count):
        generator, ordered = plant.generators[index], work.setpoints.units[index]
        units = online_at_best(generator, state, state.fleets[index], ordered, 1)
        lacking -= units
        net_kw -= units * unit_max_kw(generator, interval)
        up_kw = max(up_kw, generator.max_kw * (rule.generator_trip & (units > 0)))
    offer_energy(plant.battery, soc, state.health, interval)
    stored_kwh = interval.stored_kwh * (1 - steps * (1 - plant.battery.retention))
    least_kw = max(net_kw, -power_leaving_kw(rated_kw, interval.room_kwh, down_kw, hours))
    most_kw = power_leaving_kw(rated_kw, stored_kwh, up_kw, hours)
    return lacking <= 0 and least_kw <= most_kw and max(up_kw, down_kw) <= rule.battery_credit_kw


@compiled
def _worst_foreseen(
    plant: Plant,
    inputs: np.ndarray,
    state: State,
    steps: int,
    deferrable_kw: float,
    interval: Interval,
) -> tuple[float, float, float]:
    """The most net load, deficit and surplus. `interval` gets the hottest air and least rating."""
    net_kw, up_kw, down_kw, rated_kw, hottest_c = -math.inf, 0.0, 0.0, math.inf, -math.inf
    for ahead in range(1, steps + 1):
        read_ahead(plant, inputs, state, ahead, interval)
        interval.load_kw += deferrable_kw
        net_kw = max(net_kw, net_load_kw(interval))
        up_kw = max(up_kw, deficit_kw(plant, plant.rule, interval, 0.0))
        down_kw = max(down_kw, surplus_kw(plant.rule, interval, 0.0))
        rated_kw = min(rated_kw, interval.battery_rating_kw)
        hottest_c = max(hottest_c, interval.air_c)
    interval.air_c, interval.battery_rating_kw = hottest_c, rated_kw
    return net_kw, up_kw, down_kw


@compiled
def _worst_nowcast(
    plant: Plant,
    inputs: np.ndarray,
    state: State,
    steps: int,
    deferrable_kw: float,
    interval: Interval,
) -> tuple[float, float, float]:
    """Bounds on the same three, from one reading of the present step."""
    rule, now = plant.rule, inputs[state.row]
    read_conditions(plant, state, now, interval)
    load_rise_kw, net_rise_kw = widest_moves_kw(plant, now, steps, interval)
    net_kw = net_load_kw(interval) + deferrable_kw + net_rise_kw
    interval.load_kw += deferrable_kw + load_rise_kw
    # Output that is curtailed now may be in use by then, and so be lost.
    lost_kw = max(rule.wind_loss * interval.wind_kw, rule.pv_loss * interval.pv_kw)
    up_kw = max(deficit_kw(plant, rule, interval, 0.0), lost_kw)
    return net_kw, up_kw, surplus_kw(rule, interval, 0.0)


@compiled_apart
def _safe_step_by_step(
    plant: Plant, inputs: np.ndarray, state: State, work: Work, steps: int, soc: float
) -> bool:
    setpoints, interval, point = work.preview_setpoints, work.preview, work.preview_point
    setpoints.battery_low_kw = setpoints.battery_high_kw = -math.inf  # spare the battery all it can
    setpoints.tie_kw, interval.fuel_l = 0.0, work.now.fuel_l
    for ahead in range(1, steps + 1):
        read_ahead(plant, inputs, state, ahead, interval)
        interval.load_kw += least_deferrable_kw(plant, state.quota, state.step + ahead)
        offer_energy(plant.battery, soc, state.health, interval)
        for index in range(plant.class_count):
            generator, fleet = plant.generators[index], state.fleets[index]
            ordered = work.setpoints.units[index]
            point.online[index] = online_at_best(generator, state, fleet, ordered, ahead)
        if state.step + ahead >= state.notice_step:
            point.online[state.notice_class] = max(point.online[state.notice_class] - 1, 0)
        if not dispatch_securely(plant, interval, setpoints, point):
            return False
        soc = soc_after(plant, state, soc, point.battery_kw)
    return True
