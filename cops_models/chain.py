"""The hanging chain: the shape of least potential energy for a given length and end points.

With height x(t) and slope u = x′ on [0, 1], minimize ∫ x √(1 + u²) dt subject to
∫ √(1 + u²) dt = L, x(0) = a and x(1) = b. The trapezoidal rule on `nh` intervals discretizes all
three. The data and the start, a parabola, are those of COPS 3.0.
"""

from typing import TYPE_CHECKING

import numpy as np
from casadi import sqrt

from ._model import Model, Vector
from ._parameters import Size

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PARAMETERS = {"nh": Size(default=200, least=2, small=50, tenfold=2000)}

LENGTH = 4.0
LEFT, RIGHT = 1.0, 3.0
LOWEST_AT_START = 0.25


def build(nh: int) -> Model:
    t, h = np.linspace(0, 1, nh + 1), 1 / nh
    weights = np.r_[h / 2, np.full(nh - 1, h), h / 2]
    bend = 4 * (RIGHT - LEFT)

    model = Model()
    x = model.variables("x", nh + 1, start=LEFT + bend * t * (t / 2 - LOWEST_AT_START))
    u = model.variables("u", nh + 1, start=bend * (t - LOWEST_AT_START))
    model.fix(x[[0, -1]], [LEFT, RIGHT])

    model.objective(lambda x, u, w: w * x * sqrt(1 + u**2), x, u, w=weights)
    model.equate(lambda x0, x1, u0, u1: x1 - x0 - h * (u0 + u1) / 2, x[:-1], x[1:], u[:-1], u[1:])
    length = model.rows((), lower=LENGTH, upper=LENGTH)
    model.add(length, lambda u, w: w * sqrt(1 + u**2), u, w=weights)

    model.drawing = _draw
    return model


def _draw(figure: "Figure", x: Vector, **_: Vector) -> None:
    axes = figure.subplots()
    axes.plot(np.linspace(0, 1, x.size), x, marker="o", markevery=[0, -1])
    axes.set(xlabel="position t", ylabel="height x")
