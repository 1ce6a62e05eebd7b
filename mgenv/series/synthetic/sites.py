"""The synthetic sites, and each quantity that they offer.

Their PV profiles are for single-axis trackers, and their wind profiles for the default turbine. As
`weather`, `mine` gives the same wind, and PV within half a point of 28% with `tracking:
single_axis` and `dc_ac_ratio: 1.2`.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from mgenv.case.sources import PvArray, Turbine
from mgenv.errors import InputError
from mgenv.series.conversion.pv import module_output
from mgenv.series.conversion.wind import wind_output
from mgenv.series.noise import stream
from mgenv.series.synthetic import climate, loads, year
from mgenv.series.weather.record import Place, WeatherRecord
from mgenv.tracks import units
from mgenv.tracks.track import NEW_YEAR, Floats, Track


class _Site(NamedTuple):
    load: Callable[[Generator], Floats]
    place: Place
    air_c: tuple[float, float, float]
    """Lowest, highest and mean."""
    cloudiness: float
    wind_m_per_s: float
    """Mean speed at `wind_height_m`."""
    wind_height_m: float = 100


_SITES = {
    "mine": _Site(loads.mine, Place(-30.5, 121.5, 8), (-0.5, 41.8, 17.1), 0.3, 8.4),
    "outback": _Site(loads.outback, Place(-31.5, 131.8, 9.5), (2.2, 41.9, 17.9), 0.22, 4.3, 10),
    "lithium": _Site(loads.lithium, Place(-33.86, 116.06, 8), (0, 40, 15.5), 0.35, 6.8),
    "arctic": _Site(loads.arctic, Place(61.7, -73.7, -5), (-42, 22, -9), 0.62, 8.5),
}
# The mine's capacity factors are those of Ranjbar et al., Table 2.
_MINE_PV, _MINE_WIND = 0.28, 0.43
# Cardenas et al., Table 4. Its mean insolation can only be that of the hours of daylight.
_OUTBACK_GHI_W_PER_M2, _OUTBACK_DAYLIGHT_W_PER_M2, _OUTBACK_WIND_M_PER_S = 1015, 431.7, 11.5


def synthetic_track(site: str, quantity: str, seed: int) -> Track:
    """A year of `load`, `heat`, `pv`, `wind` or `temperature`."""
    if quantity == "load":
        return _track(site, _SITES[site].load(stream(seed, f"{site} load")), units.KW)
    if quantity == "temperature":
        return _track(site, _air_c(site, seed), units.CELSIUS)
    if quantity == "pv":
        return _track(site, _pv(site, seed), units.PER_UNIT)
    if quantity == "wind":
        output = wind_output(_wind_speed(site, seed), _SITES[site].wind_height_m, Turbine())
        return _track(site, output, units.PER_UNIT)
    if (site, quantity) == ("arctic", "heat"):
        return _track(site, loads.arctic_heat(_air_c(site, seed)), units.KW)
    raise InputError(f"the synthetic site {site} has no {quantity}: give a file or values")


def synthetic_weather(site: str, seed: int) -> WeatherRecord:
    """The weather behind the site's `pv`, `wind` and `temperature`."""
    sky, place = _sky(site, seed), _SITES[site].place
    tracks = {
        name: _track(site, getattr(sky, name), units.IRRADIANCE, place.utc_offset_hours)
        for name in ("ghi", "dni", "dhi")
    }
    tracks["temperature"] = _track(site, _air_c(site, seed), units.CELSIUS, place.utc_offset_hours)
    wind = _track(site, _wind_speed(site, seed), units.SPEED, place.utc_offset_hours)
    return WeatherRecord("synthetic", place, tracks, {_SITES[site].wind_height_m: wind})


def _track(site: str, values: Floats, unit: str, utc_offset_hours: float | None = None) -> Track:
    origin = f"synthetic {site}"
    return Track(values, year.STEP_S, NEW_YEAR, utc_offset_hours, origin=origin, unit=unit)


@lru_cache(maxsize=1)
def _air_c(site: str, seed: int) -> Floats:
    return climate.air(stream(seed, f"{site} air"), _SITES[site].place, *_SITES[site].air_c)


def _sky(site: str, seed: int) -> climate.Sky:
    sky = climate.sky(stream(seed, f"{site} sky"), _SITES[site].place, _SITES[site].cloudiness)
    if site != "outback":
        return sky
    mean = _OUTBACK_DAYLIGHT_W_PER_M2 * np.mean(sky.up > 0)
    ghi = year.with_range_and_mean(sky.ghi, 0, _OUTBACK_GHI_W_PER_M2, float(mean))
    haze = np.divide(ghi, sky.ghi, out=np.zeros_like(ghi), where=ghi > 0)
    return sky._replace(dni=haze * sky.dni, dhi=haze * sky.dhi)


def _pv(site: str, seed: int) -> Floats:
    """Single-axis trackers. The mine's have as many modules as give its capacity factor."""
    output = module_output(_sky(site, seed).on_tracker, _air_c(site, seed), PvArray())
    if site != "mine":
        return output
    ratio = year.solve(lambda ratio: np.minimum(ratio * output, 1).mean(), _MINE_PV, 1, 2)
    return np.minimum(ratio * output, 1)


def _wind_speed(site: str, seed: int) -> Floats:
    random, mean = stream(seed, f"{site} wind"), _SITES[site].wind_m_per_s
    if site == "outback":
        pattern = climate.wind_pattern(random, weibull_shape=2.4, windiest_hour=15)
        return year.with_range_and_mean(pattern, 0, _OUTBACK_WIND_M_PER_S, mean)
    pattern = climate.wind_pattern(random, weibull_shape=2.5, windiest_hour=23)
    if site == "mine":
        turbine = Turbine()
        mean = year.solve(lambda v: wind_output(v * pattern, 100, turbine).mean(), _MINE_WIND, 7, 9)
    return mean * pattern
