"""From timestamps as written to even steps of standard time."""

import re
from datetime import timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError, available_timezones

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from mgenv.errors import InputError
from mgenv.series.track import DAY_S, HOUR_S, Floats, Track, duration

MAX_ROWS = 20_000_000

Seconds = NDArray[np.int64]
_OFFSET = re.compile(r"(?:UTC|GMT|Z)?\s*(?:([-+]?)(\d{1,2}(?:\.\d+)?)(?::?(\d\d))?)?", re.I)


def find_zone(name: str) -> tzinfo:
    """A zone by its name, such as Australia/Perth, or by its offset, such as UTC+8."""
    if offset := _OFFSET.fullmatch(name.strip()):
        hours = float(offset[2] or 0) + int(offset[3] or 0) / 60
        if hours <= 14:
            return timezone(timedelta(hours=-hours if offset[1] == "-" else hours))
    try:
        return ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        for known in available_timezones():
            if known.casefold() == name.strip().casefold():
                return ZoneInfo(known)
    raise InputError(f"unknown timezone {name!r}: expected one like Australia/Perth or UTC+8")


def standard_offset_hours(zone: tzinfo, year: int) -> float:
    """How far a zone's winter time is ahead of UTC."""
    offsets = (pd.Timestamp(year, month, 15, tz=zone).utcoffset() for month in (1, 7))
    return min(offsets).total_seconds() / HOUR_S


def on_even_steps(
    times: pd.DatetimeIndex, values: Floats, zone_name: str | None, stamps: str | None
) -> Track:
    """Order the rows, undo daylight saving, and leave NaN where a row is missing."""
    if times.hasnans:
        raise InputError("some timestamps are missing")
    zone, notes = find_zone(zone_name) if zone_name else times.tz, list[str]()
    seconds = times.tz_localize(None).round("s").as_unit("s").asi8.copy()
    if np.median(np.diff(seconds)) < 0:
        times, seconds, values = times[::-1], seconds[::-1].copy(), values[::-1]
        notes.append("rows run backwards in time; reversed")
    offset_hours = standard_offset_hours(zone, times[0].year) if zone else None
    if times.tz is not None:
        seconds = times.round("s").as_unit("s").asi8 if zone is None else _utc_seconds(times)
        seconds = seconds + round((offset_hours or 0) * HOUR_S)
    else:
        seconds = _mend_midnights(seconds, notes)
        seconds, values = _undo_daylight_saving(seconds, values, zone, notes)
    seconds, values = _in_order(seconds, values, notes)
    step_s = _step(seconds)
    first_s, values = _on_grid(seconds, values, step_s, notes)
    if _stamped_at_end(first_s, len(values), step_s, stamps, notes):
        first_s -= step_s
    return Track(values, step_s, pd.Timestamp(first_s, unit="s"), offset_hours, notes=tuple(notes))


def _utc_seconds(times: pd.DatetimeIndex) -> Seconds:
    return times.tz_convert(None).round("s").as_unit("s").asi8


def _text(seconds: int) -> str:
    return f"{pd.Timestamp(int(seconds), unit='s'):%Y-%m-%d %H:%M:%S}".removesuffix(":00")


def _step(seconds: Seconds) -> int:
    """The usual distance between stamps, in whole minutes if a logger's jitter blurs it."""
    distances = np.diff(np.sort(seconds))
    distances = distances[distances > 0]
    if not len(distances):
        raise InputError(
            f"every row is stamped {_text(seconds[0])}, which tells no step: set "
            f"`time_column` to none and give `step_minutes`"
        )
    lengths, counts = np.unique(distances, return_counts=True)
    usual = int(lengths[counts.argmax()])
    minutes = round(usual / 60) * 60
    return (
        minutes
        if counts.max() < 0.9 * len(distances) and 0 < abs(usual - minutes) <= usual / 10
        else usual
    )


def _mend_midnights(seconds: Seconds, notes: list[str]) -> Seconds:
    """Some meters end a day with 00:00 under that day's date, meaning 24:00."""
    back = np.diff(seconds, prepend=seconds[0])
    late = (seconds % DAY_S == 0) & (back < 0) & (back + DAY_S == _step(seconds))
    if not late.any() or np.count_nonzero(late) < np.count_nonzero(back < 0) / 2:
        return seconds
    notes.append(f"{np.count_nonzero(late):,} rows stamped 00:00 close their day; read as 24:00")
    return seconds + late * DAY_S


def _undo_daylight_saving(
    seconds: Seconds, values: Floats, zone: tzinfo | None, notes: list[str]
) -> tuple[Seconds, Floats]:
    if zone is None:
        summer_s = _summer_shown_by_rows(seconds)
    else:
        summer_s, skipped = _summer_in_zone(seconds, zone)
        if (skipped & (np.nan_to_num(values) != 0)).sum() > 0:
            raise InputError(
                f"{_text(seconds[skipped][0])} does not exist in {zone}, where clocks go forward "
                f"then. If the logger keeps standard time, set `timezone` to "
                f"UTC{standard_offset_hours(zone, pd.Timestamp(seconds[0], unit='s').year):+g}"
            )
        seconds, values, summer_s = seconds[~skipped], values[~skipped], summer_s[~skipped]
    if summer_s.any():
        how = f"of {zone}" if zone else "shown by a skipped or repeated hour"
        notes.append(f"daylight saving {how} undone: times are standard time")
    return seconds - summer_s, values


