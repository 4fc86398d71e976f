"""Catalyst mixing: the blend of two catalysts along a tubular reactor that yields most product.

With the share 0 ≤ u(t) ≤ 1 of the first catalyst, minimize x₁(1) + x₂(1) − 1 subject to
x₁′ = u (10 x₂ − x₁), x₂′ = u (x₁ − 10 x₂) − (1 − u) x₂ and x(0) = (1, 0). Collocation at three
points on each of `nh` intervals discretizes it, with a control at every point. The data and the
start, x = (1, 0) and u = 0, are those of COPS 3.0. The optimal control has a singular arc, where
the objective hardly depends on u, so the computed control may oscillate there.
"""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

from casadi import sum2

from ._collocation import Collocation, Partition
from ._model import Expression, Model, Vector
from ._panels import draw_panels
from ._parameters import Size

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PARAMETERS = {"nh": Size(default=100, least=1, small=20, tenfold=1000)}

POINTS = 3
FEED = (1.0, 0.0)


def build(nh: int) -> Model:
    model = Model()
    u = model.variables("u", (nh, POINTS), lower=0.0, upper=1.0)
    x = Collocation(model, Partition(1.0, nh), components=2, points=POINTS, start=FEED)
    model.fix(x.initial_state, FEED)

    model.objective(lambda piece: sum2(x.final_state(piece)) - 1, x.last_piece)
    x.obey(_rate, controls=u)

    model.drawing = partial(_draw, x)
    return model


def _rate(x: Sequence[Expression], control: Sequence[Expression]) -> list[Expression]:
    (x1, x2), (u,) = x, control
    return [u * (10 * x2 - x1), u * (x1 - 10 * x2) - (1 - u) * x2]


def _draw(x: Collocation, figure: "Figure", u: Vector, v: Vector, w: Vector) -> None:
    t = x.collocation_times().ravel()
    x1, x2 = x.evaluate(t, v, w).T
    panels = {"reactant x₁": x1, "intermediate x₂": x2, "blend u": u.ravel()}
    draw_panels(figure, "position t along the reactor", t, panels)
