"""The look of every figure, and how one is saved.

Build and save a figure inside `paper_style()`::

    with paper_style():
        figure, axes = new_figure(COLUMN_WIDTH, 2.0)
        axes.plot(x, y, **line_style(0))
        png = save_figure(figure, folder / "name")
"""

import io
import re
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont, get_font
from matplotlib.textpath import text_to_path
from PIL import Image

from .labels import one_line, spelled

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
    "figure.dpi": 300,
}
_PREVIEW_DPI, _PREVIEW_COLOURS = 200, 96
_MOST_CHARACTERS = 300  # No figure has room for more.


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


@lru_cache(maxsize=4096)  # Each bar chart of a report measures the same names.
def text_width(text: str, size: float) -> float:
    """In inches."""
    font = FontProperties(size=size)
    return text_to_path.get_text_width_height_descent(text, font, ismath=False)[0] / 72


def shortened(name: str, size: float, width: float) -> str:
    """A user's `name`, with as much of its middle cut out as it takes to fit in `width` inches.

    A character that the font lacks is spelled out, since empty boxes would all look alike.
    """
    font = get_font(findfont(FontProperties()))
    letters = unicodedata.normalize("NFC", one_line(name))
    text = "".join(each if font.get_char_index(ord(each)) else spelled(each) for each in letters)
    short, kept = text, min(len(text), _MOST_CHARACTERS) // 2
    while kept > 1 and text_width(short, size) > width:
        kept -= 1
        short = f"{text[:kept]}…{text[-kept:]}"
    return short


def save_figure(figure: Figure, stem: Path) -> Path:
    """Write `stem`.png and `stem`.pdf, and return the first."""
    png, pdf = (stem.with_name(f"{stem.name}.{suffix}") for suffix in ("png", "pdf"))
    FigureCanvasAgg(figure)  # It keeps the pixels for `preview`.
    with paper_style():
        figure.savefig(png, pil_kwargs={"compress_level": 3})  # Quicker than the default.
        # Without a date, the same rows give the same file.
        figure.savefig(pdf, metadata={"CreationDate": None})
    return png


def save_figures(
    figures: Iterable[tuple[str, Figure]], folder: Path, prefix: str = ""
) -> list[Path]:
    """Save each under its name, and return the PNG files. A generator draws them in our style."""
    folder.mkdir(parents=True, exist_ok=True)
    start = re.sub(r"[^\w.]+", "-", prefix) + "-" * bool(prefix)
    with paper_style():
        return [save_figure(figure, folder / f"{start}{name}") for name, figure in figures]


class Preview(NamedTuple):
    """A figure for a screen, at a fifth of the size of its PNG file."""

    png: bytes
    width: int
    height: int
    wide: bool


def preview(saved: Figure) -> Preview:
    """From the pixels that saving has drawn, since drawing is what takes the time."""
    assert isinstance(saved.canvas, FigureCanvasAgg)
    image = Image.fromarray(np.asarray(saved.canvas.get_renderer().buffer_rgba())).convert("RGB")
    width, height = (round(inches * _PREVIEW_DPI) for inches in saved.get_size_inches())
    small = image.resize((width, height), Image.Resampling.HAMMING)
    small = small.quantize(_PREVIEW_COLOURS, Image.Quantize.FASTOCTREE)
    # Averaging leaves the background a faint grey.
    small.putpalette([255 if level > 250 else level for level in small.getpalette() or ()])
    small.save(png := io.BytesIO(), "png")
    return Preview(png.getvalue(), width, height, bool(saved.get_figwidth() > COLUMN_WIDTH))
