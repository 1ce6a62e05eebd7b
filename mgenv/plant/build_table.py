"""The reserve table: the battery headroom that time-domain runs show to be needed.

It has a page for each direction and each combination of generators, over PV output and the size
of the loss. Each point takes the worst of its neighbours in PV output, and each row is made
convex, so that interpolation errs on the safe side and the MILP needs no binaries within a page.
"""

import math
from functools import lru_cache

import numpy as np

from mgenv.compiling import compiled
from mgenv.errors import InputError
from mgenv.limits import MAX_TABLE_COMBINATIONS
from mgenv.plant.build_fleet import every_commitment
from mgenv.plant.parameters import DEFICIT, SURPLUS, TABLE_LOSS_POINTS, TABLE_PV_POINTS, Plant
from mgenv.plant.state import Contingency, Swing, Work
from mgenv.plant.swing import play_until_arrested
from mgenv.series import SiteSeries

_HALVINGS = 10
_MARGIN = 0.005  # of the largest loss, for curvature between the points


def fill_table(plant: Plant, series: SiteSeries) -> None:
    """Fill `plant.reserve_table_kw`, over every loss that the series can bring."""
    combinations = len(every_commitment(plant))
    if combinations > MAX_TABLE_COMBINATIONS:
        raise InputError(
            f"security.rule: table takes up to {MAX_TABLE_COMBINATIONS} combinations of "
            f"generators, and this plant has {combinations}; use rule: frequency"
        )
    plant.table_loss_kw = _largest_loss_kw(plant, series)
    plant.reserve_table_kw[:, :combinations] = _table(np.asarray(plant).tobytes())  # type: ignore[call-overload]


def _largest_loss_kw(plant: Plant, series: SiteSeries) -> float:
    rule, flexible = plant.rule, plant.deferrable
    window_days = (flexible.to_minute - flexible.from_minute) / 1440
    peak_kw = float(series.load_kw.max())
    deferrable_kw = (
        2 * flexible.share * peak_kw / window_days
        if math.isnan(flexible.max_kw)
        else flexible.max_kw
    )
    return max(
        max(rule.load_step, rule.load_rejection) * (peak_kw + deferrable_kw),
        rule.wind_loss * plant.wind_kw * float(series.wind_per_unit.max()),
        rule.pv_loss * plant.pv_kw * float(series.pv_per_unit.max()),
        max(plant.tie.import_kw, plant.tie.export_kw) * rule.tie_outage,
        1e-6,
    )


@lru_cache(maxsize=8)
def _table(plant_bytes: bytes) -> np.ndarray:
    plant, work = np.frombuffer(plant_bytes, Plant.dtype).copy()[0], Work.zeros()[0]
    commitments = every_commitment(plant)
    supports = plant.pv_support.kw_per_hz > 0
    pv_kw = np.linspace(0, plant.pv_kw, TABLE_PV_POINTS if supports else 1)
    losses_kw = np.linspace(0, plant.table_loss_kw, TABLE_LOSS_POINTS)
    table = np.empty((2, len(commitments), len(pv_kw), len(losses_kw)))
    for direction, combination, row, column in np.ndindex(table.shape):
        set_table_point(
            plant,
            work.contingency,
            direction,
            commitments[combination],
            pv_kw[row],
            losses_kw[column],
        )
        table[direction, combination, row, column] = least_headroom_kw(
            plant, work.contingency, work.swing
        )
    out_of_reach_kw = 4 * (plant.battery.power_kw + plant.table_loss_kw)
    table = np.minimum(table + _MARGIN * plant.table_loss_kw * (table > 0), out_of_reach_kw)
    padded = np.pad(table, ((0, 0), (0, 0), (1, 1), (0, 0)), mode="edge")
    table = np.maximum(table, np.maximum(padded[:, :, :-2], padded[:, :, 2:]))
    return _convex(table)


def _convex(table: np.ndarray) -> np.ndarray:
    """Raise points until each row rises ever faster, working down from its largest loss."""
    rows = np.maximum.accumulate(table, axis=-1)
    for column in range(TABLE_LOSS_POINTS - 3, -1, -1):
        rows[..., column] = np.maximum(
            rows[..., column], 2 * rows[..., column + 1] - rows[..., column + 2]
        )
    return rows


def set_table_point(
    plant: Plant,
    contingency: Contingency,
    direction: int,
    online: np.ndarray,
    pv_kw: float,
    loss_kw: float,
) -> None:
    """The worst case of a point: each running unit has only its `primary_kw` to give."""
    contingency.loss_kw = loss_kw if direction == DEFICIT else -loss_kw
    contingency.pv_kw, contingency.battery_online = pv_kw, plant.battery.power_kw > 0
    for index, units in enumerate(online):
        generator = plant.generators[index]
        unit_kw = (
            generator.primary_kw
            if direction == SURPLUS
            else generator.max_kw - generator.primary_kw
        )
        contingency.online[index], contingency.output_kw[index] = units, units * unit_kw


@compiled
def least_headroom_kw(plant: Plant, contingency: Contingency, swing: Swing) -> float:
    """The least battery headroom with which the frequency holds; infinite if none will do."""
    loss_kw, governed_kw = abs(contingency.loss_kw), 0.0
    for index in range(plant.class_count):
        governed_kw += contingency.online[index] * plant.generators[index].primary_kw
    lasting_kw = (
        contingency.pv_kw if contingency.loss_kw < 0 and plant.pv_support.kw_per_hz else 0.0
    )
    low_kw, high_kw = max(loss_kw - governed_kw - lasting_kw, 0.0), 2 * loss_kw
    if _holds(plant, contingency, swing, low_kw):
        return low_kw
    if not _holds(plant, contingency, swing, high_kw):
        return math.inf
    for _ in range(_HALVINGS):
        middle_kw = (low_kw + high_kw) / 2
        if _holds(plant, contingency, swing, middle_kw):
            high_kw = middle_kw
        else:
            low_kw = middle_kw
    return high_kw


@compiled
def _holds(plant: Plant, contingency: Contingency, swing: Swing, headroom_kw: float) -> bool:
    contingency.battery_up_kw = headroom_kw * (contingency.loss_kw >= 0)
    contingency.battery_down_kw = headroom_kw * (contingency.loss_kw < 0)
    play_until_arrested(plant, contingency, swing)
    limits = plant.limits
    deviation_hz = max(limits.nominal_hz - swing.nadir_hz, swing.zenith_hz - limits.nominal_hz)
    return (
        swing.rocof_hz_per_s <= limits.max_rocof_hz_per_s
        and deviation_hz <= limits.max_deviation_hz
    )
