"""What a planner may change, and the limits that a design must keep."""

from typing import Any, Literal, Self

from pydantic import Field, model_validator

from mgenv.case.section import Count, NonNegative, Positive, Section, Share


class Range(Section):
    """The sizes on offer: `min`, then whole steps from there up to `max`."""

    min: NonNegative = 0
    """Least size."""
    max: NonNegative | None = None
    """Greatest size. Default: scaled to the peak load."""
    step: Positive | None = None
    """The size of one unit. Default: 1 for a count, else a round figure under 1% of the peak."""
    fixed: bool = False
    """Keep the size that the case gives, whatever the other keys say."""

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        if self.max is not None:
            self._require_order("min", "max")
        return self


def _require_whole(key: str, offer: Range) -> None:
    if any(value % 1 for value in (offer.min, offer.max or 0, offer.step or 1)):
        raise ValueError(f"{key}: expected whole numbers")


class GeneratorRanges(Section):
    """What may change in a generator class."""

    count: Range = Range()
    """Units installed."""
    rated_kw: Range | None = None
    """Their rating; no-load fuel and costs for each unit scale with it. Default: as it is."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        _require_whole("count", self.count)
        if self.rated_kw and not self.rated_kw.fixed and self.rated_kw.min == 0:
            raise ValueError("rated_kw: expected a `min` above 0")
        return self


class DesignLimits(Section):
    """What a design must keep to over a simulated year.

    If a run draws over 0.5% of its demand from the battery's first charge, the limits must also
    hold when the series is repeated until the battery drains no further.
    """

    unserved_share: Share = 0
    """Most of the demand that may go unserved when no event happens."""
    insecure_share: Share = 0
    """Most of the time that may break the security rule when no event happens."""
    unforeseen_insecure_share: Share = 0.0002
    """The same under a shield without preview, if larger. 0 if `insecure_share` is given."""
    event_unserved_share: Share = 0.0005
    """Demand that the case's `events` may leave unserved on top of that."""
    event_insecure_share: Share = 0.005
    """Time that they may leave insecure on top of that."""
    c_rate: Positive = 4
    """Most battery power for each kWh of storage."""
    least_c_rate: NonNegative = 0
    """Least battery power for each kWh of storage."""
    budget: NonNegative | None = None
    """Most capital spent at the start."""
    diesel_share: Share | None = None
    """Most of the demand that diesel may make."""
    renewable_share: Share | None = None
    """Least share of the energy served that comes from wind and sun."""
    curtailment: bool = True
    """Whether wind and sun may be thrown away."""
    refill_battery: bool = False
    """Whether each simulated year must end with at least the charge that it began with."""
    spare_units: Count | None = None
    """The generators alone carry every year's peak, derated, with this many of the largest out."""
    passed_share: Share = 0.95
    """Least share of validation years, which the search never saw, that must keep these limits."""

    @model_validator(mode="before")
    @classmethod
    def _respect_a_given_share(cls, given: Any) -> Any:
        if isinstance(given, dict) and "insecure_share" in given:
            return {"unforeseen_insecure_share": 0} | given
        return given

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        self._require_order("least_c_rate", "c_rate")
        return self


class Swarm(Section):
    """The particle swarm."""

    first_inertia: Share = 0.7
    """Share of its velocity that a particle keeps at the first move."""
    last_inertia: Share = 0.1
    """The same at the last move. Make the two equal for a fixed inertia."""


class YearMilp(Section):
    """Sizing and dispatch as one problem over the whole series."""

    step_minutes: Literal[5, 10, 15, 20, 30, 60] = 15
    """A finer series is averaged to this step."""
    gap: Positive = Field(0.001, le=1)
    """Stop when the cost is within this share of its lower bound."""
    seconds: Positive = 300
    """Stop after this long, and report the gap reached. With no plant by then, it is an error."""
    refill_battery: bool = True
    """Whether the battery must end with the charge that it began with."""


class Sizing(Section):
    """The search. It sizes the assets that the case has, and adds no other kind."""

    pv_kw: Range = Range()
    """PV rating."""
    wind_kw: Range = Range()
    """Wind rating."""
    battery_kw: Range = Range()
    """Battery power."""
    battery_kwh: Range = Range()
    """Battery energy."""
    generators: dict[str, GeneratorRanges] = Field({})
    """Generator classes by name."""
    condensers: Range = Range()
    """Synchronous condensers installed."""
    tank_l: Range = Range()
    """Diesel storage, if the case has a tank. A design gets the least that keeps its reserve."""
    limits: DesignLimits = DesignLimits()
    """What a design must keep to. The fuel reserve is `fuel.reserve_days`."""
    pick: Literal["balanced", "cheapest", "cleanest"] = "balanced"
    """Which design of a front is recommended, when the command names none."""
    evaluations: Count = Field(2000, ge=1)
    """Designs that a search tries when the command names no number."""
    population: Count | None = Field(None, ge=4)
    """Designs in a generation. Default: about the root of the evaluations, from 10 to 100."""
    typical_days: Count = Field(8, ge=1)
    """Days that stand for the series in a plan. Up to three extreme days join them."""
    refinements: Count | None = None
    """Most designs for one search on the whole series.

    Default: ten times the root of the evaluations, and at most the evaluations.
    """
    design_years: Count | None = Field(None, ge=1, le=1000)
    """Other years that a design is sized for. Default: 32, or 12 if the series is under a year."""
    validation_years: Count | None = Field(None, ge=1, le=1000)
    """Years, which the search never saw, that it must then pass. Default: 60, or 20 likewise."""
    swarm: Swarm = Swarm()
    """Settings of `pso`."""
    milp: YearMilp = YearMilp()
    """Settings of `milp`."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        _require_whole("condensers", self.condensers)
        return self
