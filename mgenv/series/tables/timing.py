"""Which columns of a table tell the time, and the time that they tell."""

import re
from dataclasses import dataclass, field
from datetime import timedelta, timezone
from typing import NamedTuple

import numpy as np
import pandas as pd

from mgenv.case.sources import Source
from mgenv.errors import InputError
from mgenv.series.tables.dates import Stamps, parse_stamps
from mgenv.series.tables.kinds import Kind
from mgenv.series.tables.layout import Layout
from mgenv.series.tables.names import choose, listed, plain_name, without_unit
from mgenv.series.tables.numbers import parse_numbers
from mgenv.series.tables.sheet import Cells
from mgenv.series.track import DAY_S, HOUR_S, NEW_YEAR, Floats

_PARTS = {
    "year": r"year|yr|yyyy|jahr|annee|ano",
    "month": r"month|mo|monat|mois|mes",
    "day": r"day|dy|dd|tag|jour|dia",
    "hour": r"(time |elapsed )?(hours?|hrs?|hh?|he|stunde|heure|hora)( ending| beginning| of \w+)?",
    "minute": r"(time |elapsed )?(minutes?|mins?|mn)",
    "second": r"(time |elapsed )?(seconds?|secs?|s)",
}
_PART_S = {"hour": HOUR_S, "minute": 60, "second": 1}
_TIME_NAME = re.compile(r"\b(date|time|stamp|datum|zeit|fecha|epoch|unix|utc|serial)|^(ts|dt|t|)$")
_COUNTER_NAME = re.compile(
    r"(time ?)?(step|index|idx|n[or]?|i|id|row|record|period|interval|unnamed 0)"
)
_END_NAME = re.compile(r"\b(end|ending|ende|bis|to|until|fin|he)\b")
_EXCEL_DAYS_TO_1970 = 25_569


@dataclass(frozen=True)
class TimeColumns:
    """The columns that make up the time, by their role, and the counters that are not data."""

    roles: dict[str, int] = field(default_factory=dict)
    """Any of `date`, `clock`, `serial`, and the keys of `_PARTS`."""
    counters: tuple[int, ...] = ()


class Times(NamedTuple):
    """The rows' timestamps."""

    index: pd.DatetimeIndex
    dated: bool
    stamps: str | None
    """`end`, if the file shows that."""


def find_time_columns(layout: Layout, source: Source) -> TimeColumns:
    """Go by what the cells look like, and for plain numbers by the column's name as well."""
    numeric = layout.of_kind(Kind.NUMBER)
    parts = {part: at for at in reversed(numeric) if (part := _part(layout, at))}
    counters = [at for at in numeric if _counts(layout, at)] if len(numeric) > 1 else []
    if len(numeric) == 1:
        parts = {}
    ignored = (*parts.values(), *counters)
    if source.time_column in ("none", "None"):
        return TimeColumns(counters=ignored)
    if source.time_column is None:
        serials = [at for at in counters if _serial_kind(layout.cells(at))]
        dates = layout.of_kind(Kind.DATE) or serials
        first = _one_of(dates, layout) if dates else None
    else:
        first = choose(source.time_column, layout.names, "time_column")
    roles = _roles(layout, first, parts)
    if not roles.keys() & {"date", "serial", "day"}:
        _require_no_unread_dates(layout)
    return TimeColumns(roles, ignored)


def _require_no_unread_dates(layout: Layout) -> None:
    for at in layout.of_kind(Kind.WORDS):
        if (
            re.search(r"\d+\D+\d+\D+\d", text := layout.cells(at)[0])
            and len(set(layout.cells(at))) > 1
        ):
            raise InputError(
                f"cannot read {text!r} as a time: write it like 2024-01-31 13:45, or set "
                f"`time_column` to none to go by the order of the rows"
            )


def _part(layout: Layout, column: int) -> str | None:
    """The part of a time that a column is named for, unless it varies as only data does."""
    name = plain_name(layout.names[column])
    part = next((part for part, form in _PARTS.items() if re.fullmatch(form, name)), None)
    if part and len(name) <= 3 and name not in ("day", "hr", "dy", "mo", "yr"):
        rises = np.round(np.diff(_floats(layout.cells(column))), 2)
        return part if len(np.unique(rises)) <= 5 else None
    return part


