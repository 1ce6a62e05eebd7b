"""Each economic key against a sum done by hand, mostly at a discount rate of zero."""

import numpy as np
import pytest

from mgenv import Case, InputError, simulate
from mgenv.economics import appraise, final_series, returns
from mgenv.economics.money import internal_rate_of_return, payback_years, present_value
from mgenv.series import site_series

SITE = Case.from_dict(
    {
        "step_minutes": 60,
        "load": 100,
        "generators": {"diesel": {"rated_kw": 200, "costs": {"capital_per_kw": 0}}},
        "economics": {"years": 10, "discount_rate": 0},
    }
)
FUEL_A_YEAR = 100 * 8760 * 0.25
FREE_PV = {"capacity_kw": 50, "profile": 1, "costs": {"capital_per_kw": 0, "om_per_kw_year": 0}}
BATTERY = {"power_kw": 10, "energy_kwh": 100, "costs": {"capital_per_kw": 0, "life_years": 30}}


def appraised(changes, days=1, **use):
    case = SITE.updated(changes)
    years = (site_series(case), final_series(case, site_series(case)))
    return appraise(case, *(simulate(case, days=days, series=s).summary | use for s in years))


def test_a_run_of_any_length_is_scaled_to_the_same_year():
    assert appraised({}).npc == pytest.approx(10 * FUEL_A_YEAR)
    assert appraised({}, days=7).npc == pytest.approx(10 * FUEL_A_YEAR)
    assert appraised({}).co2_kg == pytest.approx(2.68 * FUEL_A_YEAR)


def test_cash_flows_discount_to_the_npc_and_the_lcoe_prices_the_energy():
    costs = {"capital_per_kw": 500, "om_per_kw_year": 7, "life_years": 4}
    result = appraised({"economics.discount_rate": 0.07, "generators.diesel.costs": costs})
    assert present_value(result.yearly_cost, range(11), 0.07) == pytest.approx(result.npc)
    assert sum(result.npc_by_item.values()) == pytest.approx(result.npc)
    assert present_value(result.lcoe * 876_000, range(1, 11), 0.07) == pytest.approx(result.npc)
    assert result.npc_per_kwh == pytest.approx(result.npc / 8_760_000)
    assert np.flatnonzero(result.cash_flows["replacement"]).tolist() == [4, 8]


@pytest.mark.parametrize(("method", "left"), [("linear", 0.75), ("declining", 0.5625), ("none", 0)])
def test_salvage_of_a_two_year_old_replacement_with_an_eight_year_life(method, left):
    costs = {"capital_per_kw": 500, "replacement_per_kw": 100, "life_years": 8}
    result = appraised({"economics.salvage": method, "generators.diesel.costs": costs})
    assert result.npc_by_asset["generator_diesel"] == pytest.approx(200 * (600 - 100 * left))


def test_fuel_escalates_and_upkeep_does_not():
    result = appraised({"economics.fuel_escalation": 0.1, "generators.diesel.om_per_h": 1})
    assert result.cash_flows["fuel"][1:3] == pytest.approx([1.1 * FUEL_A_YEAR, 1.21 * FUEL_A_YEAR])
    assert result.cash_flows["upkeep"][1:] == pytest.approx([8760] * 10)


def test_the_carbon_price_is_charged_once():
    extra = appraised({"economics.carbon_price_per_t": 50}).npc - appraised({}).npc
    assert extra == pytest.approx(10 * FUEL_A_YEAR * 2.68 * 0.05)


def test_curtailed_energy_earns_no_certificates():
    changes = {"pv": FREE_PV | {"capacity_kw": 300}, "economics.certificate_price_per_kwh": 0.04}
    assert appraised(changes).npc == pytest.approx(-10 * 876_000 * 0.04)


def test_load_growth_compounds():
    result = appraised({"economics.load_growth": 0.05})
    assert result.cash_flows["fuel"][1:] == pytest.approx(FUEL_A_YEAR * 1.05 ** np.arange(10))
    assert result.co2_kg == pytest.approx(2.68 * FUEL_A_YEAR)
    assert result.lifetime_co2_kg == pytest.approx(2.68 * result.npc)


def test_faded_pv_is_made_up_with_fuel():
    fuel = appraised({"pv": FREE_PV, "economics.pv_fade": 0.01}).cash_flows["fuel"]
    assert (fuel[1], fuel[10]) == pytest.approx((FUEL_A_YEAR / 2, FUEL_A_YEAR * (1 - 0.99**9 / 2)))


def test_growth_without_a_last_year_is_refused():
    case = SITE.updated({"economics.load_growth": 0.05})
    with pytest.raises(InputError, match="last year"):
        appraise(case, simulate(case, days=1).summary)


def test_units_share_their_running_hours():
    changes = {"generators.diesel": {"count": 2, "costs.life_hours": 17_520}}
    assert appraised(changes).life_years["generator_diesel"] == pytest.approx(4)


def test_the_tank_is_bought_kept_up_and_renewed():
    costs = {"capital_per_l": 2, "replacement_per_l": 1, "om_per_l_year": 0.1, "life_years": 5}
    result = appraised({"fuel": {"tank_l": 1000, "costs": costs}})
    assert result.npc_by_asset["tank"] == pytest.approx(1000 * (2 + 1 + 10 * 0.1))


def test_wear_is_paid_as_replacements_and_not_again_as_a_running_cost():
    battery = BATTERY | {"ageing": {"model": "rainflow"}}
    result = appraised({"battery": battery}, cycle_damage=0.2 / 365, cost_wear=1e6)
    assert result.life_years["battery_storage"] == pytest.approx(5)
    assert result.npc_by_asset["battery_storage"] == pytest.approx(2 * 35_000)
    assert "wear" not in result.npc_by_item


def test_a_battery_lasts_its_cycles():
    changes = {"battery": BATTERY, "battery.costs": {"life_cycles": 1460, "om_per_kwh_year": 3}}
    result = appraised(changes, battery_throughput_kwh=200)
    assert result.life_years["battery_storage"] == pytest.approx(4)
    assert result.npc_by_item["fixed_om"] == pytest.approx(3000)


def test_lfp_life_from_a_day_matches_blast_lite_over_ten_years():
    """At rest at 90% and 40 °C, BLAST-Lite has 0.8633 of the capacity left after ten years."""
    resting = {"soc_min": 0.9, "soc_max": 0.9, "cell_temperature_c": 40}
    ageing = {"model": "lfp", "end_of_life_fade": 1 - 0.8633}
    result = appraised({"battery": BATTERY | resting | {"ageing": ageing}})
    assert result.life_years["battery_storage"] == pytest.approx(10, abs=0.1)


def test_returns_of_pv_that_halves_the_fuel():
    costs = {"capital_per_kw": 8760, "om_per_kw_year": 0, "life_years": 10}
    gains = returns(appraised({"pv": FREE_PV | {"costs": costs}}), instead_of=appraised({}))
    assert gains.payback_years == pytest.approx(4)
    assert gains.present_value_ratio == pytest.approx(2.5)
    assert gains.saving == pytest.approx(3 * FUEL_A_YEAR)
    assert (1 - (1 + gains.irr) ** -10) / gains.irr == pytest.approx(4)


def test_an_investment_that_never_pays_has_no_rate_and_no_payback():
    gains = np.array([-100.0, -1, -1])
    assert (internal_rate_of_return(gains), payback_years(gains)) == (None, None)


def test_payback_waits_for_the_last_debt():
    assert payback_years(np.array([-10.0, 20, -30, 40])) == pytest.approx(2.5)
