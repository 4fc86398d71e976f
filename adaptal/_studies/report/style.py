"""The look of every figure, and how one is saved.

Build and save a figure inside `paper_style()`::

    with paper_style():
        figure, axes = new_figure(COLUMN_WIDTH, 2.0)
        axes.plot(x, y, **line_style(0))
        png, pdf = save_figure(figure, folder / "name")
"""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

# In inches: one column of a two-column journal, and both.
COLUMN_WIDTH = 3.4
PAGE_WIDTH = 7.0

FONT_SIZE = 8
SMALL_FONT_SIZE = 7

# Okabe and Ito's colours, without the yellow that vanishes on white.
BLUE, VERMILION, GREEN, ORANGE = "#0072B2", "#D55E00", "#009E73", "#E69F00"
COLOURS = ("#000000", BLUE, VERMILION, GREEN, "#CC79A7", ORANGE, "#56B4E9")
GREY = "#CCCCCC"

# The three cycles have coprime lengths, so that lines differ in greyscale too.
# Only the first line is solid, since a later solid one would hide those under it.
_PATTERNS = ((4, 1.5), (1, 1.2), (5, 1.2, 1, 1.2), (7, 1.5), (1.6, 2))
_DASHES = ("-", *((0, pattern) for pattern in _PATTERNS))
_MARKERS = "os^vDx+<>p*"

_STYLE: dict[Any, Any] = {
    # It ships with matplotlib, and embeds in a PDF twice as fast as DejaVu Sans.
    "font.family": "DejaVu Serif",
    "font.size": FONT_SIZE,
    "xtick.labelsize": SMALL_FONT_SIZE,
    "ytick.labelsize": SMALL_FONT_SIZE,
    "legend.fontsize": SMALL_FONT_SIZE,
    "legend.frameon": False,
    "legend.borderpad": 0,
    "legend.columnspacing": 1.2,
    "legend.handletextpad": 0.5,
    "axes.linewidth": 0.6,
    "axes.axisbelow": True,
    "xtick.major.width": 0.6,
    "ytick.major.width": 0.6,
    "xtick.major.size": 2.5,
    "ytick.major.size": 2.5,
    "grid.color": "#E6E6E6",
    "grid.linewidth": 0.5,
    "lines.linewidth": 1.1,
    "lines.markersize": 3.6,
    "lines.markeredgewidth": 0.8,
    "text.parse_math": False,  # A name may hold dollar signs.
    "pdf.fonttype": 42,  # TrueType: publishers refuse Type 3.
    "savefig.dpi": 300,
}


@contextmanager
def paper_style() -> Iterator[None]:
    """Our settings over matplotlib's defaults; the user's own are back afterwards."""
    with matplotlib.style.context(["default", _STYLE]):
        yield


def new_figure(
    width: float, axes_height: float, *, below: float = 0.4, left: float = 0.48, above: float = 0.07
) -> tuple[Figure, Axes]:
    """A figure with one axes and margins in inches.

    Fixed margins keep the axes of related figures aligned, and take half the time of a layout
    engine.
    """
    right = 0.1
    height = above + axes_height + below
    figure = Figure(figsize=(width, height))
    box = (left / width, below / height, 1 - (left + right) / width, axes_height / height)
    return figure, figure.add_axes(box)


def line_style(index: int) -> dict[str, Any]:
    """The colour, dashes and marker of the method in place `index`."""
    return {
        "color": COLOURS[index % len(COLOURS)],
        "linestyle": _DASHES[index % len(_DASHES)],
        "marker": _MARKERS[index % len(_MARKERS)],
        "markerfacecolor": "white",
    }


def text_width(text: str, size: float) -> float:
    """In inches."""
    font = FontProperties(size=size)
    return text_to_path.get_text_width_height_descent(text, font, ismath=False)[0] / 72


def shortened(text: str, size: float, width: float) -> str:
    """`text`, with as much of its middle cut out as it takes to fit in `width` inches."""
    short, kept = text, len(text) // 2
    while kept > 1 and text_width(short, size) > width:
        kept -= 1
        short = f"{text[:kept]}…{text[-kept:]}"
    return short


def save_figure(figure: Figure, stem: Path) -> tuple[Path, Path]:
    """Write `stem`.png and `stem`.pdf, and return them."""
    png, pdf = (stem.with_name(f"{stem.name}.{suffix}") for suffix in ("png", "pdf"))
    with paper_style():
        figure.savefig(png)
        # Without a date, the same rows give the same file.
        figure.savefig(pdf, metadata={"CreationDate": None})
    return png, pdf
