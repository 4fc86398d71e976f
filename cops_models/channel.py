"""Flow in a channel: a boundary value problem for fluid injected through one wall.

Find the potential u with u⁗ = R (u′ u″ − u u‴) on [0, 1], u(0) = u′(0) = u′(1) = 0 and u(1) = 1;
the objective is the constant 1. Collocation at four points on each of `nh` intervals discretizes
it. The Reynolds number R = 10 and the start, the solution t² (3 − 2t) for R = 0, are those of
COPS 3.0.
"""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from casadi import DM
from numpy.polynomial import Polynomial

from ._collocation import Collocation, Partition
from ._model import Expression, Model, Vector
from ._panels import draw_panels
from ._parameters import Size

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PARAMETERS = {"nh": Size(default=200, least=1, small=25, tenfold=2000)}

REYNOLDS = 10.0
ORDER = 4
CREEPING_FLOW = Polynomial([0, 0, 3, -2])


def build(nh: int) -> Model:
    partition = Partition(1.0, nh)
    start = np.column_stack([CREEPING_FLOW.deriv(d)(partition.left_ends) for d in range(ORDER)])

    model = Model()
    u = Collocation(model, partition, components=1, points=4, order=ORDER, start=start[..., None])
    model.fix(u.initial_state[:2], 0.0)

    model.objective(lambda: 1.0)
    model.equate(lambda piece: u.final_state(piece)[:2] - DM([1, 0]), u.last_piece)
    u.obey(_fourth_derivative)

    model.drawing = partial(_draw, u)
    return model


def _fourth_derivative(state: Sequence[Expression], _: Sequence[Expression]) -> list[Expression]:
    u, du, d2u, d3u = state
    return [REYNOLDS * (du * d2u - u * d3u)]


def _draw(u: Collocation, figure: "Figure", v: Vector, w: Vector) -> None:
    t = np.linspace(0, 1, 400)
    panels = {"potential u": u.evaluate(t, v, w), "tangential velocity u′": u.evaluate(t, v, w, 1)}
    draw_panels(figure, "position t across the channel", t, panels)
