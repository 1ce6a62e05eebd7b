"""Putting series of different years, zones and steps on one calendar.

The load sets the calendar. Another series gives the same instants if it has them, and otherwise
the same month, day and time of another year. Several years are used in turn, and 29 February is
dropped, or copied from 28 February, as needed.
"""

import calendar as gregorian
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from mgenv.errors import InputError
from mgenv.series.resampling import resample
from mgenv.tracks.track import DAY_S, NEW_YEAR, YEAR_S, Floats, Track, duration

MAX_YEARS = 30


@dataclass(frozen=True)
class Calendar:
    """The intervals of a case."""

    start: pd.Timestamp
    step_s: int
    steps: int

    @classmethod
    def of(cls, tracks: Sequence[Track], step_s: int) -> "Calendar":
        """The calendar of the first track that does not repeat, or else of one year."""
        finite = [track for track in tracks if not track.repeats]
        if not finite:
            return cls(NEW_YEAR, step_s, YEAR_S // step_s)
        span_s = finite[0].span_s
        if span_s < step_s:
            raise InputError(f"the series lasts {duration(span_s)}, less than one step")
        if span_s > MAX_YEARS * 366 * DAY_S:
            raise InputError(f"the series lasts {duration(span_s)}; the limit is {MAX_YEARS} years")
        return cls(_first_instant(finite), step_s, span_s // step_s)

    def seconds_to(self, time: pd.Timestamp) -> int:
        """From the calendar's start."""
        return round((time - self.start).total_seconds())


def _first_instant(tracks: Sequence[Track]) -> pd.Timestamp:
    leader = tracks[0]
    dated = next((track.start for track in tracks if track.start is not None), None)
    if leader.start is not None or not _is_years(leader):
        return dated or NEW_YEAR
    if dated is not None and dated == pd.Timestamp(dated.year, 1, 1):
        return dated
    return pd.Timestamp("2024-01-01") if leader.span_s == YEAR_S + DAY_S else NEW_YEAR


def _is_years(track: Track) -> bool:
    years, rest_s = divmod(track.span_s, YEAR_S)
    return years > 0 and rest_s % DAY_S == 0 and rest_s <= (years + 3) // 4 * DAY_S


def on_clock(track: Track, utc_offset_hours: float | None) -> Track:
    """The track in the site's standard time. One with no zone is taken to be in it already."""
    own = track.utc_offset_hours
    if track.start is None or own is None or utc_offset_hours in (None, own):
        return track
    assert utc_offset_hours is not None
    start = track.start + pd.Timedelta(hours=utc_offset_hours - own)
    note = f"moved from UTC{own:+g} to the site's standard time, UTC{utc_offset_hours:+g}"
    return replace(track, start=start, utc_offset_hours=utc_offset_hours).noting(note)


def align(track: Track, calendar: Calendar) -> tuple[Floats, list[str]]:
    """A value for each interval of the calendar, and what that took."""
    if track.repeats:
        return _repeated(track, calendar), []
    start = track.start or _undated_start(track, calendar)
    notes = [] if track.start else [f"no dates: taken to begin on {start:%Y-%m-%d %H:%M}"]
    lead_s = -calendar.seconds_to(start)
    if lead_s >= 0 and lead_s + calendar.steps * calendar.step_s <= track.span_s:
        if unused_s := track.span_s - calendar.steps * calendar.step_s:
            notes.append(f"{duration(unused_s)} outside the case's steps left out")
        values = resample(track.values, track.step_s, calendar.step_s, lead_s)
        return values[: calendar.steps], notes
    if track.start is None and not _is_years(track):
        raise InputError(
            f"lasts {duration(track.span_s)}, and the case "
            f"{duration(calendar.steps * calendar.step_s)}: give a longer series, "
            "its `step_minutes`, or `repeat: true`"
        )
    values, more = _from_other_years(replace(track, start=start), calendar)
    return values, notes + more


def _undated_start(track: Track, calendar: Calendar) -> pd.Timestamp:
    if not _is_years(track):
        return calendar.start
    return pd.Timestamp(calendar.start.year, 1, 1)


def _repeated(track: Track, calendar: Calendar) -> Floats:
    if np.all(track.values == track.values[0]):
        return np.full(calendar.steps, track.values[0])
    lead_s = -calendar.seconds_to(track.start or calendar.start.normalize()) % track.span_s
    laps = (lead_s + calendar.steps * calendar.step_s) // track.span_s + 1
    values = resample(np.tile(track.values, laps), track.step_s, calendar.step_s, lead_s)
    return values[: calendar.steps]


def _from_other_years(track: Track, calendar: Calendar) -> tuple[Floats, list[str]]:
    """Lay the track over the calendar again and again, each time where it fills the most."""
    own_days, own = _by_day(track, calendar)
    days, wanted = _by_day(
        Track(np.zeros(calendar.steps), calendar.step_s, calendar.start), calendar
    )
    own = np.vstack([own, np.full(own.shape[1], np.nan)])  # the row of a day that it lacks
    shifts = range(own_days[0].year - days[-1].year, own_days[-1].year - days[0].year + 1)
    rows = [own_days.get_indexer(days + pd.DateOffset(years=shift)) for shift in shifts]
    known, needed = ~np.isnan(own), ~np.isnan(wanted)
    values, unfilled = np.full(wanted.shape, np.nan), needed.copy()
    while unfilled.any():
        best = max(rows, key=lambda row: _size_and_earliness(known[row] & unfilled))
        if not (gained := known[best] & unfilled).any():
            break
        values[gained], unfilled = own[best][gained], unfilled & ~gained
    notes = ["matched to the case's calendar by month, day and time"]
    if has_leap_day(days) and not any(map(gregorian.isleap, own_days.year.unique())):
        notes.append("28 February stands in for 29 February")
    if unfilled.any():
        notes.append(_borrow_from_next_door(values, unfilled, days, track))
    return values[needed], notes


def _size_and_earliness(gained: NDArray[np.bool_]) -> tuple[int, int]:
    return int(np.count_nonzero(gained)), -int(gained.argmax())


def has_leap_day(days: pd.DatetimeIndex) -> bool:
    """Whether 29 February is among these."""
    return bool(((days.month == 2) & (days.day == 29)).any())


def _by_day(track: Track, calendar: Calendar) -> tuple[pd.DatetimeIndex, Floats]:
    """The track at the calendar's step, one row a day, with NaN before and after it."""
    skip_s = -calendar.seconds_to(track.time_at(0)) % calendar.step_s
    values = resample(track.values, track.step_s, calendar.step_s, skip_s)
    start = track.time_at(0) + pd.Timedelta(seconds=skip_s)
    per_day = DAY_S // calendar.step_s
    before = int((start - start.normalize()).total_seconds()) // calendar.step_s
    after = -(before + len(values)) % per_day if before + len(values) else per_day
    table = np.pad(values, (before, after), constant_values=np.nan).reshape(-1, per_day)
    return pd.date_range(start.normalize(), periods=len(table)), table


def _borrow_from_next_door(
    values: Floats, unfilled: NDArray[np.bool_], days: pd.DatetimeIndex, track: Track
) -> str:
    """A year that lacks one day, as 365 days of a leap year do, takes it from the day beside."""
    lacking = days[unfilled.any(axis=1)]
    if track.span_s >= YEAR_S - DAY_S and len(days) > 1:
        beside = np.vstack([values[1], values[:-1]])
        values[unfilled] = beside[unfilled]
    if np.isnan(values[unfilled]).any():
        raise InputError(
            f"runs from {track.place_of(0)} to {track.place_of(len(track.values))}, and in no year "
            f"has the case's days from {lacking[0]:%Y-%m-%d} to {lacking[-1]:%Y-%m-%d}: give a "
            "longer series, or shorten the load with `first_day` and `last_day`"
        )
    return f"lacks some or all of {lacking[0]:%d %B}, which is taken from the day beside it"
