"""From a run's summary to the cost of owning and running the plant for its whole life."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mgenv.case import Case
from mgenv.case.costs import Economics
from mgenv.economics.assets import Asset, Payment, list_assets
from mgenv.economics.money import internal_rate_of_return, payback_years, present_value
from mgenv.economics.years import Yearly, changes_with_age, per_year
from mgenv.errors import InputError

Summary = Mapping[str, Any]


@dataclass(frozen=True)
class Appraisal:
    """A plant's money over the project's life, in the case's currency."""

    npc: float
    """Net present cost."""
    lcoe: float | None
    """NPC over the discounted energy served; None if none is."""
    npc_per_kwh: float | None
    """NPC over the undiscounted energy served."""
    capital: float
    """Spent at the start."""
    co2_kg: float
    """Emitted in the first year."""
    lifetime_co2_kg: float
    """Emitted in all."""
    npc_by_item: dict[str, float]
    """Capital, fixed O&M, replacement, salvage and each running cost. They add up to the NPC."""
    npc_by_asset: dict[str, float]
    """What each asset costs to own, without running costs."""
    life_years: dict[str, float]
    """How long each asset lasts."""
    cash_flows: dict[str, list[float]]
    """Each item's undiscounted cost in year 0, 1, … Income is negative."""

    @property
    def yearly_cost(self) -> NDArray[np.float64]:
        """The cash flows' total, year by year."""
        return np.sum(list(self.cash_flows.values()), axis=0)


@dataclass(frozen=True)
class Returns:
    """What a plant earns by the costs that it avoids. None stands for never, or undefined."""

    saving: float
    """The other plant's NPC less this one's."""
    irr: float | None
    """Internal rate of return of the yearly savings."""
    payback_years: float | None
    """Time until the undiscounted savings have repaid the extra capital for good."""
    present_value_ratio: float | None
    """Present value of the later savings over the extra capital. Above 1, the plant pays."""


def appraise(case: Case, first: Summary, last: Summary | None = None) -> Appraisal:
    """Lifetime figures from the summary of a run, which is scaled to 365 days.

    With load growth or PV fade, `last` is a run of the project's last year (`final_series`), and
    the years between are interpolated.
    """
    economics = case.economics
    if last is None and changes_with_age(case):
        raise InputError("with load_growth or pv_fade, appraise needs the last year's run as well")
    years = per_year(case, first, last or first)
    assets = list_assets(case, {key: float(values.mean()) for key, values in years.items()})
    owning = {name: asset.payments(economics) for name, asset in assets.items()}
    payments = [payment for listed in owning.values() for payment in listed]
    by_item = _by_item([*payments, *_running_payments(economics, years)])
    npc_by_item = {item: _worth(listed, economics) for item, listed in by_item.items()}
    npc = sum(npc_by_item.values())
    served_kwh = years["demand_kwh"] - years["unserved_kwh"]
    return Appraisal(
        npc=npc,
        lcoe=_ratio(npc, present_value(served_kwh, _ends(economics), economics.discount_rate)),
        npc_per_kwh=_ratio(npc, served_kwh.sum()),
        capital=npc_by_item.get("capital", 0.0),
        co2_kg=float(years["co2_kg"][0]),
        lifetime_co2_kg=float(years["co2_kg"].sum()),
        npc_by_item=npc_by_item,
        npc_by_asset={name: _worth(listed, economics) for name, listed in owning.items()},
        life_years={name: asset.life_years for name, asset in assets.items()},
        cash_flows={item: _by_year(listed, economics) for item, listed in by_item.items()},
    )


def returns(plant: Appraisal, instead_of: Appraisal) -> Returns:
    """What building `plant` gains over building the other, such as diesel alone."""
    gains = instead_of.yearly_cost - plant.yearly_cost
    saving, extra_capital = instead_of.npc - plant.npc, plant.capital - instead_of.capital
    return Returns(
        saving=saving,
        irr=internal_rate_of_return(gains) if extra_capital > 0 else None,
        payback_years=payback_years(gains),
        present_value_ratio=_ratio(saving + extra_capital, extra_capital),
    )


def owning_cost(asset: Asset, economics: Economics) -> float:
    """The present cost of buying an asset and keeping it up for the project's life."""
    return _worth(asset.payments(economics), economics)


def lifetime_factor(economics: Economics, fuel: bool = False) -> float:
    """The present cost of paying 1 a year, at today's prices, for fuel or for anything else."""
    prices = _fuel_prices(economics) if fuel else 1.0
    return present_value(prices, _ends(economics), economics.discount_rate)


def _running_payments(economics: Economics, years: Yearly) -> list[Payment]:
    # Wear is left out: a run prices it to guide dispatch, and here it is paid as replacements.
    costs = {
        key.removeprefix("cost_"): values * (_fuel_prices(economics) if "fuel" in key else 1)
        for key, values in years.items()
        if key.startswith("cost_") and key != "cost_wear"
    }
    if economics.certificate_price_per_kwh:
        used_kwh = years["renewable_kwh"] - years["curtailed_kwh"]
        costs["certificates"] = -economics.certificate_price_per_kwh * used_kwh
    return [
        Payment(item, year, amount)
        for item, amounts in costs.items()
        if amounts.any()
        for year, amount in enumerate(amounts.tolist(), start=1)
    ]


def _ends(economics: Economics) -> NDArray[np.int_]:
    return np.arange(1, economics.years + 1)


def _fuel_prices(economics: Economics) -> NDArray[np.floating]:
    return (1.0 + economics.fuel_escalation) ** _ends(economics)


def _by_item(payments: Iterable[Payment]) -> dict[str, list[Payment]]:
    grouped: dict[str, list[Payment]] = {"capital": [Payment("capital", 0, 0.0)]}
    for payment in payments:
        grouped.setdefault(payment.item, []).append(payment)
    return grouped


def _worth(payments: list[Payment], economics: Economics) -> float:
    _, years, amounts = zip(*payments, strict=True)
    return present_value(amounts, years, economics.discount_rate)


def _by_year(payments: list[Payment], economics: Economics) -> list[float]:
    _, years, amounts = zip(*payments, strict=True)
    return np.bincount(np.ceil(years).astype(int), amounts, economics.years + 1).tolist()


def _ratio(numerator: float, denominator: float) -> float | None:
    return float(numerator / denominator) if denominator > 0 else None
