"""Generator classes and what they burn."""

from typing import Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from mgenv.case.costs import GeneratorCosts, TankCosts
from mgenv.case.dynamics import Governor, is_stable
from mgenv.case.engines import (
    Curve,
    EngineDerating,
    FuelLine,
    Maintenance,
    check_fuel,
    check_loads,
    fit_line,
)
from mgenv.case.section import Count, NonNegative, Number, Positive, PositiveShare, Section, Share

DIESEL = "diesel"
DIESEL_KWH_PER_L = 9.96  # lower heating value: 42.7 MJ/kg at 0.84 kg/L
KWH_PER_GJ = 1e6 / 3600


class Generator(Section):
    """A class of identical units. Every cost and limit is for one unit."""

    rated_kw: Positive
    """Rating."""
    count: Count = 1
    """Units installed."""
    min_load: Share = 0
    """Least output while running, as a share of the rating."""
    max_load: PositiveShare = 1
    """Most output, as a share of the rating."""
    fuel: str = DIESEL
    """`diesel`, from the tank, or a name under `other_fuels`."""
    fuel_l_per_kwh: NonNegative = 0.25
    """Diesel burnt for each kWh."""
    no_load_l_per_h: NonNegative = 0
    """Diesel burnt by running at all."""
    efficiency: PositiveShare = 0.35
    """Other fuels: power over fuel energy, on the lower heating value."""
    fuel_curve: Curve = ()
    """`[share of the rating, fuel]` pairs, in place of the three keys above. Diesel is in L/h, and
    any other fuel in kW on its lower heating value. A straight line is fitted to them."""
    efficiency_curve: Curve = ()
    """The same as `[share of the rating, efficiency]` pairs, on the lower heating value."""
    derating: EngineDerating | None = None
    """Output lost to altitude and heat."""
    auxiliary_kw: NonNegative = 0
    """Fans and pumps of a running unit. Its output is reported net of them."""
    maintenance: Maintenance | None = None
    """Planned outages by running hours."""
    heat_kw_per_kw: NonNegative = 0
    """Heat recovered for each kW of power."""
    om_per_kwh: NonNegative = 0
    """Maintenance by energy."""
    om_per_h: NonNegative = 0
    """Maintenance by running hour."""
    quadratic_cost_per_kw2_h: NonNegative = 0
    """Cost an hour for each kW² of output. The MILP's nine tangents understate it a little."""
    pollutant_cost_per_kwh: NonNegative = 0
    """Charges on NOx, SO₂ and the like."""
    start_cost: NonNegative = 0
    """Cost of a start."""
    stop_cost: NonNegative = 0
    """Cost of a shut-down."""
    start_delay_minutes: NonNegative = 0
    """From the start order to taking load, rounded to the nearest step."""
    min_up_minutes: NonNegative = 0
    """Least time online, rounded up to whole steps."""
    min_down_minutes: NonNegative = 0
    """Least time from a stop to the next start order, rounded up to whole steps."""
    ramp_pu_per_minute: Positive | None = None
    """Fastest change of set point, as a share of the rating."""
    online_at_start: Count = 0
    """Units already running when a run begins."""
    minutes_in_state_at_start: NonNegative | None = None
    """How long the units have been on or off by then. Default: long enough to switch."""
    inertia_s: NonNegative = 4
    """Inertia constant H. A high-speed set has 0.35 to 1.5 s."""
    governor: Governor | None = None
    """The standard diesel governor, DEGOV, in place of the ramp that the next two keys give."""
    governor_pu_per_s: NonNegative = 0.15
    """Governor ramp after a contingency."""
    dead_time_s: NonNegative = 0
    """Wait before the governor moves."""
    reserve_pu: Share = 1
    """Most that the governor adds or removes."""
    costs: GeneratorCosts = GeneratorCosts()
    """Prices over the project's life."""

    @property
    def fuel_points(self) -> list[tuple[float, float]]:
        """The data sheet's curve as `(kW, fuel an hour)`, in the units of `FuelLine`."""
        kwh_per_unit = DIESEL_KWH_PER_L if self.fuel == DIESEL else 1.0
        return [(load * self.rated_kw, fuel) for load, fuel in self.fuel_curve] or [
            (load * self.rated_kw, load * self.rated_kw / efficiency / kwh_per_unit)
            for load, efficiency in self.efficiency_curve
        ]

    @property
    def fuel_line(self) -> FuelLine:
        """One unit's fuel against its net output: the auxiliaries' share is burnt by the hour."""
        if points := self.fuel_points:
            line = fit_line(points)
        elif self.fuel == DIESEL:
            line = FuelLine(self.fuel_l_per_kwh, self.no_load_l_per_h)
        else:
            line = FuelLine(1 / self.efficiency, 0.0)
        return FuelLine(line.per_kwh, line.at(self.auxiliary_kw))

    @property
    def degov(self) -> Governor | None:
        """The governor, unless it is a ramp."""
        return self.governor if self.governor and self.governor.model == "degov" else None

    @property
    def least_kw(self) -> float:
        """One running unit's least output, net of its auxiliaries."""
        return max(self.min_load * self.rated_kw - self.auxiliary_kw, 0.0)

    def available_kw(self, air_c: Any = None) -> Any:
        """One unit's most net output at these air temperatures, or in cool air.

        It is never taken below the minimum load.
        """
        gross_kw = self.max_load * self.rated_kw
        if derating := self.derating:
            gross_kw *= derating.share
        if air_c is None:
            return max(gross_kw - self.auxiliary_kw, self.least_kw)
        hot_c, share_per_c = (derating.hot_c, derating.share_per_c) if derating else (0.0, 0.0)
        gross_kw *= 1 - share_per_c * np.maximum(np.asarray(air_c) - hot_c, 0)
        return np.maximum(gross_kw - self.auxiliary_kw, self.least_kw)

    @model_validator(mode="after")
    def _check_governor(self) -> Self:
        if self.degov and self.degov.max_torque_pu < self.max_load:
            raise ValueError("expected max_load ≤ governor.max_torque_pu")
        if self.degov and not is_stable(self.degov, self.inertia_s):
            raise ValueError(
                f"this governor hunts with inertia_s = {self.inertia_s:g}: "
                "check the inertia, lower governor.k, or shorten governor.delay_s"
            )
        return self

    @model_validator(mode="after")
    def _check_curve(self) -> Self:
        if self.fuel_curve and self.efficiency_curve:
            raise ValueError("expected fuel_curve or efficiency_curve, not both")
        if not (curve := self.fuel_curve or self.efficiency_curve):
            return self
        key = "fuel_curve" if self.fuel_curve else "efficiency_curve"
        check_loads(key, curve)
        if not all(0 < efficiency <= 1 for _, efficiency in self.efficiency_curve):
            raise ValueError(f"{key}: expected efficiencies such as 0.41, above 0, not in percent")
        check_fuel(key, self.fuel_points)
        output_kw, fuel = self.fuel_points[-1]
        if output_kw > fuel * (DIESEL_KWH_PER_L if self.fuel == DIESEL else 1) * (1 + 1e-9):
            unit = "L/h" if self.fuel == DIESEL else "kW of fuel"
            raise ValueError(
                f"{key}: {fuel:g} {unit} cannot make {output_kw:g} kW; expected one unit's {unit}"
            )
        return self

    @model_validator(mode="after")
    def _check(self) -> Self:
        share = self.max_load * (self.derating.share if self.derating else 1)
        if self.auxiliary_kw >= share * self.rated_kw:
            raise ValueError("auxiliary_kw: expected less than the unit's output")
        if share < self.min_load <= self.max_load:
            raise ValueError("derating.share leaves less than min_load")
        self._require_order("min_load", "max_load")
        self._require_order("online_at_start", "count")
        if self.fuel != DIESEL and self.no_load_l_per_h:
            raise ValueError(f"no_load_l_per_h is diesel; for {self.fuel} use efficiency_curve")
        return self


