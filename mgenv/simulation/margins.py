"""The margins of the shield's nowcast, fitted to the ramps in the training data.

For each lead, they cover 99.8% of the rises in load, and of the falls in sun and wind from each of
eight levels of output.
"""

import math
import warnings
from weakref import WeakKeyDictionary

import numpy as np

from mgenv.case import Case
from mgenv.errors import InputError
from mgenv.plant.build.site import build_site
from mgenv.plant.parameters import NOWCAST_LEADS, NOWCAST_LEVELS, Margins, Site
from mgenv.series import SiteSeries
from mgenv.simulation.windows import held_out

_UNCOVERED_SHARE = 0.002
_LONE_JUMP = 1.5  # times the steepest of the other ramps
_GRAIN = 0.005  # margins are rounded up to it, so that one value more or less seldom moves them

_fitted: WeakKeyDictionary[SiteSeries, dict[tuple[object, int], np.ndarray]] = WeakKeyDictionary()


def prepare_site(case: Case, series: SiteSeries, training: SiteSeries | None = None) -> Site:
    """A case's plant facing `series`, with margins fitted to `training`, or else to `series`."""
    training = series if training is None else training
    for given in (series, training):
        if given.step_minutes != case.step_minutes:
            raise InputError(
                f"the series has a step of {given.step_minutes} minutes, and the case one of "
                f"{case.step_minutes}: set the case's step_minutes, or use site_series(case)"
            )
    site = build_site(case, series)
    plant = site.plant[0]
    for lead in range(1, min(plant.preview_steps, NOWCAST_LEADS) + 1) if plant.causal else ():
        known, key = _fitted.setdefault(training, {}), (case.windows, lead)
        if key not in known:
            known[key] = _margins(training, _training_rows(case, training), lead)
        plant.nowcast[lead - 1] = known[key][0]
    return site


def _training_rows(case: Case, series: SiteSeries) -> np.ndarray:
    """Windows that do not fit the series are for training and comparison to complain of."""
    try:
        with warnings.catch_warnings(action="ignore"):
            return held_out(case, series).free_rows()
    except InputError:
        return np.ones(len(series), bool)


def _margins(series: SiteSeries, usable: np.ndarray, lead: int) -> np.ndarray:
    margins = Margins.zeros()
    rows = np.flatnonzero(usable[:-lead] & usable[lead:])

    def changes(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        lit = rows[values[rows] > 1e-9]
        return values[lit], values[lit + lead] / values[lit] - 1

    margins["load_rise"] = _high(changes(series.load_kw)[1], lead)
    for name, output in (("pv_fall", series.pv_per_unit), ("wind_fall", series.wind_per_unit)):
        before, change = changes(output)
        levels = np.minimum((before * NOWCAST_LEVELS).astype(int), NOWCAST_LEVELS - 1)
        for level in range(NOWCAST_LEVELS):
            falls = -change[levels == level]
            margins[name][0, level] = _high(falls if len(falls) > 20 * lead else -change, lead)
    return margins


def _high(ramps: np.ndarray, lead: int) -> float:
    """All but the steepest few. A lone jump, which shows in `lead` ramps, is no guide at all."""
    if len(ramps) <= 2 * lead:
        return 0.0
    ramps = np.sort(ramps)
    ramps = ramps[ramps <= _LONE_JUMP * max(ramps[-1 - lead], 0.0)]
    high = max(ramps[-1 - int(_UNCOVERED_SHARE * len(ramps))], 0.0)
    return math.ceil(high / _GRAIN - 1e-6) * _GRAIN
