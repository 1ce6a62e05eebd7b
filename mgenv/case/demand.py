"""Load classes, heat and the tie line."""

from typing import Literal, Self

from pydantic import Field, model_validator

from mgenv.case.section import NonNegative, Number, PositiveShare, Section, Share
from mgenv.case.sources import Source

_HOURS_A_DAY = 24


class LoadClass(Section):
    """A part of the load."""

    share: Share = 0
    """Share of the load's energy."""
    shed_price_per_kwh: NonNegative | None = None
    """Cost of not serving it. Default: the case's `shed_price_per_kwh`."""
    shape: Literal["flat"] | tuple[NonNegative, ...] | None = None
    """`flat`, or 24 hourly weights from midnight: its share of the mean load then keeps this shape,
    as far as the load allows. Default: it follows what the classes with a shape leave."""

    @property
    def by_hour(self) -> tuple[float, ...]:
        """The weights of `shape`."""
        return self.shape if isinstance(self.shape, tuple) else (1.0,) * _HOURS_A_DAY

    @model_validator(mode="after")
    def _check_shape(self) -> Self:
        if len(self.by_hour) != _HOURS_A_DAY or not any(self.by_hour):
            raise ValueError("shape: expected `flat`, or 24 hourly weights that are not all 0")
        return self


class Flexible(Section):
    """Demand that may be served at any time in a daily window."""

    share: Number = Field(0, ge=0, lt=1)
    """Share of each day's energy that is its quota."""
    from_hour: Number = Field(0, ge=0, lt=24)
    """The window opens."""
    to_hour: Number = Field(24, gt=0, le=24)
    """The window closes."""
    max_kw: NonNegative | None = None
    """Power cap. Default: twice what the day's quota needs if spread evenly."""

    @model_validator(mode="after")
    def _check_window(self) -> Self:
        if self.from_hour >= self.to_hour:
            raise ValueError("expected from_hour < to_hour: a window lies within one day")
        return self


class DeferrableClass(Flexible):
    """Load that may be served at any time in a daily window."""

    shed_price_per_kwh: NonNegative | None = None
    """Cost of missing the quota. Default: the case's `shed_price_per_kwh`."""


class LoadClasses(Section):
    """The load by priority. Non-critical is shed first, then deferrable, process and critical."""

    critical: LoadClass = LoadClass()
    """Ventilation, dewatering, safety."""
    process: LoadClass = LoadClass()
    """Crushing and grinding."""
    deferrable: DeferrableClass = DeferrableClass()
    """Pumping to storage, scheduled charging."""
    non_critical: LoadClass = LoadClass()
    """Offices and workshops."""

    @property
    def in_shedding_order(self) -> dict[str, LoadClass | DeferrableClass]:
        """The classes, first to be shed first."""
        return {name: getattr(self, name) for name in SHEDDING_ORDER}

    @model_validator(mode="after")
    def _check_shares(self) -> Self:
        total = sum(part.share for part in self.in_shedding_order.values())
        if abs(total - 1) > 1e-9:
            raise ValueError(f"expected shares that add up to 1, found {total:g}")
        firm = self.critical, self.process, self.non_critical
        if not any(part.share and part.shape is None for part in firm):
            raise ValueError(
                "leave `shape` off one class with a share, to take the rest of the load"
            )
        return self


SHEDDING_ORDER = ("non_critical", "deferrable", "process", "critical")


class Heat(Section):
    """A thermal load, served by recovered heat first and then by a boiler."""

    load: Source
    """Heat demand."""
    boiler_kw: NonNegative | None = None
    """The boiler's rating. Without it there is no limit."""
    boiler_fuel: str
    """A name under `other_fuels`."""
    boiler_efficiency: PositiveShare = 0.85
    """Heat over fuel energy."""
    shed_price_per_kwh: NonNegative = 2
    """Cost of heat not served."""
    deferrable: Flexible = Flexible()
    """Demand response in heat."""


class TieLine(Section):
    """A line to a neighbour. It brings power, but no inertia and no reserve."""

    import_kw: NonNegative
    """Most power in."""
    export_kw: NonNegative = 0
    """Most power out."""
    import_price: Source
    """Price of a kWh bought."""
    export_price: Source | None = None
    """Price of a kWh sold; never above the import price. Default: nothing."""
    peak_charge_per_kw_month: NonNegative = 0
    """Charge on the highest import in each twelfth of a year. Part of one pays that part."""
    co2_kg_per_kwh: NonNegative = 0
    """Emissions of imported power."""
