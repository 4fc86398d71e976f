"""A model that can draw its solution, and the types in which the models are written."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from adaptal import terms
from adaptal.terms import Whole

if TYPE_CHECKING:
    from matplotlib.figure import Figure

__all__ = ["Expression", "Formula", "Index", "Model", "Vector", "Whole"]

Expression: TypeAlias = Any
Formula: TypeAlias = Callable[..., Expression]
Index: TypeAlias = NDArray[np.intp]
Vector: TypeAlias = NDArray[np.float64]


class Model(terms.Model):
    drawing: Callable[..., None] | None = None
    """Is called with a figure, and the values of each block of variables by keyword."""

    def draw(self, figure: "Figure", x: Vector) -> None:
        if self.drawing is not None:
            self.drawing(figure, **self.values(x))
