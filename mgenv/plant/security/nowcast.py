"""What the shield takes the coming steps to be.

Without foresight, it takes the present step and moves it the wrong way by the margins of
`Plant.nowcast`: more load, less sun and less wind. The three seldom do their worst at once, so
together they count as the root of their squares.
"""

import math

import numpy as np

from mgenv.plant.interval import read_conditions
from mgenv.plant.parameters import NOWCAST_LEADS, NOWCAST_LEVELS, Inputs, Plant
from mgenv.plant.state import Interval, State
from mgenv.support.compiling import compiled


@compiled
def read_ahead(
    plant: Plant, inputs: np.ndarray, state: State, ahead: int, interval: Interval
) -> None:
    """Read the conditions so many steps from now, as far as the shield can know them."""
    row = state.row + ahead * state.foresight
    read_conditions(plant, state, inputs[row if row < len(inputs) else row % len(inputs)], interval)
    if state.foresight or not plant.causal:
        return
    margins, now = plant.nowcast[min(ahead, NOWCAST_LEADS) - 1], inputs[row]
    load_kw = interval.load_kw * margins.load_rise
    pv_kw = interval.pv_kw * margins.pv_fall[_level(now.pv_per_unit)]
    wind_kw = interval.wind_kw * margins.wind_fall[_level(now.wind_per_unit)]
    share = math.sqrt(load_kw**2 + pv_kw**2 + wind_kw**2) / (load_kw + pv_kw + wind_kw + 1e-12)
    interval.load_kw += share * load_kw
    interval.pv_kw -= share * pv_kw
    interval.wind_kw -= share * wind_kw


@compiled
def widest_moves_kw(
    plant: Plant, now: Inputs, steps: int, interval: Interval
) -> tuple[float, float]:
    """The most that `read_ahead` raises this interval's load, and its net load, within `steps`."""
    load_rise = pv_fall = wind_fall = 0.0
    for lead in range(min(steps, NOWCAST_LEADS) if plant.causal else 0):
        margins = plant.nowcast[lead]
        load_rise = max(load_rise, margins.load_rise)
        pv_fall = max(pv_fall, margins.pv_fall[_level(now.pv_per_unit)])
        wind_fall = max(wind_fall, margins.wind_fall[_level(now.wind_per_unit)])
    load_kw, pv_kw = interval.load_kw * load_rise, interval.pv_kw * pv_fall
    return load_kw, math.sqrt(load_kw**2 + pv_kw**2 + (interval.wind_kw * wind_fall) ** 2)


@compiled
def _level(per_unit: float) -> int:
    return min(max(int(per_unit * NOWCAST_LEVELS), 0), NOWCAST_LEVELS - 1)
