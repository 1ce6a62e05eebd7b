"""An hourly year's sizing LP in PyPSA, as a check and a yardstick for `--method milp`."""

import logging
import warnings

from mgenv import Case
from mgenv.series import SiteSeries

# `mine`, cut down to what a linear program can hold. Everything lasts as long as the project.
HOURLY = {
    "step_minutes": 60,
    "load_classes": None,
    "security": None,
    "events": None,
    "fuel.tank_l": None,
    "battery": {"ageing": None, "derating": None, "self_discharge_per_day": 0},
    "battery.costs.life_years": 25,
    "economics.years": 25,
    "generators": {"medium": None, "small": None},
    "generators.large": {"no_load_l_per_h": 0, "om_per_h": 0, "min_load": 0, "count": 1},
    "sizing": None,
    "sizing.generators.large": {
        "count.fixed": True,
        "rated_kw": {"min": 10, "max": 15000, "step": 10},
    },
    "sizing.milp": {"step_minutes": 60},
}


def by_pypsa(case: Case, series: SiteSeries) -> float:
    """The least NPC of a case changed by `HOURLY`."""
    logging.disable(logging.WARNING)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        network = _network(case, series)
        model = network.optimize.create_model()
        battery = case.battery
        power, size = model["Link-p_nom"], model["Store-e_nom"].sel(name="cells", drop=True)
        delivered = battery.discharge_efficiency * power.sel(name="out", drop=True)
        model.add_constraints(power.sel(name="in", drop=True) == delivered)
        last = model["Store-e"].sel(snapshot=len(series) - 1, name="cells", drop=True)
        model.add_constraints(last == battery.starting_soc * size)
        network.optimize.solve_model(solver_name="highs", log_to_console=False, progress=False)
    logging.disable(logging.NOTSET)
    return float(network.objective)


def _network(case: Case, series: SiteSeries):
    import pypsa

    rate, years = case.economics.discount_rate, case.economics.years
    annuity = (1 - (1 + rate) ** -years) / rate
    network, battery, diesel = pypsa.Network(), case.battery, case.generators["large"]
    network.set_snapshots(range(len(series)))
    network.add("Bus", ["site", "battery"])
    network.add("Load", "load", bus="site", p_set=series.load_kw)

    def buy(kind, name, costs, **keys):
        price = costs.capital_per_kw + annuity * costs.om_per_kw_year
        network.add(kind, name, p_nom_extendable=True, capital_cost=price, **keys)

    buy("Generator", "pv", case.pv.costs, bus="site", p_max_pu=series.pv_per_unit)
    buy("Generator", "wind", case.wind.costs, bus="site", p_max_pu=series.wind_per_unit)
    fuel = annuity * 8760 / len(series) * diesel.fuel_l_per_kwh * case.fuel.price_per_l
    buy("Generator", "diesel", diesel.costs, bus="site", marginal_cost=fuel)
    buy(
        "Link",
        "in",
        battery.costs,
        bus0="site",
        bus1="battery",
        efficiency=battery.charge_efficiency,
    )
    out = {"bus0": "battery", "bus1": "site", "efficiency": battery.discharge_efficiency}
    network.add("Link", "out", p_nom_extendable=True, **out)
    band = {"e_min_pu": battery.soc_min, "e_max_pu": battery.soc_max, "e_cyclic": True}
    price = battery.costs.capital_per_kwh
    network.add("Store", "cells", bus="battery", e_nom_extendable=True, capital_cost=price, **band)
    return network
