"""Lifetime costs against HOMER's manual, Microgrids.py, Cardenas et al. and Ranjbar et al."""

import pytest

from mgenv.case import Case
from mgenv.economics import appraise
from mgenv.economics.money import capital_recovery

FLAT = {"constant": 1}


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
