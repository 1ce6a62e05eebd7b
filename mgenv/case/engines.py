"""What an engine's data sheet says: its fuel curve, its derating and its service interval."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from mgenv.case.section import Number, Positive, PositiveShare, Section, Share

Curve = tuple[tuple[Number, Number], ...]

_MOST_OVERLOAD = 1.25  # data sheets go up to the standby rating
_WORST_FIT = 0.05


class EngineDerating(Section):
    """Output lost to thin and hot air. It never takes a unit below its minimum load."""

    share: PositiveShare = 1
    """What the site's altitude leaves of the rating."""
    hot_c: Number = 35
    """Output falls further above this air temperature."""
    share_per_c: Share = 0
    """Share of that output lost for each degree beyond."""


class Maintenance(Section):
    """Planned maintenance. Units take turns, and their first services are spread evenly."""

    every_hours: Positive
    """Running hours between services."""
    hours: Positive
    """How long a unit is out for each."""


class FuelLine(NamedTuple):
    """One unit's fuel as a straight line in its gross output.

    Diesel is in litres. Any other fuel is in kWh, on its lower heating value.
    """

    per_kwh: float
    per_h: float

    def at(self, output_kw: float) -> float:
        """Fuel an hour."""
        return self.per_h + self.per_kwh * output_kw


def fit_line(points: list[tuple[float, float]]) -> FuelLine:
    """Least squares through `(kW, fuel an hour)`. An engine burns no less than nothing at idle."""
    output_kw, fuel = np.array(points).T
    slope, intercept = np.polyfit(output_kw, fuel, 1) if len(points) > 1 else (0.0, -1.0)
    if intercept < 0:
        slope, intercept = output_kw @ fuel / (output_kw @ output_kw), 0.0
    return FuelLine(float(slope), float(intercept))


def check_loads(key: str, curve: Curve) -> None:
    """Refuse a curve whose loads are no rising shares of the rating."""
    loads = [load for load, _ in curve]
    if max(loads) > _MOST_OVERLOAD:
        raise ValueError(
            f"{key}: expected each load as a share of the rating, such as 0.75, not in percent "
            f"or kW; found {max(loads):g}"
        )
    if min(loads) < 0 or max(loads) == 0 or any(a >= b for a, b in pairwise(loads)):
        raise ValueError(f"{key}: expected loads that are increasing from 0 or more, found {loads}")


def check_fuel(key: str, points: list[tuple[float, float]]) -> None:
    """Refuse `(kW, fuel an hour)` points that no engine has."""
    for (low_kw, less), (high_kw, more) in pairwise(points):
        if more <= less:
            raise ValueError(
                f"{key}: expected the fuel an hour to be increasing with the load, but it goes "
                f"from {less:g} at {low_kw:g} kW to {more:g} at {high_kw:g} kW"
            )
    if points[0][1] <= 0:
        raise ValueError(f"{key}: expected fuel above 0 at every load")
    line = fit_line(points)
    if line.per_h == 0 and max(abs(line.at(kw) / fuel - 1) for kw, fuel in points) > _WORST_FIT:
        raise ValueError(
            f"{key}: the efficiency is not increasing with the load, as an engine's is. Check the "
            "order of the values; for a fuel cell, use quadratic_cost_per_kw2_h"
        )
