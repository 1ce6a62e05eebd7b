"""Recognising a weather file by its content."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from mgenv.errors import InputError
from mgenv.series.tables.sheet import Sheet, tidy_all
from mgenv.series.weather import by_pvlib, downloads
from mgenv.series.weather.table import WeatherTable

_SEARCHED_ROWS = 20


class _Format(NamedTuple):
    opening: str
    """How the file begins, as comma-separated text."""
    read: Callable[[str], WeatherTable]


FORMATS = {
    "EPW": _Format(r"LOCATION,.*\nDESIGN CONDITIONS", by_pvlib.epw),
    "TMY3": _Format(r"\d+,.*\nDate \(MM/DD/YYYY\),Time \(HH:MM\)", by_pvlib.tmy3),
    "NSRDB": _Format(r"Source,Location ID,", by_pvlib.nsrdb),
    "PVGIS": _Format(r"Latitude \(decimal degrees\):", by_pvlib.pvgis),
    "NASA POWER": _Format(r"-BEGIN HEADER-", downloads.nasa_power),
    "Open-Meteo": _Format(r"latitude,longitude,elevation,utc_offset_seconds", downloads.open_meteo),
    "renewables.ninja": _Format(r"# ?Renewables\.ninja", downloads.renewables_ninja),
}


def recognise(sheet: Sheet) -> WeatherTable | None:
    """The weather in a sheet, or None if it is of no known kind."""
    top = [",".join(row) for row in sheet.head if any(row)][:_SEARCHED_ROWS]
    for kind, (opening, read) in FORMATS.items():
        if found := re.search(f"^{opening}", text := "\n".join(top), re.I | re.M):
            titles = text.count("\n", 0, found.start())
            try:
                return replace(read(_as_published(sheet, titles)), kind=kind)
            except InputError:
                raise
            except (ValueError, LookupError, TypeError, AttributeError, ArithmeticError) as error:
                cause = str(error).partition("\n")[0][:200]
                raise InputError(
                    f"begins like {kind} weather, but is cut short or altered ({cause})"
                ) from None
    return None


def _as_published(sheet: Sheet, titles: int) -> str:
    """The sheet as plain CSV, whatever a spreadsheet has made of it since it was downloaded."""
    columns = [tidy_all(column) for column in sheet.read(range(max(map(len, sheet.head))))]
    decimal_comma = r"^([-+]?\d+),(\d+(?:[eE][-+]?\d+)?)$"
    columns = [pc.replace_substring_regex(column, decimal_comma, r"\1.\2") for column in columns]
    lines = pc.utf8_rtrim(pc.binary_join_element_wise(*map(_quoted, columns), ","), ",")
    kept = [line for line in lines.to_pylist() if line][titles:]
    while len(kept) > 1 and not kept[-1][0].isdigit():  # legends and totals
        kept.pop()
    return "\n".join(kept) + "\n"


def _quoted(column: pa.Array) -> pa.Array:
    return pc.replace_substring_regex(column, r'^([^"]*,[^"]*)$', r'"\1"')
