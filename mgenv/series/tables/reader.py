"""Reading one series from a file."""

from dataclasses import replace

import pandas as pd

from mgenv.case.sources import Source
from mgenv.errors import InputError
from mgenv.series.clock import on_even_steps
from mgenv.series.track import Track


def read_track(source: Source, quantity: str) -> Track:
    """One column of a plain CSV file. The step is 0 if it has no timestamps."""
    if not (source.file and source.file.is_file()):
        raise InputError("no such file")
    table = pd.read_csv(source.file, float_precision="round_trip", skiprows=_title(source))
    if source.column not in table:
        raise InputError(f"expected `column` to be one of {list(table)}")
    track = Track(table[source.column].to_numpy(float), 0)
    if "time" in table:
        times = pd.DatetimeIndex(table["time"])
        track = on_even_steps(times, track.values, source.timezone, source.stamps)
    return replace(track, origin=str(source.file), column=str(source.column))


def _title(source: Source) -> int:
    assert source.file
    with source.file.open() as file:
        return int(str(source.column) not in file.readline())
