"""Goddard's rocket: the thrust that lifts a vertically launched rocket highest.

Maximize the final altitude over the thrust 0 ≤ T(t) ≤ 3.5 and the final time, subject to h′ = v,
v′ = (T − D) / m − 1 / h² and m′ = −T / c, with the drag D = 310 v² exp(−500 (h − 1)). The initial
altitude, mass and gravity are the units, and 40% of the mass is fuel. The trapezoidal rule on `nh`
intervals, whose length is a variable, discretizes the motion. The data and the start are those of
COPS 3.0. The optimal thrust has a singular arc, where the computed one may oscillate.
"""

from typing import TYPE_CHECKING

import numpy as np
from casadi import exp

from ._model import Expression, Model, Vector
from ._panels import draw_panels
from ._parameters import Size
from ._trapezoid import trapezoidal_rule

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PARAMETERS = {"nh": Size(default=400, least=2, small=50, tenfold=4000)}

MAX_THRUST, EXHAUST_SPEED, EMPTY_MASS = 3.5, 0.5, 0.6
DRAG, AIR_THINNING = 310.0, 500.0


def build(nh: int) -> Model:
    t = np.linspace(0, 1, nh + 1)

    model = Model(maximize=True)
    h = model.variables("h", nh + 1, start=1.0, lower=1.0)
    v = model.variables("v", nh + 1, start=t * (1 - t), lower=0.0)
    m = model.variables("m", nh + 1, start=1 + (EMPTY_MASS - 1) * t, lower=EMPTY_MASS, upper=1.0)
    thrust = model.variables("thrust", nh + 1, start=MAX_THRUST / 2, lower=0.0, upper=MAX_THRUST)
    step = model.variables("step", (), start=1 / nh, lower=0.0)
    model.fix([h[0], v[0], m[0], m[-1]], [1.0, 0.0, 1.0, EMPTY_MASS])

    model.objective(lambda altitude: altitude, h[-1])
    trapezoidal_rule(model, _rate, [h, v, m], [thrust], time=step, step=lambda step: step)

    model.drawing = _draw
    return model


def _rate(h: Expression, v: Expression, m: Expression, thrust: Expression) -> list[Expression]:
    drag = DRAG * v**2 * exp(-AIR_THINNING * (h - 1))
    return [v, (thrust - drag) / m - 1 / h**2, -thrust / EXHAUST_SPEED]


def _draw(figure: "Figure", h: Vector, v: Vector, m: Vector, thrust: Vector, step: float) -> None:
    panels = {"altitude h": h, "velocity v": v, "mass m": m, "thrust T": thrust}
    draw_panels(figure, "time", np.linspace(0, step * (h.size - 1), h.size), panels)
