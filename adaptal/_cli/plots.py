"""The figures of `adaptal solve --plot`."""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler
from matplotlib.ticker import LogFormatter, MaxNLocator

from .._catalog.specs import draw
from .._core.matrices import Vector
from .._core.result import Result
from .._studies.report.style import (
    COLOURS,
    FONT_SIZE,
    PAGE_WIDTH,
    line_style,
    save_figures,
    shortened,
)

_HISTORY_HEIGHT, _SOLUTION_HEIGHT = 2.4, 4.2
_MOST_MARKERS = 40
_EXCURSION = 1000
_LONGEST_STEM = 120


def write_plots(
    spec: str, result: Result, history: Mapping[str, Vector], folder: Path
) -> list[Path]:
    """Write each figure that has something to show as PNG and PDF, and return the PNG files."""
    stem = re.sub(r"[^\w.]+", "-", f"{spec}-{result.method}").lower()[-_LONGEST_STEM:].strip("-.")
    figures = _figures(spec, result, history)
    return save_figures(((name, _with_plain_ticks(each)) for name, each in figures), folder, stem)


def _figures(
    spec: str, result: Result, history: Mapping[str, Vector]
) -> Iterator[tuple[str, Figure]]:
    black, *colours = COLOURS
    # `save_figures` restores the user's settings.
    matplotlib.rc("axes", prop_cycle=cycler(color=[*colours, black]), titlesize=FONT_SIZE)
    title = f"{spec}, {result.method}: {result.status.name}, objective {result.fun:.7g}"
    if history:
        figure = _titled(title, _HISTORY_HEIGHT)
        draw_history(figure, history)
        yield "history", figure
    figure = _titled(title, _SOLUTION_HEIGHT)
    draw(figure, result.x, spec)
    if figure.axes:
        yield "solution", figure


def _titled(title: str, height: float) -> Figure:
    figure = Figure(figsize=(PAGE_WIDTH, height), layout="constrained")
    figure.suptitle(shortened(title, FONT_SIZE, 0.95 * PAGE_WIDTH), fontsize=FONT_SIZE)
    return figure


def _with_plain_ticks(figure: Figure) -> Figure:
    """Our style parses no mathematics, in which matplotlib labels a logarithmic axis."""
    for axes in figure.axes:
        for axis in (axes.xaxis, axes.yaxis):
            if axis.get_scale() in ("log", "symlog"):
                axis.set_major_formatter("{x:g}")
            if axis.get_scale() == "log":
                axis.set_minor_formatter(LogFormatter())
    return figure


def draw_history(figure: Figure, history: Mapping[str, Vector]) -> None:
    """The objective, the judge's residuals, and the method's parameters if it has any."""
    groups = {"residual": ["violation", "stationarity"], "parameter": ["penalty", "barrier"]}
    known = {label: [name for name in names if name in history] for label, names in groups.items()}
    panels = {label: names for label, names in known.items() if names}
    objective, *others = figure.subplots(1, 1 + len(panels), sharex=True)
    _plot_objective(objective, history)
    for axes, (label, names) in zip(others, panels.items(), strict=True):
        _plot_logarithmic(axes, history, names)
        axes.set_ylabel(label)
    for axes in figure.axes:
        axes.set_xlabel("iteration")
        axes.xaxis.set_major_locator(MaxNLocator(5, integer=True, min_n_ticks=1))
        axes.grid()


def _plot_objective(axes: Axes, history: Mapping[str, Vector]) -> None:
    """Logarithmic beyond its last magnitude, if an excursion would flatten all the rest."""
    sizes = abs(history["fun"][np.isfinite(history["fun"])])
    if sizes.size and sizes.max() > _EXCURSION * (last := max(1, sizes[-1])):
        decades = np.log10(sizes.max() / last)
        axes.set_yscale("symlog", linthresh=10 ** np.ceil(np.log10(last)), linscale=decades / 4)
        axes.yaxis.get_major_locator().set_params(numticks=7)  # type: ignore[call-arg]
    _plot(axes, history["nit"], history["fun"], 0, "objective")
    axes.set_ylabel("objective")


def _plot_logarithmic(axes: Axes, history: Mapping[str, Vector], names: list[str]) -> None:
    """A line that reaches zero leaves through the bottom of the axes."""
    for index, name in enumerate(names, start=1):
        values = history[name]
        if (np.isfinite(values) & (values > 0)).any():
            _plot(axes, history["nit"], values, index, name)
        else:
            note = "always 0" if (values == 0).all() else "unknown"
            axes.plot([], [], linestyle="none", label=f"{name}: {note}")
    if any(np.size(line.get_xdata()) for line in axes.lines):
        axes.set_yscale("log")
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), borderaxespad=0.3)


def _plot(axes: Axes, iterations: Vector, values: Vector, index: int, label: str) -> None:
    style = line_style(index)
    if values.size > _MOST_MARKERS:
        style["marker"] = "none"
    axes.plot(iterations, values, label=label, **style)
