"""Prices over a plant's life. The defaults are round figures for remote sites, in US dollars."""

from typing import Literal, Self

from pydantic import Field, model_validator

from mgenv.case.section import Count, NonNegative, Number, Positive, PositiveShare, Section, Share

_MOST_LOAD_MULTIPLE = 20  # more is surely a percentage, or a load in kW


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


class Part(Section):
    """A part that wears out or fails apart from the rest, such as an inverter or a rotor."""

    share: PositiveShare
    """Its share of the installed price, and of the price of renewal."""
    life_years: Positive | None = None
    """Time to its replacement. Default: that of the rest."""
    failures_per_year: Share = 0
    """Share of it that fails and is replaced each year, as PV modules do."""
    warranty_years: Count = 0
    """The first years, in which failures cost nothing."""


class RenewableCosts(RatedCosts):
    """What PV or wind costs to own."""

    capital_per_kw: NonNegative = 1800
    """Installed price."""
    om_per_kw_year: NonNegative = 45
    """Fixed operation and maintenance."""
    parts: dict[str, Part] = Field({})
    """Parts with lives of their own, by name. `life_years` then holds for the rest."""

    @model_validator(mode="after")
    def _check_parts(self) -> Self:
        if (total := sum(part.share for part in self.parts.values())) > 1 + 1e-9:
            raise ValueError(f"parts: expected shares that add up to at most 1, found {total:g}")
        return self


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
    carbon_price_by_year: tuple[NonNegative, ...] | None = Field(None, min_length=1)
    """The same, year by year; the last one stands. Dispatch sees the first year's."""
    certificate_price_per_kwh: NonNegative = 0
    """Income from each kWh of wind and sun that is not curtailed."""
    load_growth: Number = Field(0, gt=-1, le=1)
    """Yearly rise in the electric load. The series is the first year's."""
    load_by_year: tuple[Positive, ...] | None = Field(None, min_length=1)
    """Multiples of the series, year by year; the last one stands. `load_growth` comes on top."""
    pv_fade: Number = Field(0, ge=0, lt=1)
    """Yearly loss of PV output. Replacement does not restore it."""
    salvage: Literal["linear", "declining", "none"] = "linear"
    """Worth of equipment at the end: by life left, by double declining balance, or nothing."""
    fixed_capital: NonNegative = 0
    """Spent at the start whatever is built, as on site works. It counts towards a budget."""
    closure_cost: NonNegative = 0
    """Spent at the end of the last year, to remove the plant and restore the site."""
    tax_rate: Number = Field(0, ge=0, lt=1)
    """Company tax. Costs and depreciation lower the tax on the mine's other income."""
    depreciation_rate: PositiveShare = 0.2
    """Share of the book value that is written off for tax each year (declining balance)."""

    @property
    def load_multiples(self) -> list[float]:
        """The load in each year of the project, as a multiple of the series."""
        levels = self.by_year(self.load_by_year or (1.0,))
        return [level * (1 + self.load_growth) ** age for age, level in enumerate(levels)]

    @property
    def carbon_prices_per_t(self) -> list[float]:
        """The charge on CO₂ in each year of the project."""
        return self.by_year(self.carbon_price_by_year or (self.carbon_price_per_t,))

    def by_year(self, values: tuple[float, ...]) -> list[float]:
        """A value for each year of the project, with the last one standing."""
        return [values[min(age, len(values) - 1)] for age in range(self.years)]

    @model_validator(mode="after")
    def _check_years(self) -> Self:
        if self.load_by_year and max(self.load_by_year) > _MOST_LOAD_MULTIPLE:
            raise ValueError(
                f"load_by_year: expected multiples of the series, such as 1.29, and at most "
                f"{_MOST_LOAD_MULTIPLE}; found {max(self.load_by_year):g}"
            )
        if self.carbon_price_by_year:
            first = self.carbon_price_by_year[0]
            if self.carbon_price_per_t not in (0, first):
                raise ValueError("give carbon_price_per_t or carbon_price_by_year, not both")
            vars(self)["carbon_price_per_t"] = first  # the one price that dispatch reads
        return self
