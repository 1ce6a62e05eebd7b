"""Charts of frequency: the map of a run, and one contingency in time."""

import numpy as np
import pandas as pd

from mgcli.report.charts import style
from mgcli.report.charts.style import ALARM, Chart, Spec, axis, layout
from mgenv.case import Case
from mgenv.case.security import Security
from mgenv.trajectory import SUPPLY_COLOURS, breaks_a_limit, strain

_LONGEST_AS_LINES_DAYS = 7
_MOST_MARKS = 300
_CUT_OFF = 5  # times the limit: where nothing arrests the frequency, the figures are infinite
_TOP = 2  # of the colour scale, as a share of the limit
_EDGE = 1.002 / _TOP  # a step right on the limit is within it, however it is rounded for the page
_SCALE = [[0, "#f3f8fa"], [_EDGE, "#2b7a98"], [_EDGE, "#f5927e"], [1, "#b92d1d"]]
_SAMPLES_A_POINT = 10
_ANSWERS = {
    "governors_kw": ("Governors", SUPPLY_COLOURS["Generators"]),
    "battery_kw": ("Battery", SUPPLY_COLOURS["Battery"]),
    "pv_kw": ("PV support", SUPPLY_COLOURS["Sun"]),
    "shed_kw": ("Load shed", ALARM),
}
_MAP_CAPTION = (
    "What each step's worst contingency would do, by the closed-form estimate. Red breaks a limit. "
    f"Figures are cut off at {_CUT_OFF} times the limit."
)


def frequency_map(case: Case, security: Security, steps: pd.DataFrame) -> Chart:
    """RoCoF and nadir at every step: by day and hour, or along a line for a short run."""
    broken = breaks_a_limit(strain(security, steps))
    short = len(steps) * case.step_minutes <= _LONGEST_AS_LINES_DAYS * 1440
    data, frame = _as_lines(security, steps, broken) if short else _by_day(case, security, steps)
    if not short and 0 < broken.sum() <= _MOST_MARKS:
        data += _marks(steps["time"][broken])
    return Chart("RoCoF and nadir at every step", data, frame, _MAP_CAPTION)


def _by_day(case: Case, security: Security, steps: pd.DataFrame) -> tuple[list[Spec], Spec]:
    start, a_day = steps["time"].iloc[0], 1440 // case.step_minutes
    before = (60 * start.hour + start.minute) // case.step_minutes

    def cells(values: pd.Series) -> np.ndarray:
        padding = before, -(before + len(steps)) % a_day
        padded = np.pad(values.to_numpy(float), padding, constant_values=np.nan)
        return padded.reshape(-1, a_day).T

    limit, nominal_hz = security.max_rocof_hz_per_s, security.nominal_hz
    rocof = {"z": cells(steps["rocof_hz_per_s"].clip(upper=_CUT_OFF * limit))}
    rocof |= {"zmin": 0, "zmax": _TOP * limit}
    limit = security.max_deviation_hz
    nadir = {"z": cells(steps["nadir_hz"].clip(lower=nominal_hz - _CUT_OFF * limit))}
    nadir |= {"zmin": nominal_hz - _TOP * limit, "zmax": nominal_hz, "reversescale": True}
    hours = axis("Hour of the day", range=[0, 24], dtick=6, showgrid=False, zeroline=False)
    frame = layout(style.time_axis(), hours, hours | {"matches": "y"}, height=460)
    grid = {"type": "heatmap", "x0": f"{start:%Y-%m-%d} 12:00", "dx": 86_400_000}
    grid |= {"y0": 12 / a_day, "dy": 24 / a_day, "colorscale": _SCALE, "hoverongaps": False}
    return [
        grid | rocof | _legend("RoCoF, Hz/s", frame["yaxis"]),
        grid | nadir | _legend("Nadir, Hz", frame["yaxis2"]) | {"yaxis": "y2"},
    ], frame


