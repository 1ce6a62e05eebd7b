"""The deferrable load of a whole series, by the plant's daily rule, for planners."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mgenv.plant.parameters import Plant

_MINUTES_A_DAY = 1440


class Deferrable(NamedTuple):
    """For each step."""

    day: NDArray[np.int_]
    even_kw: NDArray[np.float64]
    """The steady rate that meets the day's quota; zero outside the window."""
    most_kw: NDArray[np.floating]


def deferrable_load(plant: Plant, load_kw: NDArray[np.float64], heat: bool = False) -> Deferrable:
    """When, and how fast, the deferrable share of `load_kw` may be served."""
    part, minutes = plant.deferrable_heat if heat else plant.deferrable, plant.step_minutes
    steps = plant.start_minute // minutes + np.arange(len(load_kw))
    day, step_of_day = np.divmod(steps, _MINUTES_A_DAY // minutes)
    opens, closes = part.from_minute // minutes, -(-part.to_minute // minutes)
    is_open = (opens <= step_of_day) & (step_of_day < closes)
    mean_kw = np.bincount(day, load_kw) / np.bincount(day)
    open_minutes = minutes * max(closes - opens, 1)  # a site without heat has no window for it
    even_kw = is_open * part.share * mean_kw[day] * _MINUTES_A_DAY / open_minutes
    most_kw = 2 * even_kw if np.isnan(part.max_kw) else is_open * part.max_kw
    return Deferrable(day, even_kw, most_kw)
