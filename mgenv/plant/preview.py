"""The shield's look at the next minutes: would the plant regret these orders?

A stopped unit is out of reach for its minimum down time and start delay. Orders pass if, at every
step until then, the units within reach could still serve the load securely.
"""

import math

import numpy as np

from mgenv.compiling import compiled
from mgenv.plant.battery import offer_energy, soc_after
from mgenv.plant.interval import read_inputs
from mgenv.plant.parameters import Plant
from mgenv.plant.quota import least_deferrable_kw
from mgenv.plant.secure_dispatch import dispatch_securely
from mgenv.plant.state import State, Work
from mgenv.plant.units import online_at_best


@compiled
def leaves_a_way_on(plant: Plant, inputs: np.ndarray, state: State, work: Work) -> bool:
    """Whether, after `work.orders` and `work.point`, the coming steps can still be secure."""
    steps = min(plant.preview_steps, state.end_step - state.step - 1)
    soc = soc_after(plant, state, state.soc, work.point.battery_kw)
    orders, interval, point = work.preview_orders, work.preview, work.preview_point
    orders.battery_low_kw = orders.battery_high_kw = -math.inf  # spare the battery all it can
    orders.tie_kw = 0.0
    for ahead in range(1, steps + 1):
        row = (state.row + ahead) % len(inputs) if plant.sees_ahead else state.row
        read_inputs(plant, state, inputs[row], interval)
        interval.load_kw += least_deferrable_kw(plant, state.quota, state.step + ahead)
        offer_energy(plant.battery, soc, state.health, interval)
        for index in range(plant.class_count):
            generator, fleet = plant.generators[index], state.fleets[index]
            ordered = work.orders.units[index]
            point.online[index] = online_at_best(generator, state, fleet, ordered, ahead)
        if not dispatch_securely(plant, interval, orders, point):
            return False
        soc = soc_after(plant, state, soc, point.battery_kw)
    return True
