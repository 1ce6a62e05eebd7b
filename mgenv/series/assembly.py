"""Putting a case's series on its calendar."""

import warnings
from dataclasses import replace
from functools import lru_cache

import numpy as np

from mgenv.case.model import Case
from mgenv.errors import InputError
from mgenv.series.alignment import Calendar, align
from mgenv.series.gathering import KEYS, Recipe, gather
from mgenv.series.messages import naming
from mgenv.series.noise import stream
from mgenv.series.reading import Reading
from mgenv.series.resampling import scatter
from mgenv.series.site import SiteSeries
from mgenv.series.weather.outputs import DEFAULT_AIR_C
from mgenv.tracks.track import Floats, Track, duration
from mgenv.tracks.units import PER_UNIT


def site_series(case: Case) -> SiteSeries:
    """Read or draw a case's series, and put them on one calendar at the case's step.

    The load sets the start and the length. Another design of the same site gets the same object
    from a cache, until one of the files changes.

    A case whose series are all constant or repeat lasts 365 days. One with no dates, or a typical
    year, is dated 2025. A longer step leaves out a last part of a step. A series that is already
    at the case's step and in its unit passes through bit for bit.

    Parameters
    ----------
    case : Case
        The site.

    Returns
    -------
    SiteSeries
        The load, PV and wind output, temperature, heat and prices, with a `Reading` of each.

    Raises
    ------
    InputError
        If an input cannot be read, or does not cover the load's days.

    Examples
    --------
    >>> from mgenv import Case
    >>> from mgenv.series import site_series
    >>> load = {"values": [1.2, 1.5], "unit": "MW", "step_minutes": 60}
    >>> site_series(Case.from_dict({"load": load, "step_minutes": 30})).load_kw.tolist()
    [1200.0, 1200.0, 1500.0, 1500.0]
    """
    return _assemble(Recipe.of(case))


def site_tracks(case: Case) -> dict[str, Track]:
    """The whole track of each key, at its own step and on the site's clock."""
    return dict(gather(Recipe.of(case)).tracks)


def fitted(case: Case, key: str, track: Track, calendar: Calendar) -> tuple[str, Floats]:
    """A key's array in `SiteSeries`, by name, with this track's values on a calendar."""
    return KEYS[key][1], _fitted(key, track, calendar, Recipe.of(case))[0]


@lru_cache(maxsize=8)
def _assemble(recipe: Recipe) -> SiteSeries:
    tracks, inputs = gather(recipe)
    calendar = Calendar.of(list(tracks.values()), recipe.step_s)
    arrays = {name: np.zeros(calendar.steps) for _, name in KEYS.values()}
    arrays["temperature_c"] += DEFAULT_AIR_C
    readings = []
    for key, track in tracks.items():
        with naming(key):
            arrays[KEYS[key][1]], notes = _fitted(key, track, calendar, recipe)
        readings.append(Reading.of(key, track.noting(*notes)))
    readings += [Reading.of(key, track) for key, track in inputs.items()]
    series = SiteSeries(calendar.start, recipe.step_s // 60, readings=tuple(readings), **arrays)
    _check_prices(series, exports="tie_line.export_price" in tracks)
    for reading in readings:
        reading.warn()
    _warn_of_unused(recipe, inputs)
    return series


def _fitted(key: str, track: Track, calendar: Calendar, recipe: Recipe) -> tuple[Floats, list[str]]:
    """The track on the calendar, with the scatter that its origin asks for."""
    origin = dict(recipe.sources).get(key) or (None if key == "temperature" else recipe.weather)
    notes, steps = [], f"from {duration(track.step_s)} to {duration(calendar.step_s)}"
    if origin and origin.variability and track.step_s > calendar.step_s:
        track = _scattered(key, track, calendar.step_s, origin.variability, recipe.seed)
        notes.append(f"refined {steps} with {origin.variability:.0%} of seeded scatter")
    elif track.step_s != calendar.step_s:
        notes.append(f"{'averaged' if track.step_s < calendar.step_s else 'held'} {steps}")
    values, more = align(track, calendar)
    return values, notes + more


def _scattered(key: str, track: Track, step_s: int, share: float, seed: int) -> Track:
    part_s = int(np.gcd(track.step_s, step_s))
    ceiling = 1 if track.unit == PER_UNIT else np.inf
    random = stream(seed, f"{key} scatter")
    values = scatter(track.values, track.step_s // part_s, part_s, share, random, ceiling)
    return replace(track, values=values, step_s=part_s)


def _check_prices(series: SiteSeries, exports: bool) -> None:
    above = np.flatnonzero(series.export_price > series.import_price)
    if len(above):
        at = above[0]
        hint = "" if exports else "; without `export_price` it is 0"
        raise InputError(
            f"tie_line: the export price, {series.export_price[at]:g}, is above the import price, "
            f"{series.import_price[at]:g}, at {series.times[at]:%Y-%m-%d %H:%M}{hint}"
        )


def _warn_of_unused(recipe: Recipe, inputs: dict[str, Track]) -> None:
    """A profile wins over the weather, which is easily missed when a case extends another."""
    weather = recipe.weather
    for section, name, model, scale in (
        ("pv", "array", recipe.array, "irradiance_scale"),
        ("wind", "turbine", recipe.turbine, "wind_speed_scale"),
    ):
        key = f"{section}.profile"
        if (profile := dict(recipe.sources).get(key)) is None or model is None:
            continue
        if profile.synthetic and weather and weather.file:
            message = f"{key} is synthetic: set it to null to use {weather.files[0].name}"
        elif weather and weather.scale * getattr(weather, scale) != 1:
            message = f"{key} is not scaled with the weather: set it to null, or scale it too"
        elif not any(given.startswith(key) for given in inputs) and model != type(model)():
            message = f"{section}.{name} is not used: {key} gives the output"
        else:
            continue
        warnings.warn(message, stacklevel=2)