def _summer_in_zone(seconds: Seconds, zone: tzinfo) -> tuple[Seconds, NDArray[np.bool_]]:
    """How far each stamp is ahead of standard time, and which stamps the zone skips."""
    wall = pd.DatetimeIndex(seconds.astype("datetime64[s]"))
    # Of a repeated hour, the rows that come first are the summer's.
    local = wall.tz_localize(zone, ambiguous=~wall.duplicated(), nonexistent="NaT")
    ahead_s = (
        seconds - _utc_seconds(local) - round(standard_offset_hours(zone, wall[0].year) * HOUR_S)
    )
    skipped = np.asarray(local.isna())
    # A meter that stamps the end of an interval writes the very instant of the change.
    at_change = skipped & ~np.isin(seconds + HOUR_S, seconds) & (seconds % HOUR_S == 0)
    ahead_s = np.where(skipped, 0, ahead_s)
    if (np.diff(repeated := np.flatnonzero(wall.duplicated())) >= 0).all() and len(repeated):
        # It also repeats the stamp that ends the repeated hour, the first time in summer time.
        twice = wall.duplicated(keep="last") & (seconds % HOUR_S == 0)
        twice[1:] &= (ahead_s[:-1] > 0) & (np.diff(seconds) > 0)
        twice[:-1] &= np.diff(seconds) <= 0
        ahead_s = np.where(twice, np.roll(ahead_s, 1), ahead_s)
    return ahead_s, skipped & ~at_change


def _summer_shown_by_rows(seconds: Seconds) -> Seconds:
    """With no zone given, daylight saving shows as a night hour skipped and another repeated."""
    none = np.zeros_like(seconds)
    jumps_s = np.diff(seconds) - _step(seconds)
    at = np.flatnonzero(np.abs(jumps_s) == HOUR_S)
    before = pd.DatetimeIndex(seconds[at].astype("datetime64[s]"))
    at_night = (before + pd.Timedelta(hours=2)).hour < 6
    in_season = before.month.isin([2, 3, 4, 9, 10, 11])
    at = at[at_night & in_season & (before.dayofweek >= 4)]
    signs = np.sign(jumps_s[at])
    months_apart = np.diff(seconds[at]) > 90 * DAY_S
    # A skipped hour alone could as well be a gap.
    if not (signs < 0).any() or (signs[1:] == signs[:-1]).any() or not months_apart.all():
        return none
    none[at + 1] = signs * HOUR_S
    return np.cumsum(none) + (HOUR_S if signs[0] < 0 else 0)


def _in_order(seconds: Seconds, values: Floats, notes: list[str]) -> tuple[Seconds, Floats]:
    if (np.diff(seconds) < 0).any():
        order = np.argsort(seconds, kind="stable")
        seconds, values = seconds[order], values[order]
        notes.append("rows were out of order; sorted")
    again = np.diff(seconds, prepend=seconds[0] - 1) == 0
    if not again.any():
        return seconds, values
    firsts = np.flatnonzero(~again)
    low, high = np.fmin.reduceat(values, firsts), np.fmax.reduceat(values, firsts)
    if len(clashes := np.flatnonzero(low < high)):
        at = clashes[0]
        raise InputError(
            f"{_text(seconds[firsts[at]])} stands more than once, with {low[at]:g} and {high[at]:g} "
            f"({len(clashes):,} such times). If clocks went back, set `timezone`; if the "
            f"rows are evenly spaced, set `time_column` to none and give "
            f"`step_minutes`"
        )
    notes.append(f"{np.count_nonzero(again):,} repeated rows dropped")
    return seconds[firsts], low


def _on_grid(seconds: Seconds, values: Floats, step_s: int, notes: list[str]) -> tuple[int, Floats]:
    """The first stamp, and a value or NaN for every step from it."""
    first_s = int(seconds[0])
    if (seconds[-1] - first_s) // step_s >= MAX_ROWS:
        raise InputError(
            f"{_text(first_s)} to {_text(seconds[-1])} at {duration(step_s)} is more than the "
            f"limit of {MAX_ROWS:,} steps; is one of these dates mistyped?"
        )
    if ((seconds - first_s) % step_s).any() or min(first_s % step_s, -first_s % step_s) == 1:
        first_s = _nearest_grid(seconds, step_s)
        notes.append(f"uneven stamps moved to the nearest {duration(step_s)}")
    positions = (seconds - first_s + step_s // 2) // step_s
    grid = np.full(positions[-1] + 1, np.nan)
    grid[positions] = values
    return first_s, grid


def _nearest_grid(seconds: Seconds, step_s: int) -> int:
    """The first stamp of the even steps that the stamps jitter about."""
    for first_s in (round(seconds[0] / step_s) * step_s, int(seconds[0])):
        off_s = np.abs((seconds - first_s + step_s // 2) % step_s - step_s // 2)
        if off_s.max() <= step_s / 5:
            return first_s
    raise InputError(
        f"most rows are {duration(step_s)} apart, but {_text(seconds[off_s > step_s / 5][0])} is "
        f"off that step: export at one step, or keep one part with `first_day` and "
        f"`last_day`"
    )


def _stamped_at_end(
    first_s: int, count: int, step_s: int, stamps: str | None, notes: list[str]
) -> bool:
    """Whole days stamped at the end begin one step after midnight and close at midnight."""
    if (
        stamps is None
        and step_s < DAY_S
        and first_s % DAY_S == step_s
        and count * step_s % DAY_S == 0
    ):
        notes.append(
            "the stamps run from one step after midnight to midnight, so they end their intervals"
        )
        return True
    if stamps == "end":
        notes.append("each stamp ends its interval")
    return stamps == "end"