class Fuel(Section):
    """Diesel: its price, the tank and the deliveries."""

    price_per_l: NonNegative = 1.0
    """Delivered price."""
    co2_kg_per_l: NonNegative = 2.68
    """Emissions."""
    tank_l: NonNegative | None = None
    """Storage. Without it there is no limit."""
    initial_share: Share = 1
    """How full the tank is when a run begins."""
    delivery_days: Positive | None = None
    """Time between deliveries. Without it the tank is never refilled."""
    delivery_l: Positive | None = None
    """Most that one delivery brings. Default: enough to fill the tank."""
    late_probability: Share = 0
    """Chance that a delivery is late."""
    late_days: Positive = 2
    """Mean delay of a late delivery."""
    reserve_days: NonNegative = 0
    """Days of fuel that should stay in the tank. A limit in sizing; reported in a run."""
    reserve_of: Literal["use", "load"] = "use"
    """What those days are of: the plant's own mean use, or the whole mean load on diesel."""
    yearly_cap_l: NonNegative | None = None
    """Most diesel burnt in each 365 days of a run. At the cap, diesel units stop."""
    costs: TankCosts = TankCosts()
    """Prices over the project's life."""


class OtherFuel(Section):
    """A fuel with no storage limit, such as piped gas, measured by its energy."""

    price_per_kwh: NonNegative | None = None
    """Price of a kWh of fuel, as sold. Give this or `price_per_gj`."""
    price_per_gj: NonNegative | None = None
    """Price of a GJ of fuel, as sold."""
    co2_kg_per_kwh: NonNegative = 0
    """Emissions from a kWh of fuel, as sold."""
    co2_kg_per_gj: NonNegative | None = None
    """The same for a GJ, in place of the key above."""
    hhv_per_lhv: Number = Field(1, ge=1, le=1.3)
    """Energy as sold over its lower heating value. Natural gas is sold on the higher: 1.108."""

    @property
    def price_per_lhv_kwh(self) -> float:
        """The price of a kWh on the lower heating value, which efficiencies refer to."""
        return self._on_lower_value(self.price_per_kwh or 0.0, self.price_per_gj)

    @property
    def co2_kg_per_lhv_kwh(self) -> float:
        """The emissions of a kWh on the lower heating value."""
        return self._on_lower_value(self.co2_kg_per_kwh, self.co2_kg_per_gj)

    def _on_lower_value(self, per_kwh: float, per_gj: float | None) -> float:
        return (per_kwh if per_gj is None else per_gj / KWH_PER_GJ) * self.hhv_per_lhv

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.price_per_kwh is None) == (self.price_per_gj is None):
            raise ValueError("expected one of price_per_kwh and price_per_gj")
        if self.co2_kg_per_kwh and self.co2_kg_per_gj is not None:
            raise ValueError("expected co2_kg_per_kwh or co2_kg_per_gj, not both")
        return self
