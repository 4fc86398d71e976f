"""The figures of the coupled studies."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ..._studies.report import style
from .._study.solution import Solution
from .._study.tables import Columns
from .storage import Storage

_COLOURS = style.COLOURS[1:]
_MOST_NAMED = len(_COLOURS)
_BESIDE = {"loc": "upper left", "bbox_to_anchor": (1.01, 1)}


def draw_schedule(
    periods: Sequence[Solution], totals: Columns, storage: Columns, units: Sequence[Storage]
) -> Figure:
    heights = [2.2, *[1.0] * bool(units), 1.0]
    figure = Figure(figsize=(style.PAGE_WIDTH, sum(heights) + 0.5), layout="constrained")
    top, *middle, bottom = figure.subplots(len(heights), sharex=True, height_ratios=heights)
    edges = np.arange(len(periods) + 1) + 0.5
    by_unit = {
        name: storage[name].reshape(len(periods), -1) for name in ("charge", "discharge", "energy")
    }
    _draw_stack(top, edges, periods, totals, (by_unit["discharge"] - by_unit["charge"]).sum(axis=1))
    for axes in middle:
        for k, unit in enumerate(units):
            name = f"bus {unit.bus}" if len(units) <= _MOST_NAMED else None
            energy = [unit.initial, *by_unit["energy"][:, k]]
            axes.plot(edges, energy, color=_COLOURS[k % len(_COLOURS)], label=name)
        axes.set(ylabel="Stored (MWh)", ylim=(0, 1.05 * max(unit.energy for unit in units) or 1))
    low, high = totals["min_price"], totals["max_price"]
    bottom.stairs(high, edges, baseline=low, fill=True, color=style.GREY)
    bottom.stairs(high, edges, baseline=None, color=style.VERMILION, label="highest")
    bottom.stairs(low, edges, baseline=None, color=style.BLUE, label="lowest")
    bottom.set(xlabel="Period", ylabel="Price ($/MWh)", xlim=edges[[0, -1]])
    margin = 0.1 * max(high.max() - low.min(), 0.01 * abs(high).max()) or 1
    bottom.set_ylim(low.min() - margin, high.max() + margin)
    bottom.xaxis.set_major_locator(MaxNLocator(12, integer=True, min_n_ticks=1))
    for axes in (top, *middle, bottom):
        axes.ticklabel_format(axis="y", useOffset=False)
        if axes.get_legend_handles_labels()[0]:
            axes.legend(reverse=axes is top, **_BESIDE)
    return figure


def _draw_stack(
    axes: Axes, edges: np.ndarray, periods: Sequence[Solution], totals: Columns, stored: np.ndarray
) -> None:
    """The largest units by name. What draws power hangs below the axis."""
    output, buses = (
        np.array([each.generators["pg"] for each in periods]).T,
        periods[0].generators["bus"],
    )
    order = np.argsort(-abs(output).sum(axis=1))
    layers: list[tuple[str, np.ndarray, dict]] = [
        (f"unit {k + 1} (bus {buses[k]})", output[k], {"color": colour})
        for k, colour in zip(order, _COLOURS, strict=False)
    ]
    layers += [
        (
            f"{order.size - _MOST_NAMED} other units",
            output[order[_MOST_NAMED:]].sum(axis=0),
            {"color": style.GREY},
        ),
        ("storage", stored, {"color": "#555555"}),
        (
            "shed",
            totals.get("shed", 0 * stored),
            {"facecolor": "white", "hatch": "////", "edgecolor": "black", "linewidth": 0},
        ),
    ]
    above, below, least = 0 * stored, 0 * stored, 1e-4 * abs(totals["load"]).max()
    for name, mw, look in layers:
        if abs(mw).max() > least:
            foot = np.where(mw > 0, above, below)
            axes.stairs(foot + mw, edges, baseline=foot, fill=True, label=name, **look)
            above, below = above + np.maximum(mw, 0), below + np.minimum(mw, 0)
    axes.stairs(totals["load"], edges, baseline=None, color="black", label="load")
    axes.set(ylabel="Power (MW)", ylim=(1.1 * below.min(), 1.05 * max(above.max(), least) or 1))


def draw_redispatch(dispatch: Columns) -> Figure:
    width = style.PAGE_WIDTH if dispatch.count > 60 else style.COLUMN_WIDTH
    figure, axes = style.new_figure(width, 1.9, left=0.62)
    change = dispatch["pg"] - dispatch["plain_pg"]
    axes.bar(dispatch["generator"], change, color=np.where(change > 0, style.VERMILION, style.BLUE))
    axes.axhline(0, color="black", linewidth=0.6)
    reach = 1.1 * max(abs(change).max(), 1e-3 * abs(dispatch["pg"]).max()) or 1
    axes.set(xlabel="Generator", ylabel="Secure less cheapest (MW)", ylim=(-reach, reach))
    axes.xaxis.set_major_locator(MaxNLocator(8, integer=True))
    axes.grid(axis="y")
    return figure
