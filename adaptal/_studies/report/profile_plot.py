"""The picture of a performance profile."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from . import style
from .profiles import Profile

LARGEST_RATIO = 16

_MOST_METHODS_IN_A_COLUMN = 9
_MARKERS_ON_A_LINE = 4
# In inches: a legend's line, and the room that its sample and spacing take beside a name.
_LEGEND_LINE = 0.147
_LEGEND_SAMPLE = 0.46


def draw_profile(profile: Profile, study_methods: Sequence[str]) -> Figure:
    """A method's place in `study_methods` sets its look, so it is the same in every figure."""
    methods = list(profile.ratios)
    wide = len(methods) > _MOST_METHODS_IN_A_COLUMN
    width = style.PAGE_WIDTH if wide else style.COLUMN_WIDTH
    size = style.SMALL_FONT_SIZE
    labels = [style.shortened(method, size, width - _LEGEND_SAMPLE) for method in methods]
    entry_width = _LEGEND_SAMPLE + max(style.text_width(label, size) for label in labels)
    lines = math.ceil(len(methods) / max(1, int(width / entry_width)))
    if len(methods) == 6:
        lines = max(lines, 3)  # The steering paper's two trios, a column each.
    figure, axes = style.new_figure(width, 3.2 if wide else 2.0, below=0.48 + lines * _LEGEND_LINE)

    # The axis is linear in log₂ of the ratio, which draws faster than a logarithmic one.
    end = math.log2(LARGEST_RATIO)
    handles = []
    for place, method in enumerate(methods):
        look = style.line_style(study_methods.index(method))
        corners = sorted(
            {1, LARGEST_RATIO} | {r for r in profile.ratios[method] if r < LARGEST_RATIO}
        )
        heights = [profile.fraction(method, corner) for corner in corners]
        axes.step(np.log2(corners), heights, where="post", **look, markevery=[])
        # Staggered, so that methods with the same curve all stay visible.
        offset = (place + 0.5) / len(methods)
        marks = (np.arange(_MARKERS_ON_A_LINE) + offset) * end / _MARKERS_ON_A_LINE
        heights = [profile.fraction(method, 2**mark) for mark in marks]
        (markers,) = axes.plot(marks, heights, **look, zorder=3)
        markers.set_linestyle("")
        handles.append(Line2D([], [], **look))

    powers = range(int(end) + 1)
    axes.set_xticks(powers, [str(2**power) for power in powers])
    axes.set_yticks(np.linspace(0, 1, 6))
    axes.set(xlim=(0, end), ylim=(-0.02, 1.03))
    axes.set_xlabel(f"{profile.measure.label.capitalize()}, as a multiple of the best")
    axes.set_ylabel(f"Fraction of problems ({len(profile.problems)})")
    axes.grid()
    columns = math.ceil(len(methods) / lines)
    figure.legend(handles, labels, loc="lower center", ncols=columns, handlelength=3)
    return figure
