"""The reward: a step's weighted cost, negated and scaled, with optional shaping."""

from mgenv.compiling import compiled
from mgenv.envs.wiring import Wiring
from mgenv.plant.parameters import Plant
from mgenv.plant.state import COST_COUNT, Outcome, State


@compiled
def banked_kwh(plant: Plant, state: State) -> float:
    """The energy in hand: what the battery could deliver, less the quota that is behind time."""
    battery, quota = plant.battery, state.quota
    stored_kwh = (state.soc - battery.soc_min) * battery.energy_kwh * battery.discharge_efficiency
    hours_left = max(quota.closes_step - max(state.step, quota.opens_step), 0) * plant.step_hours
    return stored_kwh - (quota.left_kwh - quota.even_kw * hours_left)


@compiled
def reward_of(
    plant: Plant, wiring: Wiring, outcome: Outcome, net_kw: float, gained_kwh: float
) -> float:
    """Shaping takes off the cost of the net load, which no action changes, and adds a potential."""
    cost = 0.0
    for item in range(COST_COUNT):
        cost += wiring.weights[item] * outcome.costs[item]
    cost -= wiring.shaping_price_per_kwh * (max(net_kw, 0.0) * plant.step_hours + gained_kwh)
    penalty = (
        wiring.insecure_penalty * (not outcome.secure) + wiring.shield_penalty * outcome.shielded
    )
    return -cost * wiring.per_cost - penalty
