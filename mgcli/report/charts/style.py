"""The look that all charts share."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import Any

Spec = dict[str, Any]

INK, SOFT, FAINT, GRID = "#1f2a33", "#5c6873", "#a9b4bc", "#e9ecef"
ACCENT, ALARM, AMBER = "#1f6f8b", "#d1402f", "#e39b2d"
_SERIES = (ACCENT, AMBER, "#2fa383", "#9a6fb8", "#77716b", "#5aa9d6", "#d9778f", "#8a9a2f")
_FONT = '-apple-system, BlinkMacSystemFont, "Segoe UI", Roboto, Arial, sans-serif'
_PANEL_GAP = 0.055
# Plotly reads tags, entities, %{templates} and $maths$ in its labels.
_ENTITIES = str.maketrans({mark: f"&#{ord(mark)};" for mark in "&<>%$"})


@dataclass(frozen=True)
class Chart:
    """A plotly figure's `data` and `layout`, with the words that go around it."""

    title: str
    data: list[Spec]
    layout: Spec
    caption: str = ""
    zoomable: bool = False
    """Its traces are evenly spaced in time, and the page draws their means until zoomed in."""
    half: bool = False
    """It may share a row with another."""


def label(text: object) -> str:
    """A name from a case, which plotly will show letter for letter."""
    return str(text).translate(_ENTITIES)


def colour(index: int) -> str:
    """The colour of one of several series."""
    return _SERIES[index % len(_SERIES)]


def tint(colour: str, opacity: float) -> str:
    """A colour that lets the paper show through."""
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"


def axis(title: str = "", **options: Any) -> Spec:
    """An axis. Its title carries the unit."""
    return {
        "title": {"text": title, "standoff": 10, "font": {"size": 12.5}},
        "automargin": True,
        "ticklabelstandoff": 4,
        "gridcolor": GRID,
        "zerolinecolor": FAINT,
        "exponentformat": "none",
        "separatethousands": True,
    } | options


def time_axis() -> Spec:
    """The site's calendar."""
    return axis(type="date", showgrid=False, ticks="outside", tickcolor=FAINT)


def layout(
    x: Spec, *panels: Spec, shares: Sequence[float] = (), height: int = 360, **options: Any
) -> Spec:
    """One x axis under one or more y axes, top first, each with its share of the height."""
    shares = shares or [1] * len(panels)
    scale = (1 + _PANEL_GAP) / sum(shares)
    tops = [1 - scale * above for above in accumulate(shares, initial=0)]
    axes = {
        f"yaxis{place + 1 if place else ''}": panel
        | {"domain": [max(tops[place + 1] + _PANEL_GAP, 0), tops[place]]}
        for place, panel in enumerate(panels)
    }
    return {
        "xaxis": x | {"anchor": on_panel(len(panels) - 1)},
        **axes,
        "height": height,
        "margin": {"l": 56, "r": 12, "t": 12, "b": 40},
        "font": {"family": _FONT, "size": 12, "color": SOFT},
        "legend": {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom"}
        | {"traceorder": "normal", "font": {"color": INK}},
        "hoverlabel": {"bgcolor": "white", "bordercolor": FAINT, "font": {"color": INK}}
        | {"namelength": -1},
        "paper_bgcolor": "white",
        "plot_bgcolor": "white",
    } | options


def on_panel(place: int) -> str:
    """What a trace calls the y axis at this place from the top."""
    return f"y{place + 1 if place else ''}"


def level(value: float, text: str, colour: str = ALARM, panel: int = 0) -> Spec:
    """A named, dashed line across a panel."""
    return {
        "type": "line",
        **{"xref": "paper", "x0": 0, "x1": 1, "yref": on_panel(panel), "y0": value, "y1": value},
        "line": {"color": colour, "width": 1.2, "dash": "dash"},
        "label": {"text": text, "textposition": "end", "yanchor": "bottom"}
        | {"font": {"size": 11, "color": colour}},
    }


def line(name: str, x: Any, y: Any, colour: str, dash: str = "solid", **options: Any) -> Spec:
    """A line through points."""
    trace = {"type": "scatter", "mode": "lines", "name": name, "x": x, "y": y}
    return trace | {"line": {"color": colour, "width": 2, "dash": dash}} | options


def dots(name: str, x: Any, y: Any, marker: Spec, **options: Any) -> Spec:
    """Points."""
    return {"type": "scatter", "mode": "markers", "name": name, "x": x, "y": y} | {
        "marker": marker,
        **options,
    }


def bars(name: str, x: Any, y: Any, colour: Any, **options: Any) -> Spec:
    """Bars."""
    return {"type": "bar", "name": name, "x": x, "y": y, "marker": {"color": colour}} | options


def money_unit(largest: float, currency: str) -> tuple[float, str]:
    """What to divide sums of up to this size by, and the name of the result."""
    units = {1e6: "million ", 1e3: "thousand "}
    size = next((size for size in units if abs(largest) >= 2 * size), 1)
    return size, units.get(size, "") + label(currency)
