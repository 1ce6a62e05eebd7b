"""Prices over a plant's life. The defaults are round figures for remote sites, in US dollars."""

from mgenv.case.section import NonNegative, Positive, Section


class RenewableCosts(Section):
    """What PV or wind costs to own."""

    capital_per_kw: NonNegative = 1800
    """Installed price."""
    om_per_kw_year: NonNegative = 45
    """Fixed operation and maintenance."""
    life_years: Positive = 25
    """Time to replacement."""


class BatteryCosts(Section):
    """What a battery costs to own."""

    capital_per_kw: NonNegative = 300
    """Installed price of the power conversion."""
    capital_per_kwh: NonNegative = 350
    """Installed price of the storage."""
    replacement_per_kwh: NonNegative | None = None
    """Price of new storage, which also prices wear. Default: `capital_per_kwh`."""
    life_years: Positive = 15
    """Calendar life."""

    @property
    def wear_price_per_kwh(self) -> float:
        """The price of using up the whole life of one kWh of storage."""
        given = self.replacement_per_kwh
        return self.capital_per_kwh if given is None else given


class GeneratorCosts(Section):
    """What a generator costs to own. Running costs are keys of the generator itself."""

    capital_per_kw: NonNegative = 1200
    """Installed price."""


class TankCosts(Section):
    """What fuel storage costs to own."""

    capital_per_l: NonNegative = 1.0
    """Installed price."""


class Economics(Section):
    """The project's horizon and rates."""

    years: int = 20
    """Project life."""
    discount_rate: NonNegative = 0.08
    """Real discount rate."""
    carbon_price_per_t: NonNegative = 0
    """Charge on each tonne of CO₂."""
