"""The figures of a sweep."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ..._studies.report import style
from ..._studies.report.figures import Gallery, Picture
from ..._studies.report.labels import slug
from ..._studies.tasks import Row

_MOST_NAMED = 60
_MOST_NAMED_IN_A_COLUMN = 20
_LONGEST_NAME = 1.5  # Inches.


@dataclass(frozen=True)
class _Series:
    """Scenarios that share a horizontal axis. Without an `axis` they have no order to join."""

    axis: str | None
    x: Sequence[float]
    rows: Sequence[Row]

    def values(self, name: str) -> np.ndarray:
        return np.array([row[name] for row in self.rows], dtype=float)


def sweep_galleries(
    rows: Sequence[Row], base: Row | None, places: Mapping[str, Row]
) -> list[Gallery]:
    by_axis: dict[str | None, list[Row]] = {}
    for row in rows:
        by_axis.setdefault(places[row["scenario"]]["axis"], []).append(row)
    pictures = []
    for axis, members in by_axis.items():
        if not any(row["success"] for row in members):
            continue
        x: Sequence[float] = range(1, len(members) + 1)
        if axis:
            members.sort(key=lambda row: places[row["scenario"]]["at"])
            x = [places[row["scenario"]]["at"] for row in members]
        series, by = _Series(axis, x, members), (axis or "scenario").lower()
        stem = f"by-{slug(by)}"
        pictures += [
            Picture(f"cost-{stem}", f"Cost by {by}.", partial(_draw_cost, series, base)),
            Picture(f"prices-{stem}", f"Nodal prices by {by}.", partial(_draw_prices, series)),
        ]
    caption = "A cross on the axis marks a scenario without a solution."
    return [Gallery("Cost and prices", caption, pictures)] if pictures else []


def _draw_cost(series: _Series, base: Row | None) -> Figure:
    figure, axes = _frame(series, "Cost ($/h)")
    _plot(axes, series, "cost", "cost", "o", style.BLUE)
    if base and base["success"]:
        axes.axhline(base["cost"], color="grey", linewidth=0.7, linestyle="--", label="base case")
    return _finish(figure, axes, series)


def _draw_prices(series: _Series) -> Figure:
    figure, axes = _frame(series, "Nodal price ($/MWh)")
    span = axes.fill_between if series.axis else axes.vlines
    span(series.x, series.values("min_price"), series.values("max_price"), color=style.GREY)
    _plot(axes, series, "max_price", "highest", "^", style.VERMILION)
    _plot(axes, series, "min_price", "lowest", "v", style.BLUE)
    return _finish(figure, axes, series)


def _frame(series: _Series, quantity: str) -> tuple[Figure, Axes]:
    count, size = len(series.rows), style.SMALL_FONT_SIZE
    named = series.axis is None and count <= _MOST_NAMED
    wide = series.axis is None and count > _MOST_NAMED_IN_A_COLUMN
    names = [style.shortened(row["scenario"], size, _LONGEST_NAME) for row in series.rows if named]
    below = 0.15 + max(style.text_width(name, size) for name in names) if named else 0.4
    width = style.PAGE_WIDTH if wide else style.COLUMN_WIDTH
    figure, axes = style.new_figure(width, 1.9, below=below, left=0.72, above=0.25)
    if named:
        axes.set_xticks(series.x, names, rotation=90)
    else:
        whole = all(float(value).is_integer() for value in series.x)
        ticks = MaxNLocator("auto", integer=whole, steps=[1, 2, 5, 10], min_n_ticks=1)
        axes.xaxis.set_major_locator(ticks)
        axes.set_xlabel(series.axis or "Scenario, in the order given")
    axes.set_ylabel(quantity)
    axes.ticklabel_format(axis="y", useOffset=False, scilimits=(-4, 7))
    axes.grid(axis="y")
    return figure, axes


def _plot(axes: Axes, series: _Series, name: str, label: str, marker: str, colour: str) -> None:
    axes.plot(
        series.x,
        series.values(name),
        label=label,
        color=colour,
        linestyle="-" if series.axis else "",
        marker=marker,
        markersize=3.6 if len(series.rows) <= _MOST_NAMED else 1.8,
    )


def _finish(figure: Figure, axes: Axes, series: _Series) -> Figure:
    if failed := [x for x, row in zip(series.x, series.rows, strict=True) if not row["success"]]:
        on_axis = axes.get_xaxis_transform()
        axes.plot(
            failed, [0] * len(failed), "kx", transform=on_axis, clip_on=False, label="not solved"
        )
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=3)
    return figure
