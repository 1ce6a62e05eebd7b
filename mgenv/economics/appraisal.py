"""From a run's summary to the cost of owning and running the plant for its whole life."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mgenv.case import Case
from mgenv.case.costs import Economics
from mgenv.economics.assets import Asset, Payment, list_assets
from mgenv.economics.money import internal_rate_of_return, payback_years, present_value
from mgenv.economics.tax import with_tax
from mgenv.economics.years import Yearly, per_year, simulated_years
from mgenv.errors import InputError
from mgenv.plant.build.site import build_plant

Summary = Mapping[str, Any]

LARGE_SALVAGE_SHARE = 0.05
"""Of the NPC: above this, a headline says how much of it rests on salvage."""


@dataclass(frozen=True)
class Appraisal:
    """A plant's money over the project's life, in the case's currency, as `appraise` gives it.

    Examples
    --------
    >>> from mgenv import Case, simulate
    >>> case = Case.from_dict({"load": 100, "generators": {"diesel": {"rated_kw": 200}}})
    >>> money = appraise(case, simulate(case, days=1).summary)
    >>> money.yearly_cost[:2].round().tolist()
    [240000.0, 219000.0]
    """

    npc: float
    """Net present cost."""
    lcoe: float | None
    """NPC over the discounted energy served, without condensers' losses; None if none is."""
    npc_per_kwh: float | None
    """NPC over the undiscounted energy served."""
    capital: float
    """Spent at the start."""
    co2_kg: float
    """Emitted in the first year."""
    lifetime_co2_kg: float
    """Emitted in all."""
    npc_by_item: dict[str, float]
    """Capital, fixed O&M, replacement, salvage, tax and each running cost. They sum to the NPC."""
    npc_by_asset: dict[str, float]
    """What each asset costs to own, without running costs or tax."""
    life_years: dict[str, float]
    """How long each asset lasts."""
    cash_flows: dict[str, list[float]]
    """Each item's undiscounted cost in year 0, 1, … Income is negative."""
    co2_kg_by_year: list[float] = field(default_factory=list)
    """Emitted in year 1, 2, …: the carbon permits that each year needs."""

    @property
    def yearly_cost(self) -> NDArray[np.float64]:
        """The cash flows' total, year by year."""
        return np.sum(list(self.cash_flows.values()), axis=0)

    @property
    def salvage_share(self) -> float:
        """What the equipment's worth at the end takes off, as a share of the NPC."""
        return abs(self.npc_by_item.get("salvage", 0.0) / self.npc) if self.npc else 0.0


@dataclass(frozen=True)
class Returns:
    """What a plant earns by the costs that it avoids. None stands for never, or undefined.

    See Also
    --------
    returns : Works it out from two appraisals, with an example.
    """

    saving: float
    """The other plant's NPC less this one's."""
    irr: float | None
    """Internal rate of return of the yearly savings; the highest, if there are several."""
    payback_years: float | None
    """Time until the undiscounted savings have repaid the extra capital for good."""
    present_value_ratio: float | None
    """Present value of the later savings over the extra capital. Above 1, the plant pays."""


def appraise(case: Case, first: Summary, last: Summary | None = None, *more: Summary) -> Appraisal:
    """A plant's cost over the project's life, from the summaries of its runs.

    An asset lasts the shortest of its calendar life and its life by running hours, by cycles or
    by ageing. One whose life ends with the project's is not replaced. At age a of life L, salvage
    is 1 − a/L of the replacement price if `linear`, and (1 − 2/L)^a of it if `declining`.

    If a run draws over 0.5% of its demand from the battery's first charge, the item `first_charge`
    pays for it at the cheapest generator's price, or else the tie line's, or else that of load not
    served. A plant that burnt and imported nothing first makes it good from what it curtailed.
    Fuel and CO₂ stay as they were simulated.

    Parameters
    ----------
    case : Case
        The plant that was run, with its prices and its `economics`.
    first : mapping
        The summary of a run of the first year. A run of any length is scaled to 365 days.
    last, *more : mapping
        Runs of later years, which are needed if the load or the PV changes over the project's
        life: one for each further series of `series_by_year`, in its order. With `load_growth` or
        `pv_fade` alone, that is one run of `final_series`.

    Returns
    -------
    Appraisal
        In the case's currency, and after tax if the case has a `tax_rate`.

    Raises
    ------
    InputError
        If the run of a year is missing.

    Examples
    --------
    >>> from mgenv import Case, simulate
    >>> case = Case.from_dict(
    ...     {
    ...         "load": 100,
    ...         "generators": {"diesel": {"rated_kw": 200}},
    ...         "economics": {"years": 10, "discount_rate": 0, "salvage": "none"},
    ...     }
    ... )
    >>> money = appraise(case, simulate(case, days=1).summary)
    >>> round(money.capital), round(money.npc_by_item["fuel"]), round(money.lcoe, 3)
    (240000, 2190000, 0.277)
    """
    economics = case.economics
    years = per_year(case, _runs_needed(case, [first, *filter(None, [last]), *more]))
    assets = list_assets(case, {key: float(values.mean()) for key, values in years.items()})
    owning = {name: asset.payments(economics) for name, asset in assets.items()}
    payments = [payment for listed in owning.values() for payment in listed]
    payments += [*_project_payments(economics), *_running_payments(case, years)]
    by_item = _by_item(with_tax(payments, economics))
    npc_by_item = {item: _worth(listed, economics) for item, listed in by_item.items()}
    npc = sum(npc_by_item.values())
    served_kwh = years["demand_kwh"] - years["unserved_kwh"] - years.get("condenser_kwh", 0.0)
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
        co2_kg_by_year=years["co2_kg"].tolist(),
    )