def _counts(layout: Layout, column: int) -> bool:
    """Whether a column of numbers is a time or a row number."""
    name, cells = without_unit(layout.names[column]), layout.cells(column)
    if name:
        return bool(_TIME_NAME.search(name) or _COUNTER_NAME.fullmatch(name))
    if column != layout.of_kind(Kind.NUMBER)[0]:
        return False
    rises = np.diff(_floats(cells[:50]))
    is_rising = len(rises) > 0 and rises.min() > 0
    return bool(is_rising and (_serial_kind(cells) or np.ptp(rises) < 1e-3))


def _floats(texts: list[str]) -> Floats:
    plain = pd.Series(texts, dtype=object).str.replace(",", ".")
    return pd.to_numeric(plain, errors="coerce").to_numpy(float)


def _serial_kind(texts: list[str]) -> str | None:
    """The kind of timestamp that a column of numbers could be."""
    if all(re.fullmatch(r"(19|20)\d\d[01]\d[0-3]\d(\d\d){0,3}", text) for text in texts):
        return "digits"
    values = _floats(texts)
    sizes = {"Excel days": (2e4, 8e4), "Unix s": (3e8, 4e9), "Unix ms": (3e11, 4e12)}
    return next(
        (k for k, (low, high) in sizes.items() if low < values.min() <= values.max() < high), None
    )


def _one_of(columns: list[int], layout: Layout) -> int:
    """Of a start and an end, or UTC and local time, either does: take the first."""
    varying = [at for at in columns if len(set(layout.cells(at))) > 1] or columns
    if len(varying) > 1 and any(
        layout.names[at] == layout.names[varying[0]] != "" for at in varying[1:]
    ):
        raise InputError(
            f"several columns hold timestamps: set `time_column` to one of "
            f"{listed(layout.names, varying)}"
        )
    starts = [at for at in varying if not _END_NAME.search(plain_name(layout.names[at]))]
    return (starts or varying)[0]


def _roles(layout: Layout, first: int | None, parts: dict[str, int]) -> dict[str, int]:
    clocks = layout.of_kind(Kind.TIME)
    of_day = {part: at for part, at in parts.items() if part in _PART_S}
    clock = {"clock": _one_of(clocks, layout)} if clocks else of_day
    if first is None:
        return (parts if {"month", "day"} <= set(parts) else {}) | clock
    if layout.kinds[first] is Kind.TIME:
        dates = layout.of_kind(Kind.DATE)
        return ({"date": dates[0]} if dates else {}) | {"clock": first}
    if layout.kinds[first] is not Kind.NUMBER:
        return {"date": first} | clock
    if kind := _serial_kind(layout.cells(first)):
        return {"date" if kind == "digits" else "serial": first} | clock
    if first in of_day.values():
        return of_day
    raise InputError(f"{layout.names[first]!r} holds no timestamps: check `time_column`")


def read_times(
    roles: dict[str, int], cells: dict[int, Cells], layout: Layout, source: Source, notes: list[str]
) -> Times:
    """Combine the columns of a time into one timestamp a row."""
    columns = {role: cells[at] for role, at in roles.items()}
    day_s, clock_s, offset_s = _days(columns, layout, roles, source, notes)
    used = {role: at for role, at in roles.items() if role != "clock" and role not in _PART_S}
    if not (np.nan_to_num(clock_s) > 0).any():
        used = roles
        if "clock" in columns:
            _, clock_s, offset_s = parse_stamps(columns["clock"], True, notes)
            _require_read(clock_s, columns["clock"], "a time of day")
        elif counted := [_numbers(columns[p]) * s for p, s in _PART_S.items() if p in columns]:
            clock_s = np.sum(counted, axis=0)
    clock_s, dated = np.nan_to_num(clock_s), day_s is not None
    names = [layout.names[at] or f"column {at + 1}" for at in sorted(used.values())]
    notes.append(f"times from the column {', '.join(names)}")
    at_end = bool(_END_NAME.search(plain_name(names[-1]))) or (
        clock_s.max() == DAY_S and clock_s.min() > 0
    )
    if day_s is None:
        # Times of day alone: each fall of the clock begins another day.
        day_s = NEW_YEAR.timestamp() + DAY_S * np.cumsum(np.diff(clock_s, prepend=0) < -DAY_S / 2)
    return Times(
        _index(day_s + clock_s, offset_s, " ".join(names), source), dated, "end" if at_end else None
    )


