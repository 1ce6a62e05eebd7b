"""Generator classes and what they burn."""

from typing import Self

from pydantic import model_validator

from mgenv.case.costs import GeneratorCosts, TankCosts
from mgenv.case.section import Count, NonNegative, Positive, PositiveShare, Section, Share

DIESEL = "diesel"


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
    """Other fuels: power over fuel energy."""
    heat_kw_per_kw: NonNegative = 0
    """Heat recovered for each kW of power."""
    om_per_kwh: NonNegative = 0
    """Maintenance by energy."""
    om_per_h: NonNegative = 0
    """Maintenance by running hour."""
    quadratic_cost_per_kw2_h: NonNegative = 0
    """Cost an hour for each kW² of output."""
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
    """Inertia constant H."""
    governor_pu_per_s: NonNegative = 0.15
    """Governor ramp after a contingency."""
    dead_time_s: NonNegative = 0
    """Wait before the governor moves."""
    reserve_pu: Share = 1
    """Most that the governor adds or removes."""
    costs: GeneratorCosts = GeneratorCosts()
    """Prices over the project's life."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        self._require_order("min_load", "max_load")
        self._require_order("online_at_start", "count")
        if self.fuel != DIESEL and self.no_load_l_per_h:
            raise ValueError(f"no_load_l_per_h is diesel; for {self.fuel} use om_per_h")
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
    """Days of mean use that should stay in the tank. A limit in sizing; reported in a run."""
    yearly_cap_l: NonNegative | None = None
    """Most diesel burnt in each 365 days of a run. At the cap, diesel units stop."""
    costs: TankCosts = TankCosts()
    """Prices over the project's life."""


class OtherFuel(Section):
    """A fuel with no storage limit, such as piped gas, measured by its energy."""

    price_per_kwh: NonNegative
    """Price of a kWh of fuel."""
    co2_kg_per_kwh: NonNegative = 0
    """Emissions from a kWh of fuel."""
