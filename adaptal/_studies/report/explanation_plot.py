"""The picture of two runs on one problem, iteration by iteration."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from ..repeat import UPDATED, Repeat
from . import style

_PANELS = {"penalty": "Penalty μ", "violation": "Violation", "stationarity": "Stationarity"}
_LINES: tuple[dict[str, Any], ...] = (
    {"color": style.BLUE, "zorder": 3},
    {"color": style.VERMILION, "linestyle": (0, (3, 1.2)), "zorder": 4},
)
_CUT: dict[str, Any] = {"label": "steering cut", "marker": "v", "markersize": 4}
_UPDATE: dict[str, Any] = {"label": "multiplier update", "marker": "o", "markerfacecolor": "white"}
_TOLERANCE: dict[str, Any] = {"label": "tolerance", "color": "grey", "linestyle": ":", "lw": 0.8}
_LEAST_RESIDUAL = 1e-16
_UNEQUAL_LENGTHS = 20  # Beyond this ratio, a linear axis would hide the shorter run.
_HEIGHT = 4.3
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def draw_explanation(problem: str, repeats: Sequence[Repeat]) -> Figure:
    """The axes are linear in the exponent, which draws faster than logarithmic ones."""
    figure = Figure(figsize=(style.COLUMN_WIDTH, _HEIGHT))
    margins = {"left": 0.18, "right": 0.97, "top": 0.945, "bottom": 0.21, "hspace": 0.08}
    panels = figure.subplots(len(_PANELS), sharex=True, gridspec_kw=margins)
    drawn = [(each, look) for each, look in zip(repeats, _LINES, strict=False) if each.history]
    for axes, (column, label) in zip(panels, _PANELS.items(), strict=True):
        for repeat, look in drawn:
            _draw_run(axes, repeat, column, look)
        if column != "penalty":
            for tol in {repeat.recorded["tol"] for repeat, _ in drawn}:
                axes.axhline(np.log10(tol), **_TOLERANCE)
        _label_exponents(axes, label)
    _label_iterations(panels[-1], [repeat.history["nit"][-1] for repeat, _ in drawn])
    title = style.shortened(problem, style.FONT_SIZE, 0.75 * style.COLUMN_WIDTH)
    panels[0].set_title(title, fontsize=style.FONT_SIZE, y=1, pad=4)

    names = [
        style.shortened(repeat.recorded["method"], style.SMALL_FONT_SIZE, 1.3)
        for repeat, _ in drawn
    ]
    key = [Line2D([], [], **look) for _, look in drawn] + [Line2D([], [], **_TOLERANCE)]
    marks = [Line2D([], [], color="black", linestyle="", **mark) for mark in (_CUT, _UPDATE)]
    labels = [*names, *(look["label"] for look in (_TOLERANCE, _CUT, _UPDATE))]
    figure.legend(key + marks, labels, loc="lower center", ncols=2)
    return figure


def _draw_run(axes: Axes, repeat: Repeat, column: str, look: dict[str, Any]) -> None:
    history, is_penalty = repeat.history, column == "penalty"
    if column not in history:
        return
    least = np.finfo(float).tiny if is_penalty else _LEAST_RESIDUAL
    iterations, exponents = history["nit"], np.log10(np.maximum(history[column], least))
    axes.plot(
        iterations,
        exponents,
        drawstyle="steps-post" if is_penalty else "default",
        marker="." if iterations.size == 1 else "",
        label=repeat.recorded["method"],
        **look,
    )
    event, mark = ("steering_cuts", _CUT) if is_penalty else (UPDATED, _UPDATE)
    if event in history:
        marked = history[event] > 0
        look = look | mark | {"linestyle": ""}
        axes.plot(iterations[marked], exponents[marked], **look)


def _label_exponents(axes: Axes, label: str) -> None:
    axes.set_ylabel(label)
    axes.yaxis.set_label_coords(-0.165, 0.5)
    if not axes.lines:
        axes.text(0.5, 0.5, "not reported", transform=axes.transAxes, ha="center", color="grey")
        axes.set_yticks([])
        return
    low, high = axes.get_ylim()
    if high - low < 2:
        axes.set_ylim((low + high) / 2 - 1.1, (low + high) / 2 + 1.1)
    axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    axes.yaxis.set_major_formatter(lambda k, _: "10" + str(round(k)).translate(_SUPERSCRIPTS))
    axes.grid()


def _label_iterations(axes: Axes, lengths: Sequence[float]) -> None:
    axes.set_xlabel("Iteration")
    if max(lengths) > _UNEQUAL_LENGTHS * max(min(lengths), 5):
        axes.set_xscale("symlog", linthresh=10)
        axes.set(xlim=(-0.5, 1.2 * max(lengths)), xlabel="Iteration (logarithmic beyond 10)")
        axes.xaxis.set_major_formatter("{x:g}")
    else:
        axes.xaxis.set_major_locator(MaxNLocator(7, integer=True, min_n_ticks=1))
