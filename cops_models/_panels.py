"""Drawing curves in panels above one another."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from ._model import Vector

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def draw_panels(
    figure: "Figure", label: str, abscissa: Vector, panels: Mapping[str, Vector]
) -> None:
    """One panel for each named curve, over a shared `abscissa` called `label`."""
    column = figure.subplots(len(panels), sharex=True, squeeze=False)[:, 0]
    for axes, (name, curve) in zip(column, panels.items(), strict=True):
        axes.plot(abscissa, curve)
        axes.set_ylabel(name)
    column[-1].set_xlabel(label)
    figure.align_ylabels(column)
