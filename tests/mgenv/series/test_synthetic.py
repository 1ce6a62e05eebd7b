"""The synthetic sites have their papers' statistics."""

import numpy as np
import pytest

from mgenv.case import Case
from mgenv.series import site_series
from mgenv.series.sources import weather_record


def site(name, step_minutes=5, seed=0):
    source = {"synthetic": name}
    farms = {"pv": {"profile": source}, "wind": {"profile": source}, "temperature": source}
    return site_series(Case(load=source, step_minutes=step_minutes, seed=seed, **farms))


@pytest.mark.parametrize("seed", [0, 1, 2**40])
def test_mine_has_ranjbars_table_2(seed):
    mine = site("mine", seed=seed)
    assert len(mine) == 365 * 288
    assert (mine.load_kw.max(), mine.load_kw.sum() / 12) == pytest.approx((11_790, 84.7e6))
    assert (mine.pv_per_unit.mean(), mine.pv_per_unit.max()) == pytest.approx((0.28, 1))
    assert (mine.wind_per_unit.mean(), mine.wind_per_unit.max()) == pytest.approx((0.43, 1))
    assert (mine.temperature_c.mean(), mine.temperature_c.max()) == pytest.approx((17.1, 41.8))


def test_mine_has_shifts_chargers_clouds_lulls_and_a_southern_summer():
    mine = site("mine")
    by_time = mine.load_kw.reshape(365, 288).mean(0)
    assert max(by_time[6 * 12], by_time[18 * 12]) < by_time[12 * 12] - 800
    assert np.mean(np.abs(np.abs(np.diff(mine.load_kw)) - 750) < 150) > 0.1
    assert np.count_nonzero(np.abs(np.diff(mine.pv_per_unit)) > 0.15) > 365
    assert 0.02 < np.diff(mine.wind_per_unit).std() < 0.04
    assert np.convolve(mine.wind_per_unit, np.ones(864) / 864, "valid").min() < 0.05
    january, july = mine.times.month == 1, mine.times.month == 7
    assert mine.pv_per_unit[january].mean() > 1.5 * mine.pv_per_unit[july].mean()
    assert mine.temperature_c[january].mean() > mine.temperature_c[july].mean() + 8


def test_the_mine_year_that_policies_are_trained_on_does_not_change():
    mine, noon = site("mine"), 100 * 288 + 144
    found = [mine.load_kw[noon], mine.pv_per_unit[noon], mine.wind_per_unit[noon]]
    assert found == pytest.approx([9727.6097, 0.71478853, 0.88480092], rel=1e-6)


def test_a_seed_gives_one_year_at_any_step_and_another_seed_another():
    fine, coarse = site("mine"), site("mine", 15)
    np.testing.assert_allclose(fine.wind_per_unit.reshape(-1, 3).mean(1), coarse.wind_per_unit)
    assert abs(np.corrcoef(fine.wind_per_unit, site("mine", seed=1).wind_per_unit)[0, 1]) < 0.3


def test_mine_weather_gives_the_same_capacity_factors_through_pvlib():
    array = {"tracking": "single_axis", "dc_ac_ratio": 1.2}
    case = Case(load=1, weather={"synthetic": "mine"}, pv={"array": array}, wind={}, step_minutes=5)
    series, mine = site_series(case), site("mine")
    assert series.pv_per_unit.mean() == pytest.approx(0.28, abs=0.005)
    assert np.corrcoef(series.pv_per_unit, mine.pv_per_unit)[0, 1] > 0.99
    assert np.array_equal(series.wind_per_unit, mine.wind_per_unit)


def test_outback_has_cardenas_figures():
    load = site("outback", 60).load_kw
    assert (load.sum(), load.min(), load.max()) == pytest.approx((1336e3, 2.44, 546.64))
    weather = weather_record(Case(load=1, weather={"synthetic": "outback"}).weather, seed=0)
    wind = weather.wind_speeds[10].values
    ghi, air = weather.tracks["ghi"].values, weather.tracks["temperature"].values
    assert (wind.min(), wind.mean(), wind.max()) == pytest.approx((0, 4.3, 11.5))
    assert (ghi[ghi > 0].mean(), ghi.max()) == pytest.approx((431.7, 1015))
    assert (air.min(), air.mean(), air.max()) == pytest.approx((2.2, 17.9, 41.9))


@pytest.mark.parametrize(
    ("name", "minutes", "mean", "peak"), [("lithium", 15, 15_000, 20_700), ("arctic", 5, 9500, 1e4)]
)
def test_other_loads(name, minutes, mean, peak):
    load = site(name, minutes).load_kw
    assert (load.mean(), load.max()) == pytest.approx((mean, peak))


def test_arctic_heat_follows_the_cold():
    arctic = {"synthetic": "arctic"}
    fuels, heat = {"gas": {"price_per_kwh": 1}}, {"load": arctic, "boiler_fuel": "gas"}
    series = site_series(Case(load=arctic, temperature=arctic, heat=heat, other_fuels=fuels))
    assert np.corrcoef(series.heat_kw, series.temperature_c)[0, 1] < -0.95
