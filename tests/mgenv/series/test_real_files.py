"""Files as their publishers saved them, against totals computed apart from this project."""

from decimal import Decimal
from pathlib import Path

import pytest

from mgenv.case import Case
from mgenv.errors import InputError
from mgenv.series import read_series, site_series

DATA = Path(__file__).parents[4] / "shared" / "data"
pytestmark = pytest.mark.skipif(not DATA.is_dir(), reason="the real input files are not here")

IN_2023 = {"first_day": "2023-01-01", "last_day": "2023-12-31"}
IN_2025 = {"last_day": "2025-12-31"}


def file(start):
    return next(DATA.glob(f"{start}*"))


@pytest.mark.parametrize(
    ("name", "keys", "true"),
    [
        ("ouessant", {"column": "load"}, {"total": "6774979", "peak": "1707"}),
        ("ouessant", {"column": "Ppv1k", "unit": "W/kWp"}, {"total": "1035.92"}),
        ("steel", {}, {"rows": "35040", "total": "959636.71", "peak": "628.72"}),
        ("smard", {"column": "Gesamt"}, {"rows": "35040", "total": "482637633000"}),
        ("smard", {"column": "Netzlast", "timezone": "Europe/Berlin"}, {"peak": "78828000"}),
        ("reopt_load", {}, {"total": "450547.59", "peak": "137.28"}),
        ("reopt_webtool", {}, {"total": "41760", "peak": "10"}),
        ("yellowknife", {"column": "ghi"}, {"total": "1.06245e6"}),
        ("yellowknife", {"column": "temperature"}, {"mean": "-3.356"}),
        ("yellowknife", {"column": "wind speed"}, {"mean": "3.191"}),
        ("nasa", {"column": "ghi", **IN_2025}, {"total": "1.89422e6"}),
        ("nasa", {"column": "T2M", **IN_2025}, {"mean": "20.869"}),
        ("nasa", {"column": "WS10M", **IN_2025}, {"mean": "5.019"}),
        ("open_meteo", {"column": "wind_speed_100m", **IN_2023}, {"mean": "7.8748"}),
        ("pvgis", {"column": "P"}, {"total": "1676.30"}),
        ("nsrdb", {"column": "GHI"}, {"total": "1.82741e6"}),
        ("nsrdb", {"column": "Temperature"}, {"mean": "7.367"}),
    ],
)
def test_true_values_to_their_last_digit(name, keys, true):
    reading = read_series(file(name), **keys).attrs["reading"]
    for quantity, text in true.items():
        half_a_digit = 0.5 * 10.0 ** Decimal(text).as_tuple().exponent
        assert getattr(reading, quantity) == pytest.approx(float(text), abs=half_a_digit)


def with_steel_load(weather, **keys):
    return site_series(Case.from_dict({"load": file("steel"), "weather": weather, **keys}))


@pytest.mark.filterwarnings("error")
def test_weather_keeps_its_totals_on_another_years_calendar():
    series = with_steel_load(file("pvgis"), pv={})
    assert str(series.start) == "2018-01-01 00:00:00"
    assert series.pv_per_unit.sum() / 4 == pytest.approx(1676.30, abs=0.005)
    for name, keys, mean_c in (
        ("yellow", {}, -3.356),
        ("nsrdb", {}, 7.367),
        ("nasa", IN_2025, 20.869),
    ):
        series = with_steel_load({"file": file(name), **keys}, pv={}, wind={})
        assert series.temperature_c.mean() == pytest.approx(mean_c, abs=5e-4)


def test_the_block_of_sentinels_is_refused():
    with pytest.raises(InputError, match="2026-01-01 00:00 to 2026-05-31 23:00"):
        with_steel_load(file("nasa"), pv={})
