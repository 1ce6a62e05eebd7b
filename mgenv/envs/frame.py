"""A picture of the last day's dispatch."""

from collections.abc import Sequence

import numpy as np
from PIL import Image, ImageDraw

from mgenv.case import Case
from mgenv.series import SiteSeries

_WIDTH, _HEIGHT, _TOP, _SIDE = 640, 368, 44, 32
_SOURCES = {
    "wind": "#56b4e9",
    "sun": "#f0c020",
    "generators": "#6b6b6b",
    "tie": "#cc79a7",
    "battery": "#009e73",
    "unserved": "#d55e00",
}


def draw_frame(case: Case, outcomes: Sequence[np.ndarray], series: SiteSeries) -> np.ndarray:
    """Supply stacked by source, the load as a black line and the state of charge as a green one."""
    image = Image.new("RGB", (_WIDTH, _HEIGHT), "white")
    pen = ImageDraw.Draw(image)
    top_kw = 1.1 * (series.load_kw.max() + (case.battery.power_kw if case.battery else 0)) or 1.0
    for place, (name, colour) in enumerate({**_SOURCES, "load": "black"}.items()):
        pen.text((_SIDE + 80 * place, 26), name, fill=colour)
    pen.text((_SIDE + 4, _TOP + 2), f"{top_kw:,.0f} kW, or a full battery", fill="black")
    if outcomes:
        day = np.concatenate(outcomes)
        _draw_day(pen, day, top_kw, series.steps_per_day)
        pen.text((_SIDE, 8), _caption(case, day[-1]), fill="black")
    pen.rectangle((_SIDE, _TOP, _WIDTH - _SIDE, _HEIGHT - _SIDE), outline="black")
    pen.text((_SIDE, _HEIGHT - _SIDE + 6), "24 hours", fill="black")
    return np.array(image)


def _draw_day(pen: ImageDraw.ImageDraw, day: np.ndarray, top_kw: float, steps_a_day: int) -> None:
    edges = np.repeat(np.linspace(_SIDE, _WIDTH - _SIDE, steps_a_day + 1)[: len(day) + 1], 2)[1:-1]

    def stairs(shares: np.ndarray) -> list[tuple[float, float]]:
        heights = _HEIGHT - _SIDE - np.minimum(shares, 1) * (_HEIGHT - _SIDE - _TOP)
        return list(zip(edges.tolist(), np.repeat(heights, 2).tolist(), strict=True))

    wind_kw = np.maximum(day["wind_kw"] - day["curtailed_kw"], 0)
    pv_kw = day["wind_kw"] + day["pv_kw"] - day["curtailed_kw"] - wind_kw
    flows_kw = [
        wind_kw,
        pv_kw,
        day["generator_kw"],
        day["tie_kw"],
        day["battery_kw"],
        day["unserved_kw"],
    ]
    tops = np.cumsum(np.maximum(flows_kw, 0), axis=0) / top_kw
    for top, colour in zip(tops[::-1], reversed(_SOURCES.values()), strict=True):
        pen.polygon(stairs(top) + stairs(0 * top)[::-1], fill=colour)
    pen.line(stairs(day["load_kw"] / top_kw), fill="black", width=2)
    pen.line(stairs(day["soc"]), fill="#00553e", width=1)


def _caption(case: Case, last: np.void) -> str:
    units = ", ".join(
        f"{count} {name}" for name, count in zip(case.generators, last["online"], strict=False)
    )
    status = "blackout" if last["blackout"] else "secure" if last["secure"] else "INSECURE"
    return f"load {last['load_kw']:,.0f} kW   charge {last['soc']:.0%}   online: {units}   {status}"
