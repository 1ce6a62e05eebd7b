"""The CSV downloads of weather services for which pvlib has no file reader."""

import io
import re

import numpy as np
import pandas as pd

from mgenv.errors import InputError
from mgenv.series.clock import find_zone, standard_offset_hours
from mgenv.series.track import HOUR_S
from mgenv.series.units import unit_in_header
from mgenv.series.weather.record import Place
from mgenv.series.weather.table import Column, WeatherTable

_NASA_NAMES = {
    "ghi": "ALLSKY_SFC_SW_DWN",
    "dni": "ALLSKY_SFC_SW_DNI",
    "dhi": "ALLSKY_SFC_SW_DIFF",
    "temperature": "T2M",
}
_OPEN_METEO_NAMES = {
    "ghi": "shortwave_radiation",
    "dni": "direct_normal_irradiance",
    "dhi": "diffuse_radiation",
    "plane": "global_tilted_irradiance",
    "temperature": "temperature_2m",
}


def nasa_power(text: str) -> WeatherTable:
    """NASA POWER: hours stamped at their start, in UTC or in the solar time of the longitude."""
    header, body = re.split(r"-END HEADER-.*\n", text, maxsplit=1, flags=re.I)
    data = _table(body)
    if "HR" not in data:
        raise InputError("this NASA POWER file has no hours: download hourly data")
    parts = data[["YEAR", "MO", "DY", "HR"]].set_axis(["year", "month", "day", "hour"], axis=1)
    place = Place(
        *(float(_find(rf"{word}\W*?(-?[\d.]+)", header)) for word in ("Latitude", "Longitude"))
    )
    units = dict(re.findall(r"(?m)^\W?(\w+)\s.*\((.+)\)\W*$", header))
    speeds = (re.fullmatch(r"WS(\d+)M", name) for name in data)
    return WeatherTable(
        place,
        data,
        pd.DatetimeIndex(pd.to_datetime(parts)),
        0 if re.search(r"\bin UTC\b", header) else round(place.longitude / 15),
        {key: Column(name, units[name]) for key, name in _NASA_NAMES.items() if name in data},
        {float(speed[1]): Column(speed[0], units[speed[0]]) for speed in speeds if speed},
    )


def open_meteo(text: str) -> WeatherTable:
    """Open-Meteo: one fixed offset from UTC, and radiation as the mean before each stamp."""
    about = _table("\n".join(text.split("\n", 2)[:2])).iloc[0]
    data = _table(_longest_block(text))
    offset_hours = float(about["utc_offset_seconds"]) / HOUR_S
    stamps = data.iloc[:, 0]
    if pd.api.types.is_numeric_dtype(stamps):
        stamps = pd.to_datetime(stamps + offset_hours * HOUR_S, unit="s")
    starts = pd.DatetimeIndex(pd.to_datetime(stamps, format="ISO8601"))
    columns = {name.split(" (")[0]: Column(name, unit_in_header(name) or "") for name in data}
    quantities = {key: columns[name] for key, name in _OPEN_METEO_NAMES.items() if name in columns}
    for key in quantities.keys() - {"temperature"}:
        data[quantities[key].name] = np.roll(data[quantities[key].name], -1)
    speeds = (re.fullmatch(r"wind_?speed_(\d+)m", name) for name in columns)
    local_hours = _local_offset_hours(str(about.get("timezone", "GMT")), starts[0].year)
    return WeatherTable(
        Place(float(about["latitude"]), float(about["longitude"]), local_hours),
        data,
        starts,
        offset_hours,
        quantities,
        {float(speed[1]): columns[speed[0]] for speed in speeds if speed},
    )


def renewables_ninja(text: str) -> WeatherTable:
    """renewables.ninja: the output of a stated plant, or plain weather, by hours of UTC."""
    header, body = re.split(r"(?m)^(?=time,)", text, maxsplit=1)
    data = _table(body)
    starts = pd.DatetimeIndex(pd.to_datetime(data["time"], format="ISO8601"))

    def number(key: str) -> float:
        return float(_find(rf'\b{key}"*: ?"*(-?[\d.]+)', header))

    quantities = {
        "ghi": Column("swgdn", "W/m²"),
        "temperature": Column("t2m" if "t2m" in data else "temperature", "°C"),
    }
    is_wind = "wind" in header.partition("\n")[0].lower()
    if "electricity" in data:
        data["electricity per kW"] = data["electricity"] / number("capacity")
        quantities["wind" if is_wind else "pv"] = Column("electricity per kW", "per_unit")
        quantities["power"] = Column("electricity", "kW")
    zone = re.search(r"local_time in ([\w/+-]+)", header)
    return WeatherTable(
        Place(
            number("lat"),
            number("lon"),
            _local_offset_hours(zone[1] if zone else "UTC", starts[0].year),
        ),
        data,
        starts,
        0,
        quantities,
        {number("height"): Column("wind_speed", "m/s")} if is_wind else {},
    )


def _table(text: str) -> pd.DataFrame:
    return pd.read_csv(io.StringIO(text), float_precision="round_trip", index_col=False)


def _longest_block(text: str) -> str:
    """A download may hold daily and current values as well, each under a heading of its own."""
    return max(re.split(r"(?m)^(?=time,)", text)[1:], key=len)


def _find(pattern: str, header: str) -> str:
    if found := re.search(pattern, header, re.I):
        return found[1]
    raise ValueError(f"its header does not state {re.findall('[A-Za-z]{3,}', pattern)[0]}")


def _local_offset_hours(zone: str, year: int) -> float | None:
    """UTC is the services' default, and says nothing of the site."""
    return None if zone.upper() in ("GMT", "UTC") else standard_offset_hours(find_zone(zone), year)
