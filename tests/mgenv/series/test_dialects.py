"""One series, written in many dialects at once, reads back as the same numbers."""

import csv
import io
import random

import numpy as np
import pandas as pd
import pytest

from mgenv.series import read_series

SPELLINGS = ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d-%b-%y", "%b %d, %Y"]
# A few days around a change of the clocks in each zone, and around a leap day.
PERIODS = [
    ("Europe/Berlin", "2023-10-27", 1),
    ("Europe/Berlin", "2023-03-24", 1),
    ("America/Toronto", "2024-03-08", -5),
    ("Australia/Sydney", "2023-03-30", 10),
    ("Australia/Perth", "2024-02-27", 8),
]


def number(value, decimal, thousands):
    return f"{value:,.6f}".translate({ord(","): thousands, ord("."): decimal})


def stamp_cells(times, pick):
    day, clock = pick(SPELLINGS), pick(["%H:%M", "%H:%M:%S", "%I:%M %p"])
    match pick(["joined", "split", "offsets", "serial"]):
        case "joined":
            return ["Timestamp"], [[time.strftime(f"{day} {clock}")] for time in times]
        case "split":
            return ["Date", "Time"], [[time.strftime(day), time.strftime(clock)] for time in times]
        case "offsets":
            return ["time"], [[time.isoformat()] for time in times]
    days = (times.tz_localize(None) - pd.Timestamp("1899-12-30")) / pd.Timedelta(days=1)
    return ["Date"], [[f"{serial:.8f}"] for serial in days]


@pytest.mark.parametrize("seed", range(100))
def test_a_dialect_reads_back(write, seed):
    pick = random.Random(seed).choice
    (zone, first_day, offset_hours), minutes = pick(PERIODS), pick([15, 30, 60])
    standard = pd.date_range(first_day, periods=5 * 1440 // minutes, freq=f"{minutes}min")
    load_kw = np.random.default_rng(seed).integers(100, 30_000, len(standard)).astype(float)
    stamps = pick(["start", "end"])
    utc = standard + pd.Timedelta(minutes=minutes * (stamps == "end") - 60 * offset_hours)
    names, rows = stamp_cells(utc.tz_localize("UTC").tz_convert(zone), pick)
    unit, factor = pick([("kW", 1), ("W", 1e3), ("MW", 1e-3), ("kWh", minutes / 60)])
    marks = pick([(".", ""), (".", ","), (",", ""), (",", "."), (",", " ")])
    rows = [
        [*row, number(kw * factor, *marks), "ok"] for row, kw in zip(rows, load_kw, strict=True)
    ]
    header = pick(
        [
            [[*names, f" Load ({unit})", "Qualité"]],
            [[*names, f"LOAD_{unit}", "Qualité"]],
            [[*names, "load", "Qualité"], [*[""] * len(names), unit, ""]],
        ]
    )
    rows = rows[:: pick([1, -1])]
    rows[9:9] = pick([[], [[]], [[""] * 3]])
    titles = pick([[], [["Site export"], []], [["Meter", "12"], ["Owner", "Société minière"]]])
    text = io.StringIO()
    csv.writer(
        text,
        delimiter=pick(",;\t|"),
        lineterminator=pick(["\n", "\r\n"]),
        quoting=pick([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    ).writerows([*titles, *header, *rows, *pick([[], [[], ["Total", "123"]]])])
    path = write(text.getvalue(), encoding=pick(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))

    series = read_series(path, timezone=zone, stamps=stamps)

    assert list(series.index) == list(standard)
    np.testing.assert_allclose(series, load_kw, rtol=1e-12)
