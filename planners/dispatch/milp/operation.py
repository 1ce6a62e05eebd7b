"""The second stage of the dispatch MILP: flows and their costs, in one scenario.

Each function adds one family of constraints to the scenario's block. Variables marked as data
are pinned before each solve.

Stored energy lies in layers whose wear prices rise with depth, and quadratic costs lie on tangents,
so neither needs binaries.
"""

import math
from collections.abc import Sequence
from typing import Any

import pyomo.environ as pyo

from mgenv.plant import Plant
from planners.formulation import battery, generators
from planners.formulation.wear import wear_layers


def flow(*index: Any) -> pyo.Var:
    """A variable that cannot be negative."""
    return pyo.Var(*index, within=pyo.NonNegativeReals)


def add_generators(block: pyo.Block, plant: Plant) -> None:
    """Each class's output within its band, and its running cost for an hour."""
    model = block.model()
    block.output = flow(model.classes, model.periods)
    block.curve_cost = flow(model.classes, model.periods)
    block.most = pyo.Expression(model.classes, model.periods)
    if derates := generators.derates(plant):
        _add_derating(block)
    block.band = pyo.ConstraintList()
    for i, t in block.output:
        generator, units, output = plant.generators[i], model.online[i, t], block.output[i, t]
        block.most[i, t] = generator.max_kw * units - (block.derated[i, t] if derates else 0)
        block.band.add(output >= generator.min_kw * units)
        block.band.add(output <= block.most[i, t])
        for tangent in generators.quadratic_tangents(generator, units, output):
            block.band.add(block.curve_cost[i, t] >= tangent)


def _add_derating(block: pyo.Block) -> None:
    """What heat takes from a class. Each solve makes a unit's loss the coefficient of `online`."""
    each = block.model().classes, block.model().periods
    block.derated, block.unit_derated = flow(*each), pyo.Var(*each)  # the second is data

    @block.Constraint(*each)
    def derating(b: pyo.Block, i: int, t: int) -> pyo.Expression:
        return b.model().online[i, t] - b.derated[i, t] == 0


def generator_cost_per_h(block: pyo.Block, plant: Plant, t: int) -> pyo.Expression:
    """What all classes cost to run."""
    online = block.model().online
    return sum(
        generators.cost_per_h(generator, online[i, t], block.output[i, t]) + block.curve_cost[i, t]
        for i, generator in enumerate(generators.classes(plant))
    )


def add_ramps(block: pyo.Block, plant: Plant, steps: Sequence[int]) -> None:
    """Limits on each class's change of output between single steps."""
    model = block.model()
    block.output_before = pyo.Var(model.classes)  # data
    block.ramps = pyo.ConstraintList()
    for i, t in block.output:
        generator = plant.generators[i]
        if generator.ramp_kw >= generator.max_kw or steps[t] > 1:
            continue
        change = block.output[i, t] - (block.output[i, t - 1] if t else block.output_before[i])
        started = model.starts[i, t] + model.given[i, t] - (0 if t else model.ran[i])
        allowed = generator.ramp_kw * (model.online[i, t] - started)
        first_kw, stopped = max(generator.ramp_kw, generator.min_kw), model.stops[i, t]
        block.ramps.add(change <= allowed + first_kw * started - generator.min_kw * stopped)
        block.ramps.add(
            -change <= allowed + generator.max_kw * stopped - generator.min_kw * started
        )


def add_battery(block: pyo.Block, plant: Plant, steps: Sequence[int]) -> None:
    """Energy above the lowest state of charge, in layers that are dearer the deeper they cycle."""
    periods, cells = block.model().periods, plant.battery
    widths, _ = wear_layers(plant)
    block.layers = pyo.RangeSet(0, len(widths) - 1)
    block.layer_start = flow(block.layers)
    block.layer, block.layer_in, block.layer_out = (flow(block.layers, periods) for _ in range(3))
    block.stored_start, block.rating = pyo.Var(), pyo.Var(periods)  # data
    block.stored, block.battery = flow(periods), pyo.Var(periods)
    block.charge, block.discharge = pyo.Expression(periods), pyo.Expression(periods)
    block.storage = pyo.ConstraintList()
    block.storage.add(sum(block.layer_start.values()) == block.stored_start)
    for t in periods:
        for j in block.layers:
            before = block.layer[j, t - 1] if t else block.layer_start[j]
            gained = steps[t] * plant.step_hours * (block.layer_in[j, t] - block.layer_out[j, t])
            after = battery.stored_after(cells, before, steps[t], gained)
            block.storage.add(block.layer[j, t] == after)
        block.charge[t] = charge = battery.taken(cells, sum(block.layer_in[:, t]))
        block.discharge[t] = discharge = battery.delivered(cells, sum(block.layer_out[:, t]))
        block.storage.add(block.battery[t] == discharge - charge)
        block.storage.add(charge + discharge <= block.rating[t])
        block.storage.add(block.stored[t] == sum(block.layer[j, t] for j in block.layers))


