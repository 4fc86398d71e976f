"""The bar chart of outperforming factors."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from . import style
from .factors import Factor
from .families import Pair
from .labels import short_names
from .runs import Measure

LIMIT = 2
MOST_NAMED_PROBLEMS = 60

_MOST_NAMES_IN_A_COLUMN = 28
_NAME_SIZE = 6
# In inches.
_AXES_HEIGHT = 2.1
_LONGEST_NAME = 1.5
_LEGEND_HEIGHT = 0.19

_DARK_BLUE = "#005A8F"  # Far from the grey of a failure in greyscale too.


def draw_factors(factors: Sequence[Factor], pair: Pair, measure: Measure) -> Figure:
    """Named bars in the study's order, or sorted bars if the names would be too many to read."""
    if len(factors) <= MOST_NAMED_PROBLEMS:
        figure, axes = _named_axes([factor.problem for factor in factors])
        bar_width = 0.7
    else:
        factors = sorted(
            (factor for factor in factors if not math.isnan(factor.value)),
            key=lambda factor: -factor.value,
        )
        figure, axes = style.new_figure(
            style.COLUMN_WIDTH, _AXES_HEIGHT, below=0.42 + _LEGEND_HEIGHT
        )
        axes.set_xlabel(f"Problems, sorted by factor ({len(factors)})")
        axes.locator_params(axis="x", integer=True, nbins=7, steps=[1, 2, 5, 10])
        bar_width = 1.0

    if key := _draw_bars(axes, factors, bar_width):
        figure.legend(handles=key, loc="lower center", ncols=len(key), handlelength=1)
    axes.axhline(0, color="black", linewidth=0.6)
    # Keep a few bars from growing wide, and a thin one from merging with the frame.
    margin = max(0.015 * len(factors), (5 - len(factors)) / 2)
    axes.set_xlim(0.4 - margin, len(factors) + 0.6 + margin)
    # The bands beyond the longest bars hold the two names.
    axes.set_ylim(-LIMIT - 0.55, LIMIT + 0.55)
    axes.set_yticks(range(-LIMIT, LIMIT + 1))
    axes.set_ylabel(f"{measure.label.capitalize()}, −log₂ ratio")
    axes.grid(axis="y")
    room = figure.get_figwidth() - 1.2
    for method, side in zip(pair, (1, -1), strict=True):
        name = style.shortened(method, style.FONT_SIZE, room)
        middle = (len(factors) + 1) / 2
        axes.text(middle, side * (LIMIT + 0.29), f"{name} better", ha="center", va="center")
    return figure


def _named_axes(problems: Sequence[str]) -> tuple[Figure, Axes]:
    names = [style.shortened(name, _NAME_SIZE, _LONGEST_NAME) for name in short_names(problems)]
    below = 0.15 + _LEGEND_HEIGHT + max(style.text_width(name, _NAME_SIZE) for name in names)
    wide = len(names) > _MOST_NAMES_IN_A_COLUMN
    width = style.PAGE_WIDTH if wide else style.COLUMN_WIDTH
    figure, axes = style.new_figure(width, _AXES_HEIGHT, below=below)
    axes.set_xticks(range(1, len(names) + 1), names, rotation=90, fontsize=_NAME_SIZE)
    return figure, axes


def _draw_bars(axes: Axes, factors: Sequence[Factor], width: float) -> list[Artist]:
    """Draw the bars and their marks, and return the legend's entries."""
    places = np.arange(1, len(factors) + 1)
    values = np.array([factor.value for factor in factors])
    heights = np.clip(values, -LIMIT, LIMIT)
    flagged = np.array([factor.different_objectives for factor in factors])
    key: list[Artist] = []

    def bars(chosen: np.ndarray, colour: str) -> None:
        corners = [
            [(x - width / 2, 0), (x - width / 2, y), (x + width / 2, y), (x + width / 2, 0)]
            for x, y in zip(places[chosen], heights[chosen], strict=True)
        ]
        # One collection draws far faster than a patch a bar; the edge closes seams between bars.
        axes.add_collection(PolyCollection(corners, color=colour, linewidth=0.15))

    def marks(chosen: np.ndarray, label: str, **look: Any) -> None:
        if chosen.any():
            tips = np.nan_to_num(heights[chosen])
            key.extend(axes.plot(places[chosen], tips, linestyle="", label=label, zorder=3, **look))

    bars(np.isfinite(values), _DARK_BLUE)
    if np.isinf(values).any():
        bars(np.isinf(values), style.GREY)
        key.append(Patch(color=style.GREY, label="other failed"))
    marks(np.isnan(values), "both failed", marker="x", color="black")
    diamond = {"marker": "D", "markersize": 2.8, "markeredgewidth": 0.5}
    marks(flagged, "objectives differ", color="black", markerfacecolor=style.ORANGE, **diamond)
    return key
