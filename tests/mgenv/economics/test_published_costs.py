"""Lifetime costs against HOMER's manual, Microgrids.py, Cardenas et al. and Ranjbar et al."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from mgenv import Case, load_case, simulate
from mgenv.economics import appraise
from mgenv.economics.money import capital_recovery

FLAT = {"constant": 1}
OUESSANT = Path(__file__).parents[4] / "shared/data/ouessant_island_load_weather_2016_hourly.csv"


def year(**totals):
    return {"hours": 8760, "demand_kwh": 1.0, "unserved_kwh": 0.0, "co2_kg": 0.0, **totals}


def test_capital_recovery_in_homers_manual():
    assert capital_recovery(0.07, 5) == pytest.approx(0.2439, abs=5e-5)


def test_net_present_cost_in_homers_manual():
    costs = {
        "capital_per_kw": 96_000,
        "replacement_per_kw": 48_000,
        "life_years": 3.52,
        "om_per_kw_year": 2471,
    }
    case = Case.from_dict(
        {
            "load": FLAT,
            "generators": {"only": {"rated_kw": 1, "costs": costs}},
            "economics": {"years": 25, "discount_rate": 0.06},
        }
    )
    assert appraise(case, year(cost_fuel=34_969)).npc == pytest.approx(725_240, abs=10)


def outback(small, medium, large, tanks, turbines=0, panels=0):
    sizes = {"small": small, "medium": medium, "large": large}
    return load_case(
        "outback-community",
        changes={
            **{f"generators.{name}.count": count for name, count in sizes.items()},
            "fuel.tank_l": 10_000 * tanks,
            "wind.capacity_kw": 10 * turbines,
            "pv.capacity_kw": panels,
            "battery": None,
        },
    )


def burning(case, litres):
    """A year in which the plant itself burns this much, and so prices the fuel and the CO₂."""
    mean_kw = litres / 0.3 / 8760
    steady = {"load": {"constant": mean_kw}, "security": None, "fuel.tank_l": None}
    dark = {"weather": None, "pv": None, "wind": None}
    return simulate(case.updated(steady | dark), days=1, record=False).summary


def test_split_diesel_in_table_6_of_cardenas():
    case = outback(16, 1, 2, tanks=6)
    run = burning(case, 405_220)
    appraisal = appraise(case, run, run)
    assert appraisal.npc == pytest.approx(6.733e6, abs=500)
    assert appraisal.co2_kg == pytest.approx(1_094_000, abs=500)
    assert appraisal.cash_flows["replacement"][20] == 0


def test_configuration_3_of_cardenas():
    case = outback(5, 4, 3, tanks=3, turbines=45, panels=498)
    run = burning(case, 160_660)
    appraisal = appraise(case, run, run)
    assert appraisal.npc_by_item["fuel"] == pytest.approx(2.42e6, abs=5000)
    assert appraisal.npc_by_asset["wind"] == pytest.approx(1.46e6, abs=5000)
    assert appraisal.npc_by_asset["pv"] == pytest.approx(0.94e6, abs=5000)


@pytest.mark.parametrize(
    ("wind_kw", "pv_kw", "diesel_kw", "kg_per_kwh", "cost_per_kwh"),
    [
        (35_000, 14_000, 12_000, 0.154, 0.106),  # the conventional hybrid, as published
        (0, 0, 12_000, 0.685, 0.130),  # published as 0.121, which its Table 3 does not give
        (0, 0, 22_000, 0.881, 0.173),  # published as 0.165, likewise
    ],
)
def test_table_4_of_ranjbar(wind_kw, pv_kw, diesel_kw, kg_per_kwh, cost_per_kwh):
    sizes = {"wind.capacity_kw": wind_kw, "pv.capacity_kw": pv_kw, "battery": None}
    case = load_case(
        "underground-mine", changes=sizes | {"generators.diesel.rated_kw": diesel_kw / 6}
    )
    litres = 87.9e6 * kg_per_kwh / case.fuel.co2_kg_per_l
    appraisal = appraise(case, year(demand_kwh=87.9e6, cost_fuel=litres * case.fuel.price_per_l))
    assert appraisal.npc_per_kwh == pytest.approx(cost_per_kwh, abs=5e-4)


@pytest.mark.skipif(not OUESSANT.exists(), reason="the Ouessant year is not distributed")
def test_ouessant_in_microgrids_py():
    record = pd.read_csv(OUESSANT, skiprows=1)
    speed = 1.059 * record["Wind"].to_numpy()
    ideal = 0.5 * 1.225 * np.pi * 26**2 * 0.521 * speed**3 / 900_000
    wind = np.maximum(-np.log(np.exp(-3.1) + np.exp(-3.1 * ideal)) / 3.1, 0) * (speed <= 25)
    case = Case.from_dict(
        {
            "step_minutes": 60,
            "load": record["Load"].tolist(),
            "pv": {
                "capacity_kw": 3000,
                "profile": (record["Ppv1k"] / 1000).tolist(),
                "costs": {"capital_per_kw": 1200, "om_per_kw_year": 20},
            },
            "wind": {
                "capacity_kw": 900,
                "profile": wind.tolist(),
                "costs": {"capital_per_kw": 3500, "om_per_kw_year": 100},
            },
            "battery": {
                "power_kw": 5000,
                "energy_kwh": 5000,
                "soc_initial": 0,
                "charge_efficiency": 0.95,
                "discharge_efficiency": 1 / 1.05,
                "costs": {"capital_per_kw": 0, "om_per_kwh_year": 10, "life_cycles": 3000},
            },
            "generators": {
                "diesel": {
                    "rated_kw": 1800,
                    "fuel_l_per_kwh": 0.24,
                    "om_per_h": 0.02 * 1800,
                    "costs": {"capital_per_kw": 400, "life_hours": 15_000},
                }
            },
            "economics": {"years": 25, "discount_rate": 0.05},
        }
    )
    appraisal = appraise(case, simulate(case, record=False).summary)
    assert appraisal.npc == pytest.approx(21_890_028, abs=1)
    assert appraisal.lcoe == pytest.approx(0.229248, abs=5e-7)
