"""Prices over a plant's life. The defaults are round figures for remote sites, in US dollars."""

from typing import Literal

from pydantic import Field

from mgenv.case.section import Count, NonNegative, Number, Positive, Section, Share


class RatedCosts(Section):
    """What equipment that is bought by the kW costs to own."""

    capital_per_kw: NonNegative
    """Installed price."""
    replacement_per_kw: NonNegative | None = None
    """Price of renewing it. Default: `capital_per_kw`."""
    om_per_kw_year: NonNegative = 0
    """Fixed operation and maintenance."""
    life_years: Positive = 25
    """Time to replacement."""


class RenewableCosts(RatedCosts):
    """What PV or wind costs to own."""

    capital_per_kw: NonNegative = 1800
    """Installed price."""
    om_per_kw_year: NonNegative = 45
    """Fixed operation and maintenance."""


class BatteryCosts(RatedCosts):
    """What a battery costs to own: power conversion by the kW, and storage by the kWh."""

    capital_per_kw: NonNegative = 300
    """Installed price of the power conversion."""
    capital_per_kwh: NonNegative = 350
    """Installed price of the storage."""
    replacement_per_kwh: NonNegative | None = None
    """Price of new storage, which also prices wear. Default: `capital_per_kwh`."""
    om_per_kwh_year: NonNegative = 0
    """Fixed operation and maintenance of the storage."""
    life_years: Positive = 15
    """Calendar life. Ageing may end the storage's life sooner."""
    life_cycles: Positive | None = None
    """Life in equivalent full cycles, each a charge and a discharge of the nameplate capacity."""

    @property
    def wear_price_per_kwh(self) -> float:
        """The price of using up the whole life of one kWh of storage."""
        given = self.replacement_per_kwh
        return self.capital_per_kwh if given is None else given


class GeneratorCosts(RatedCosts):
    """What a generator costs to own. Running costs are keys of the generator itself."""

    capital_per_kw: NonNegative = 1200
    """Installed price."""
    life_hours: Positive | None = None
    """Running hours to replacement, if they come before `life_years`. Units share the hours."""


class TankCosts(Section):
    """What fuel storage costs to own."""

    capital_per_l: NonNegative = 1.0
    """Installed price."""
    replacement_per_l: NonNegative | None = None
    """Price of renewing it. Default: `capital_per_l`."""
    om_per_l_year: NonNegative = 0
    """Fixed operation and maintenance."""
    life_years: Positive = 25
    """Time to replacement."""


class Economics(Section):
    """The project's horizon and rates. Money is in today's terms, so every rate is real."""

    years: Count = Field(20, ge=1, le=100)
    """Project life."""
    discount_rate: Share = 0.08
    """Real discount rate: 0.08 is 8% a year."""
    fuel_escalation: Number = Field(0, gt=-1, le=1)
    """Yearly rise in the price of every fuel. The first year's price has risen once."""
    carbon_price_per_t: NonNegative = 0
    """Charge on each tonne of CO₂."""
    certificate_price_per_kwh: NonNegative = 0
    """Income from each kWh of wind and sun that is not curtailed."""
    load_growth: Number = Field(0, gt=-1, le=1)
    """Yearly rise in the electric load. The series is the first year's."""
    pv_fade: Number = Field(0, ge=0, lt=1)
    """Yearly loss of PV output. Replacement does not restore it."""
    salvage: Literal["linear", "declining", "none"] = "linear"
    """Worth of equipment at the end: by life left, by double declining balance, or nothing."""
