"""Giving the dispatch MILP its data and prices."""

import math
from collections.abc import Sequence

import numpy as np
import pyomo.environ as pyo

from mgenv.plant.build_fleet import typical_cost_per_kwh
from mgenv.plant.parameters import DEFERRABLE, NO_RULE, TABLE_PV_POINTS, TABLE_RULE, Plant
from mgenv.plant.state import State
from mgenv.plant.tie import billing_steps, peak_price_per_kw
from planners.dispatch.horizon import Horizon, QuotaPlan, units_within_reach
from planners.dispatch.model import build_model
from planners.dispatch.reserves import Trips
from planners.dispatch.wear import wear_layers
from planners.solver import Program

Numbers = np.ndarray | float

# The shield never trades security or load for fuel, and serves load before it is secure. These
# multiples of a kWh's usual cost make the plan do the same.
_EXPOSURE_PENALTY, _SHEDDING_PENALTY = 2_000, 8_000
_PROBLEMS_KEPT = 4
_TIE_BREAK = 1e-5  # of a kWh's usual cost: keeps the plan from switching and cycling for nothing


def _trips(plant: Plant, shortcut: Trips) -> Trips:
    if not plant.rule.generator_trip:
        return "none"
    battery_kw = min(plant.battery.power_kw, plant.rule.battery_credit_kw)
    strong = plant.rule.battery_forms_grid and battery_kw >= 2 * max(plant.generators["max_kw"])
    return shortcut if strong else "each"