def _days(
    columns: dict[str, Cells],
    layout: Layout,
    roles: dict[str, int],
    source: Source,
    notes: list[str],
) -> tuple[Floats | None, Floats, Floats]:
    nothing = np.full(len(next(iter(columns.values())).lines), np.nan)
    if "date" in columns:
        stamps = _dates(columns["date"], source, has_clock=len(columns) > 1, notes=notes)
        return stamps.day_s, stamps.clock_s, stamps.offset_s
    if "serial" in columns:
        kind, values = _serial_kind(layout.cells(roles["serial"])), _numbers(columns["serial"])
        notes.append(f"timestamps are {kind}")
        if kind != "Excel days":
            seconds = values / (1000 if kind == "Unix ms" else 1)
            return seconds - seconds % DAY_S, seconds % DAY_S, np.zeros(len(values))
        seconds = np.round((values - _EXCEL_DAYS_TO_1970) * DAY_S)
        return seconds - seconds % DAY_S, seconds % DAY_S, nothing
    if "day" not in columns:
        return None, nothing, nothing
    parts = {part: _numbers(columns[part]) for part in ("year", "month", "day") if part in columns}
    has_leap_day = ((parts["month"] == 2) & (parts["day"] == 29)).any()
    table = pd.DataFrame({"year": NEW_YEAR.year - int(has_leap_day), **parts})
    days = pd.to_datetime(table, errors="coerce")
    day_s = (days - pd.Timestamp(0)).dt.total_seconds().to_numpy()
    _require_read(day_s, columns["day"], "a day of that month")
    return day_s, nothing, nothing


def _dates(cells: Cells, source: Source, has_clock: bool, notes: list[str]) -> Stamps:
    stamps = parse_stamps(cells, source.day_first, notes, timed=has_clock)
    if has_clock:  # a date written once for all its rows
        written = np.maximum.accumulate(np.where(cells.empty, 0, np.arange(len(cells.lines))))
        stamps = stamps._replace(day_s=stamps.day_s[written])
    order = "" if source.day_first is None else " in the order that `day_first` says"
    _require_read(
        stamps.day_s + np.nan_to_num(stamps.clock_s, posinf=np.inf), cells, f"a date{order}"
    )
    return stamps


def _numbers(cells: Cells) -> Floats:
    mark = "," if cells.matching(",").any() else "."
    values = parse_numbers(cells, mark, None, points=True).values
    _require_read(np.where(np.abs(values) < 1e13, values, np.nan), cells, "a number for the time")
    return values


def _require_read(values: Floats, cells: Cells, expected: str) -> None:
    if (unread := ~np.isfinite(values)).any():
        raise InputError(f"expected {expected}, found {cells.first(unread)}")


def _index(wall_s: Floats, offset_s: Floats, name: str, source: Source) -> pd.DatetimeIndex:
    if np.abs(wall_s).max() > 7e9:
        raise InputError(f"the times in {name} lie outside the years 1750 to 2190")
    if np.isnan(offset_s).any():
        says_utc = re.search(
            r"\b(?:UTC|GMT)(?: ?([-+]\d\d?)(?::(\d\d))?)?", name.replace("_", " "), re.I
        )
        if source.timezone or not says_utc:
            return pd.DatetimeIndex(np.round(wall_s).astype("int64").astype("datetime64[s]"))
        minutes = np.copysign(int(says_utc[2] or 0), int(says_utc[1] or 0))
        offset_s = np.array([int(says_utc[1] or 0) * HOUR_S + minutes * 60])
    if np.abs(offset_s).max() > 14 * HOUR_S:
        raise InputError(f"{name} has offsets from UTC of over 14 hours")
    utc = pd.DatetimeIndex(
        np.round(wall_s - offset_s).astype("int64").astype("datetime64[s]"), tz="UTC"
    )
    return utc.tz_convert(timezone(timedelta(seconds=float(offset_s.min()))))
