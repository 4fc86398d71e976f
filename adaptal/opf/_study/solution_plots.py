"""The figures of one solution: voltages, loadings and prices."""

from collections.abc import Iterator

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from ..._studies.report import style
from .. import columns as col
from .._case import Case
from .tables import Columns

_MANY = 150


def solution_figures(case: Case, buses: Columns, branches: Columns) -> Iterator[tuple[str, Figure]]:
    """Those that have something to show, by name."""
    if np.isfinite(buses["vm"]).any():
        limits = case.bus[:, col.VMIN], case.bus[:, col.VMAX]
        yield "voltages", _draw(buses["bus"], "Bus", buses["vm"], "Voltage (p.u.)", *limits)
    loading = np.where(branches["in_service"], branches["loading"], np.nan)
    if np.isfinite(loading).any():
        limits = np.full(loading.size, -np.inf), np.full(loading.size, 100.0)
        yield "loadings", _draw(branches["branch"], "Branch", loading, "Loading (%)", *limits)
    if np.isfinite(buses["price"]).any():
        yield "prices", _draw(buses["bus"], "Bus", buses["price"], "Nodal price ($/MWh)")


def _draw(
    numbers: np.ndarray, element: str, values: np.ndarray, quantity: str, *limits: np.ndarray
) -> Figure:
    """In the case's order, since bus numbers may be far apart."""
    many, places = values.size > _MANY, np.arange(values.size)
    width = style.PAGE_WIDTH if many else style.COLUMN_WIDTH
    figure, axes = style.new_figure(width, 1.9, left=0.62, above=0.25)
    dots: dict = {"linestyle": "", "marker": "o", "markersize": 1.5 if many else 3}
    axes.plot(places, values, color=style.BLUE, **dots)
    if limits:
        _draw_limits(axes, values, limits[0], limits[1], dots)
    axes.set(
        xlabel=element, ylabel=quantity, xlim=(-0.02 * values.size - 0.5, 1.02 * values.size - 0.5)
    )
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    axes.xaxis.set_major_formatter(
        FuncFormatter(lambda k, _: str(numbers[int(k)]) if 0 <= k < numbers.size else "")
    )
    low, high = axes.get_ylim()
    if high - low < (least := 0.01 * max(abs(low), abs(high))):  # Or rounding would fill the plot.
        axes.set_ylim(low - least, high + least)
    axes.ticklabel_format(axis="y", useOffset=False)
    axes.grid(axis="y")
    return figure


def _draw_limits(
    axes: Axes, values: np.ndarray, lower: np.ndarray, upper: np.ndarray, dots: dict
) -> None:
    edges, reach = np.arange(values.size + 1) - 0.5, 10 * np.nanmax(abs(values)) + 100
    for limit, name in ((lower, None), (upper, "limit")):
        shown = np.where(abs(limit) <= reach, limit, np.nan)
        axes.stairs(shown, edges, baseline=None, color="grey", linewidth=0.6, label=name)
    beyond = np.maximum(lower - values, values - upper) / np.maximum(abs(values), 1e-300)
    for marked, name, colour in (
        (abs(beyond) <= 1e-4, "at its limit", style.ORANGE),
        (beyond > 1e-4, "beyond it", style.VERMILION),
    ):
        if marked.any():
            axes.plot(np.flatnonzero(marked), values[marked], color=colour, label=name, **dots)
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=3)