class Problem:
    """A dispatch MILP over periods of `steps` steps each, built once and posed many times.

    `shortcut` says how to treat generator trips where the battery covers any of them with ease.
    """

    def __init__(
        self, plant: Plant, steps: Sequence[int], scenarios: int = 1, shortcut: Trips = "worst"
    ) -> None:
        self.plant, self.steps = plant, np.array(steps)
        self.firsts = np.cumsum(self.steps) - self.steps
        self.model = build_model(plant, steps, scenarios, _trips(plant, shortcut))
        self.program = Program(self.model)
        self.blocks = list(self.model.scenarios.values())
        self._layer_widths = wear_layers(plant)[0]
        self._usual_cost = typical_cost_per_kwh(plant)

    def pose(
        self,
        state: State,
        futures: Sequence[tuple[float, Horizon]],
        whole_periods: int,
        stored_price: float,
    ) -> None:
        """Start from `state`, with a probability and a horizon for each scenario.

        Commitment is relaxed after `whole_periods`. Periods past the horizon's end cost nothing.
        Each kWh that the battery could still deliver at the end is worth `stored_price`.
        """
        self.length = len(futures[0][1].firm_kw)
        self.periods = int((self.firsts < self.length).sum())
        self.hours = np.clip(self.length - self.firsts, 0, self.steps) * self.plant.step_hours
        self.probabilities = [probability for probability, _ in futures]
        self.true_prices: list[tuple[pyo.Var, np.ndarray]] = []
        self.end_prices: list[tuple[pyo.Var, np.ndarray]] = []
        self.already_paid = 0.0  # the constant by which the objective exceeds the cost to come
        self._pose_commitment(state, whole_periods)
        for block, (probability, horizon) in zip(self.blocks, futures, strict=True):
            self._pose_supply(block, state, horizon, probability)
            self._pose_battery(block, state, horizon, probability, stored_price)
            self._pose_demand(block, horizon, probability)
            if self.plant.has_heat:
                self._pose_heat(block, horizon, probability)
            if self.plant.rule.kind != NO_RULE:
                self._pose_security(block, horizon, probability)

    def start_from_layers(self, state: State, layers_kwh: np.ndarray) -> None:
        """Go on with the open cycles of an earlier plan, as nearly as the state of charge allows."""
        battery = self.plant.battery
        capacity_kwh = battery.energy_kwh * state.health
        widths_kwh = capacity_kwh * (battery.soc_max - battery.soc_min) * self._layer_widths
        layers_kwh = np.clip(layers_kwh, 0, widths_kwh)
        slack_kwh = abs(capacity_kwh * (state.soc - battery.soc_min) - layers_kwh.sum()) + 1e-6
        for block in self.blocks:
            self.program.bound(
                block.layer_start,
                np.maximum(layers_kwh - slack_kwh, 0),
                np.minimum(layers_kwh + slack_kwh, widths_kwh),
            )

    def _sum(self, by_step: np.ndarray) -> np.ndarray:
        padded = np.zeros((*by_step.shape[:-1], self.steps.sum()))
        padded[..., : self.length] = by_step
        return np.add.reduceat(padded, self.firsts, axis=-1)

    def _mean(self, by_step: np.ndarray) -> np.ndarray:
        return self._sum(by_step) / np.clip(self.length - self.firsts, 1, self.steps)

    def _last(self, by_step: np.ndarray) -> np.ndarray:
        return by_step[..., np.minimum(self.firsts + self.steps, self.length) - 1]

    def _price(
        self, variable: pyo.Var, weight: Numbers, price: Numbers, penalty: Numbers = 0.0
    ) -> None:
        """Price a variable of every period. The penalty steers the plan, and is never reported."""
        self.program.price(variable, weight * (price + penalty * self._usual_cost))
        self.true_prices.append((variable, np.asarray(weight * price)))

    def _price_at_end(self, variable: pyo.Var, price: Numbers, already_paid: float) -> None:
        self.program.price(variable, price)
        self.end_prices.append((variable, np.asarray(price)))
        self.already_paid += already_paid

    def _pose_commitment(self, state: State, whole_periods: int) -> None:
        model, program, count = self.model, self.program, self.plant.class_count
        generators, fleets = self.plant.generators[:count], state.fleets[:count]
        must, can, arriving = units_within_reach(self.plant, state, int(self.steps.sum()))
        given = np.add.reduceat(arriving, self.firsts, axis=-1)
        given[:, 0] += fleets["online"]
        program.fix(model.given, given)
        program.fix(model.held, must[:, self.firsts])
        program.fix(model.reach, can[:, self.firsts + self.steps - 1])
        program.fix(model.ran, fleets["online"] if state.warm else fleets["ran"])
        program.bound(model.online, 0, generators["count"][:, None])
        too_soon = self.firsts + self.steps <= generators["delay_steps"][:, None]
        too_soon[:, 0] &= not state.warm
        program.bound(model.starts, 0, np.where(too_soon, 0, np.inf))
        counts = self.hours > 0
        nudge = _TIE_BREAK * generators["rated_kw"][:, None]
        self._price(model.starts, counts, generators["start_cost"][:, None], nudge)
        self._price(model.stops, counts, generators["stop_cost"][:, None])
        whole = np.arange(len(self.steps)) < min(whole_periods, self.periods)
        for name in ("online", "running", "chosen"):
            if hasattr(model, name):
                program.set_whole(getattr(model, name), whole)

    def _pose_supply(
        self, block: pyo.Block, state: State, horizon: Horizon, probability: float
    ) -> None:
        program, plant, weights = self.program, self.plant, probability * self.hours
        self._price(block.cost_per_h, weights, 1.0)
        program.fix(block.renewable, self._mean(horizon.pv_kw + horizon.wind_kw))
        ran_kw = state.fleets["output_kw"][: plant.class_count]
        program.bound(block.output_before, *((-np.inf, np.inf) if state.warm else (ran_kw, ran_kw)))
        program.fix(block.tank_start, state.tank_l if math.isfinite(state.tank_l) else 0)
        program.fix(block.cap_left, state.cap_left_l if math.isfinite(state.cap_left_l) else 0)
        program.fix(
            block.delivery,
            self._sum(horizon.delivery_l) + (self.hours == 0) * min(plant.tank.capacity_l, 1e9),
        )
        program.bound(block.bought, 0, self._mean(horizon.import_kw))
        program.bound(block.sold, 0, self._mean(horizon.export_kw))
        self._price(block.bought, weights, self._mean(horizon.import_price), _TIE_BREAK)
        self._price(block.sold, weights, -self._mean(horizon.export_price))
        if plant.tie.peak_charge_per_kw:
            period = state.step // billing_steps(plant)
            paid_kw = state.peak_import_kw if period == state.billing_period else 0.0
            price = probability * peak_price_per_kw(plant, state, period)
            program.bound(block.peak, paid_kw, np.inf)
            self._price_at_end(block.peak, price, price * paid_kw)

    def _pose_battery(
        self,
        block: pyo.Block,
        state: State,
        horizon: Horizon,
        probability: float,
        stored_price: float,
    ) -> None:
        program, battery = self.program, self.plant.battery
        capacity_kwh = battery.energy_kwh * state.health
        usable_kwh = capacity_kwh * (battery.soc_max - battery.soc_min)
        stored_kwh = capacity_kwh * (state.soc - battery.soc_min)
        program.fix(block.stored_start, stored_kwh)
        program.fix(block.rating, self._mean(horizon.battery_kw))
        program.bound(block.layer_start, 0, usable_kwh * self._layer_widths)
        retained = battery.retention**self.steps
        program.bound(block.layer, 0, usable_kwh * self._layer_widths[:, None] * retained)
        self._price(block.layer_out, probability * self.hours, 0.0, _TIE_BREAK)
        value = probability * stored_price * battery.discharge_efficiency
        is_last = np.arange(len(self.steps)) == self.periods - 1
        self._price_at_end(block.stored, -value * is_last, -value * stored_kwh)
        if self.plant.rule.kind != NO_RULE:
            program.fix(block.usable, usable_kwh)

    def _pose_demand(self, block: pyo.Block, horizon: Horizon, probability: float) -> None:
        plant, firm_kw = self.plant, self._mean(horizon.firm_kw)
        shares, prices = np.array(plant.load_shares), np.array(plant.shed_prices)
        shares[DEFERRABLE] = 0  # it is shed by missing the quota
        self.program.fix(block.firm, firm_kw)
        self.program.bound(block.shed, 0, np.outer(shares / shares.sum(), firm_kw))
        penalties = _SHEDDING_PENALTY * (1 + np.arange(len(prices)) / 10)
        self._price(block.shed, probability * self.hours, prices[:, None], penalties[:, None])
        self._pose_quota(block.deferrable, horizon.deferrable)
        self._price(block.deferrable.missed, probability, prices[DEFERRABLE], penalties[DEFERRABLE])

    def _pose_quota(self, block: pyo.Block, quota: QuotaPlan) -> None:
        most_left_kwh = self._last(quota.most_left_kwh)
        most_left_kwh[self.periods - 1 :] = quota.even_left_kwh[-1]
        self.program.fix(block.added, self._sum(quota.added_kwh))
        self.program.bound(block.power, 0, self._sum(quota.max_kw) / self.steps)
        self.program.bound(block.left, 0, most_left_kwh)

    def _pose_heat(self, block: pyo.Block, horizon: Horizon, probability: float) -> None:
        program, boiler, weights = self.program, self.plant.boiler, probability * self.hours
        program.fix(block.firm_heat, self._mean(horizon.firm_heat_kw))
        program.bound(block.boiler, 0, boiler.capacity_kw)
        carbon_cost = boiler.co2_kg_per_kwh * self.plant.carbon_price_per_kg
        self._price(block.boiler, weights, boiler.fuel_cost_per_kwh + carbon_cost)
        self._price(block.heat_shed, weights, boiler.shed_price_per_kwh, _SHEDDING_PENALTY)
        self._pose_quota(block.deferrable_heat, horizon.deferrable_heat)
        self._price(
            block.deferrable_heat.missed, probability, boiler.shed_price_per_kwh, _SHEDDING_PENALTY
        )

    def _pose_security(self, block: pyo.Block, horizon: Horizon, probability: float) -> None:
        rule = self.plant.rule
        usable_kw = (
            horizon.firm_kw + horizon.deferrable.max_kw + horizon.battery_kw + horizon.export_kw
        )
        losses_kw = [
            np.minimum(available_kw, usable_kw) - (1 - share) * available_kw
            for available_kw, share in (
                (horizon.wind_kw, rule.wind_loss),
                (horizon.pv_kw, rule.pv_loss),
            )
        ]
        self.program.fix(
            block.weather_loss, self._mean(np.maximum(np.maximum(*losses_kw), rule.least_kw))
        )
        self._price(block.exposed, probability * self.hours, 0.0, _EXPOSURE_PENALTY)
        if rule.kind == TABLE_RULE:
            self._pose_table(block, self._mean(horizon.pv_kw))

    def _pose_table(self, block: pyo.Block, pv_kw: np.ndarray) -> None:
        position = np.clip(pv_kw / (self.plant.pv_kw or np.inf), 0, 1) * (TABLE_PV_POINTS - 1)
        weights = np.maximum(1 - abs(position[:, None] - np.arange(TABLE_PV_POINTS)), 0)
        table = np.asarray(self.plant.reserve_table_kw)[:, : len(self.model.combinations)]
        needs_kw = np.einsum("dcpk,tp->dckt", table, weights)
        self.program.set_coefficients(block.needed, block.blend, needs_kw)


_built: dict[tuple[object, ...], Problem] = {}


def problem_for(
    plant: Plant, steps: Sequence[int], scenarios: int = 1, shortcut: Trips = "worst"
) -> Problem:
    """A `Problem`, reused if it was among the last few asked for: building one takes seconds."""
    key = np.asarray(plant).tobytes(), tuple(steps), scenarios, shortcut
    problem = _built.pop(key, None) or Problem(plant, steps, scenarios, shortcut)
    _built[key] = problem
    for stale in list(_built)[:-_PROBLEMS_KEPT]:
        del _built[stale]
    return problem