def _legend(title: str, panel: Spec) -> Spec:
    bottom, top = panel["domain"]
    bar = {"title": {"text": title, "side": "right"}, "thickness": 10, "outlinewidth": 0}
    return {
        "colorbar": bar | {"y": (bottom + top) / 2, "len": top - bottom, "ypad": 0, "x": 1},
        "hovertemplate": f"%{{x|%e %b}}, hour %{{y:.1f}}<br>{title}: %{{z:.3f}}<extra></extra>",
    }


def _marks(times: pd.Series) -> list[Spec]:
    """A single step is too small to see on a year's map."""
    days, hours = times.dt.strftime("%Y-%m-%d 12:00"), times.dt.hour + times.dt.minute / 60
    marker = {"color": ALARM, "size": 7}
    mark = style.dots("Breaks a limit", days.tolist(), hours.tolist(), marker, hoverinfo="skip")
    return [mark | {"showlegend": True}, mark | {"yaxis": "y2", "showlegend": False}]


def _as_lines(
    security: Security, steps: pd.DataFrame, broken: np.ndarray
) -> tuple[list[Spec], Spec]:
    limit, nominal_hz = security.max_rocof_hz_per_s, security.nominal_hz
    lowest_hz = nominal_hz - security.max_deviation_hz
    figures = {
        "RoCoF, Hz/s": steps["rocof_hz_per_s"].clip(upper=_CUT_OFF * limit),
        "Nadir, Hz": steps["nadir_hz"].clip(
            lower=nominal_hz - _CUT_OFF * security.max_deviation_hz
        ),
    }
    times, data = steps["time"].astype(str), []
    for place, (name, values) in enumerate(figures.items()):
        where = {"yaxis": style.on_panel(place), "showlegend": False}
        stairs = {"line": {"shape": "hv", "color": style.ACCENT, "width": 1.4}}
        data.append(style.line(name, times.tolist(), values.to_numpy(), "", **where) | stairs)
        marks = times[broken].tolist(), values[broken].to_numpy(), {"color": ALARM, "size": 4}
        data.append(style.dots("Breaks a limit", *marks, **where))
    limits = [style.level(limit, "limit"), style.level(lowest_hz, "limit", panel=1)]
    panels = (axis(name, hoverformat=".3f", zeroline=False) for name in figures)
    return data, layout(style.time_axis(), *panels, height=380, shapes=limits)


def response(case: Case, security: Security, trace: pd.DataFrame, loss_kw: float) -> Chart:
    """The frequency after one contingency, over the power that answers it."""
    extremes = [trace["frequency_hz"].idxmin(), trace["frequency_hz"].idxmax(), trace.index[-1]]
    stride = _SAMPLES_A_POINT if len(trace) > 100 * _SAMPLES_A_POINT else 1
    shown = trace.loc[trace.index[::stride].union(pd.Index(extremes).unique())]
    seconds, frequency_hz = shown["seconds"].to_numpy(), shown["frequency_hz"].to_numpy()
    data = [style.line("Frequency", seconds, frequency_hz, style.ACCENT)]
    data += [
        style.line(name, seconds, shown[key].to_numpy(), colour, yaxis="y2")
        for key, (name, colour) in _ANSWERS.items()
        if shown[key].any()
    ]
    way = -1 if loss_kw >= 0 else 1
    reach_hz = np.abs(frequency_hz - security.nominal_hz).max()
    levels = [style.level(security.nominal_hz + way * security.max_deviation_hz, "limit")]
    levels += [
        style.level(security.nominal_hz - fall_hz, f"shed {share:.0%}", style.SOFT)
        for fall_hz, share in case.protection.stages
        if way < 0 and fall_hz < reach_hz
    ]
    levels.append(style.level(loss_kw, "to make up", style.SOFT, panel=1))
    levels[-1]["label"]["yanchor"] = "top" if way < 0 else "bottom"  # it is at the panel's edge
    frame = layout(
        axis("Time after the event, s", hoverformat=".2f", zeroline=False),
        axis("Frequency, Hz", hoverformat=".3f"),
        axis("Change in power, kW", hoverformat=",.1f", rangemode="tozero"),
        shares=(3, 2),
        height=480,
        shapes=levels,
        hovermode="x unified",
        hoversubplots="axis",
    )
    return Chart("Frequency, and the power that answers", data, frame)