def returns(plant: Appraisal, instead_of: Appraisal) -> Returns:
    """What building one plant gains over building another, such as engines alone.

    Parameters
    ----------
    plant, instead_of : Appraisal
        Over the same project life.

    Returns
    -------
    Returns

    Examples
    --------
    >>> from mgenv import Case, simulate
    >>> engines = Case.from_dict({"load": 100, "generators": {"diesel": {"rated_kw": 200}}})
    >>> hybrid = engines.updated({"wind": {"capacity_kw": 100, "profile": 0.4}})
    >>> money = [appraise(case, simulate(case, days=1).summary) for case in (hybrid, engines)]
    >>> round(returns(*money).payback_years, 1)
    2.7
    """
    gains = instead_of.yearly_cost - plant.yearly_cost
    saving, extra_capital = instead_of.npc - plant.npc, plant.capital - instead_of.capital
    return Returns(
        saving=saving,
        irr=internal_rate_of_return(gains) if extra_capital > 0 else None,
        payback_years=payback_years(gains),
        present_value_ratio=_ratio(saving + extra_capital, extra_capital),
    )


def owning_cost(asset: Asset, economics: Economics) -> float:
    """The present cost, after tax, of buying an asset and keeping it up for the project's life."""
    return _worth(with_tax(asset.payments(economics), economics), economics)


def project_cost(economics: Economics) -> float:
    """The present cost, after tax, of what is paid whatever is built."""
    return _worth(with_tax(_project_payments(economics), economics), economics)


def lifetime_factor(economics: Economics, fuel: bool = False, by_year: ArrayLike = 1.0) -> float:
    """The present cost, after tax, of paying `by_year` at today's prices, for fuel or the rest."""
    amounts = np.asarray(by_year) * (_fuel_prices(economics) if fuel else 1.0)
    return present_value(
        amounts * (1 - economics.tax_rate), _ends(economics), economics.discount_rate
    )


def _runs_needed(case: Case, runs: list[Summary]) -> list[Summary]:
    years = simulated_years(case)
    if len(years) == 1 and len(runs) <= 2:  # the last year is like the first
        return runs[:1]
    if len(runs) != len(years):
        raise InputError(
            f"the load or the PV changes before the last year, so appraise needs a run of each of "
            f"the years {years} (see series_by_year), and was given {len(runs)}"
        )
    return runs


def _project_payments(economics: Economics) -> list[Payment]:
    closure = Payment("closure", economics.years, economics.closure_cost)
    return [Payment("capital", 0, economics.fixed_capital), *[closure] * bool(closure.amount)]


def _running_payments(case: Case, years: Yearly) -> list[Payment]:
    economics = case.economics
    # Wear is left out: a run prices it to guide dispatch, and here it is paid as replacements.
    costs = {
        key.removeprefix("cost_"): values * (_fuel_prices(economics) if "fuel" in key else 1)
        for key, values in years.items()
        if key.startswith("cost_") and key != "cost_wear"
    }
    if "penalty_cost" in years:  # they too only guide dispatch
        costs["upkeep"] = np.maximum(costs["upkeep"] - years["penalty_cost"], 0).round(6)
    if economics.carbon_price_by_year:  # every run was charged the first year's
        rise_per_t = np.array(economics.carbon_prices_per_t) - economics.carbon_price_per_t
        costs["emissions"] = costs["emissions"] + rise_per_t * years["co2_kg"] / 1000
    if years["first_charge_kwh"].any():
        costs["first_charge"] = years["first_charge_kwh"] * _recharge_price_per_kwh(case, years)
    if economics.certificate_price_per_kwh:
        used_kwh = years["renewable_kwh"] - years["curtailed_kwh"]
        costs["certificates"] = -economics.certificate_price_per_kwh * used_kwh
    return [
        Payment(item, year, amount)
        for item, amounts in costs.items()
        if amounts.any()
        for year, amount in enumerate(amounts.tolist(), start=1)
    ]


def _recharge_price_per_kwh(case: Case, years: Yearly) -> NDArray[np.floating] | float:
    """The cheapest generator's kWh; or else the tie line's, or that of load not served."""
    plant = build_plant(case)[0]
    if np.isfinite(plant.cheapest_cost_per_kwh):
        return plant.cheapest_cost_per_kwh * _fuel_prices(case.economics)
    if "import_kwh" in years and (import_kwh := years["import_kwh"].sum()):
        return max(years["cost_tie"].sum() / import_kwh, 0.0)
    return float(plant.shed_prices.max())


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