def add_tank(block: pyo.Block, plant: Plant, steps: Sequence[int]) -> None:
    """Diesel burnt comes from the tank, and from what is left under the yearly cap."""
    model = block.model()
    block.tank_start, block.cap_left = pyo.Var(), pyo.Var()  # data
    block.delivery = pyo.Var(model.periods)  # data
    block.tank = flow(model.periods)
    block.fuel = pyo.ConstraintList()
    burns = [
        steps[t]
        * plant.step_hours
        * sum(
            generators.spent(plant.generators[i].diesel_l, model.online[i, t], block.output[i, t])
            for i in model.classes
        )
        for t in model.periods
    ]
    if math.isfinite(plant.tank.yearly_cap_l):
        block.fuel.add(sum(burns) <= block.cap_left)
    for t, burn in enumerate(burns if math.isfinite(plant.tank.capacity_l) else ()):
        before = block.tank[t - 1] if t else block.tank_start
        block.fuel.add(block.tank[t] + burn <= before + block.delivery[t])
        block.fuel.add(block.tank[t] + burn <= plant.tank.capacity_l)


def quota_block(block: pyo.Block, plant: Plant, steps: Sequence[int]) -> None:
    """Deferrable power draws down the quota. Bounds on both carry the window and the cap."""
    periods = block.model().periods
    block.power, block.left, block.missed = flow(periods), flow(periods), flow(periods)
    block.added = pyo.Var(periods)  # data

    @block.Constraint(periods)
    def draws_down(b: pyo.Block, t: int) -> pyo.Expression:
        drawn = b.power[t] * steps[t] * plant.step_hours + b.missed[t]
        return b.left[t] == (b.left[t - 1] if t else 0) + b.added[t] - drawn


def add_power_balance(block: pyo.Block, plant: Plant) -> None:
    """Supply meets the load, less what is shed. The surplus is curtailed or dumped."""
    model = block.model()
    block.load_classes = pyo.RangeSet(0, len(plant.load_shares) - 1)
    block.firm, block.renewable = pyo.Var(model.periods), pyo.Var(model.periods)  # data
    block.shed = flow(block.load_classes, model.periods)
    block.bought, block.sold = flow(model.periods), flow(model.periods)

    @block.Constraint(model.periods)
    def power_balance(b: pyo.Block, t: int) -> pyo.Expression:
        supply = sum(b.output[i, t] for i in model.classes) + b.renewable[t] + b.battery[t]
        shed = sum(b.shed[rank, t] for rank in b.load_classes)
        return supply + b.bought[t] - b.sold[t] + shed >= b.firm[t] + b.deferrable.power[t]


def add_dumping(block: pyo.Block) -> None:
    """The surplus that curtailing all wind and sun would leave."""
    model = block.model()
    block.dumped = flow(model.periods)

    @block.Constraint(model.periods)
    def dumping(b: pyo.Block, t: int) -> pyo.Expression:
        supply = sum(b.output[i, t] for i in model.classes) + b.battery[t] + b.bought[t] - b.sold[t]
        return b.dumped[t] >= supply - b.firm[t] - b.deferrable.power[t]


def add_direction(block: pyo.Block, plant: Plant) -> None:
    """A binary for each period, so that the plan wastes energy in no way that the plant cannot.

    The battery either charges or discharges, never discharges into the dump load, and no power is
    bought to be dumped.
    """
    periods, rated_kw = block.model().periods, plant.battery.power_kw
    if not hasattr(block, "dumped"):
        add_dumping(block)
    block.charging, block.direction = pyo.Var(periods, within=pyo.Binary), pyo.ConstraintList()
    for t, charging in block.charging.items():
        block.direction.add(block.charge[t] <= rated_kw * charging)
        block.direction.add(block.discharge[t] <= rated_kw * (1 - charging))
        block.direction.add(block.dumped[t] <= (plant.fleet_kw + plant.tie.import_kw) * charging)
        load = block.firm[t] + block.deferrable.power[t]
        block.direction.add(block.bought[t] <= load + block.charge[t])


def add_peak(block: pyo.Block) -> None:
    """The highest import so far in the month."""
    periods = block.model().periods
    block.peak, block.peak_forgotten = flow(periods), pyo.Var(periods)  # the second is data
    block.under_peak = pyo.Constraint(periods, rule=lambda b, t: b.bought[t] <= b.peak[t])

    @block.Constraint(periods)
    def peak_stays(b: pyo.Block, t: int) -> pyo.Expression:
        return b.peak[t] >= (b.peak[t - 1] if t else 0) - b.peak_forgotten[t]


def add_heat_balance(block: pyo.Block, plant: Plant) -> None:
    """Recovered heat and the boiler meet the heat load. The surplus is vented."""
    model = block.model()
    block.firm_heat = pyo.Var(model.periods)  # data
    block.boiler, block.heat_shed = flow(model.periods), flow(model.periods)

    @block.Constraint(model.periods)
    def heat_balance(b: pyo.Block, t: int) -> pyo.Expression:
        recovered = generators.recovered_heat(plant, [b.output[i, t] for i in model.classes])
        demand = b.firm_heat[t] + b.deferrable_heat.power[t]
        return recovered + b.boiler[t] + b.heat_shed[t] >= demand
