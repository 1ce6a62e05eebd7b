"""Giving made years a stated spread in their yield of wind and sun.

The default for wind is that of the record in `benchmarks.years`. For PV, Thevenard and Pelland,
"Estimating the uncertainty in long-term photovoltaic yield predictions", give 3.9% for Toronto.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Self

import numpy as np

from mgenv.series.years.blocks import WHOLE_YEAR_DAYS, draw_days
from mgenv.tracks.track import Floats

_TRIAL_YEARS = 1000
_MOST_DEVIATIONS = 3.5
_MOST_GAIN = 50
_LEVELS = 256


@dataclass(frozen=True)
class Yield:
    """What the yearly mean of a quantity should be, and what resampling alone makes of it."""

    mean: float
    spread: float
    """The standard deviation wanted, as a share of the mean."""
    resampled_mean: float
    resampled_deviation: float

    @classmethod
    def of(cls, mean: float, spread: float, daily: Sequence[Floats]) -> Self:
        """From the daily means of the years that are resampled."""
        if len(daily[0]) < WHOLE_YEAR_DAYS:
            return cls(mean, spread, mean, 0.0)
        trials = np.concatenate([_day_shares(len(means)) @ means for means in daily])
        return cls(mean, spread, float(trials.mean()), float(trials.std()))

    def applied(self, values: Floats, random: np.random.Generator) -> Floats:
        """A resampled year, moved to its place in the spread.

        A year that drew calm spells stays a calm one, so the values move as little as they can.
        Where resampling gives no yearly spread to go by, the place is drawn.
        """
        found, drawn = float(values.mean()), random.standard_normal()
        if self.resampled_deviation > 1e-6 * self.mean:
            mean, place = self.mean, (found - self.resampled_mean) / self.resampled_deviation
        else:
            mean, place = found, drawn
        return with_mean(values, mean * (1 + self.spread * bounded(place)))


def bounded(deviations: float) -> float:
    """A normal draw without its far tails, which no stated spread describes."""
    return min(max(deviations, -_MOST_DEVIATIONS), _MOST_DEVIATIONS)


@lru_cache(maxsize=2)
def _day_shares(days: int) -> Floats:
    """The share of each trial year that each day of the source makes up."""
    drawn = draw_days(np.random.default_rng(0), days, _TRIAL_YEARS)
    cells = drawn + days * np.arange(_TRIAL_YEARS)[:, None]
    return np.bincount(cells.ravel(), minlength=drawn.size).reshape(drawn.shape) / days


def with_mean(values: Floats, mean: float) -> Floats:
    """Output per unit, bent to this mean as a change of wind speed or of cloud would bend it.

    Low output scales by a gain, while none stays none and the highest stays the highest. A series
    with nothing between those two, such as a constant, stays as it is.
    """
    top = float(values.max())
    if top <= 0 or values.min() == top or mean == values.mean():
        return values
    shares = values / top
    # The gain is found on a histogram, which is far shorter than the year.
    level = (shares * _LEVELS).astype(np.intp)
    counts = np.bincount(level)
    levels = np.bincount(level, shares) / np.maximum(counts, 1)
    gains = np.geomspace(1 / _MOST_GAIN, _MOST_GAIN, 201)
    means = _bent(levels, gains[:, None]) @ counts * top / len(values)
    return top * _bent(shares, np.interp(mean, means, gains))


def _bent(shares: Floats, gain: Floats | float) -> Floats:
    raised = gain * shares
    return raised / (raised + (1 - shares))
