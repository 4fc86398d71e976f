"""Particle steering: the fastest way to a given height and horizontal speed under constant thrust.

Minimize the final time over the angle |u(t)| ≤ π/2, subject to x″ = a cos u and y″ = a sin u with
a = 100, from rest at the origin to y = 5 and (x′, y′) = (45, 0). The trapezoidal rule on `nh`
intervals discretizes the motion. The data and the start, in which y and x′ grow linearly, are
those of COPS 3.0.
"""

from typing import TYPE_CHECKING

import numpy as np
from casadi import cos, sin

from ._model import Expression, Model, Vector
from ._panels import draw_panels
from ._parameters import Size
from ._trapezoid import trapezoidal_rule

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PARAMETERS = {"nh": Size(default=200, least=2, small=50, tenfold=2000)}

ACCELERATION = 100.0
FINAL_HEIGHT, FINAL_SPEED = 5.0, 45.0


def build(nh: int) -> Model:
    model = Model()
    u = model.variables("u", nh + 1, lower=-np.pi / 2, upper=np.pi / 2)
    x = model.variables("x", nh + 1)
    y = model.variables("y", nh + 1, start=np.linspace(0, FINAL_HEIGHT, nh + 1))
    vx = model.variables("vx", nh + 1, start=np.linspace(0, FINAL_SPEED, nh + 1))
    vy = model.variables("vy", nh + 1)
    tf = model.variables("tf", (), start=1.0, lower=0.0)
    model.fix([x[0], y[0], vx[0], vy[0]], 0.0)
    model.fix([y[-1], vx[-1], vy[-1]], [FINAL_HEIGHT, FINAL_SPEED, 0.0])

    model.objective(lambda tf: tf, tf)
    trapezoidal_rule(model, _rate, [x, y, vx, vy], [u], time=tf, step=lambda tf: tf / nh)

    model.drawing = _draw
    return model


def _rate(
    x: Expression, y: Expression, vx: Expression, vy: Expression, u: Expression
) -> list[Expression]:
    return [vx, vy, ACCELERATION * cos(u), ACCELERATION * sin(u)]


def _draw(figure: "Figure", x: Vector, y: Vector, u: Vector, **_: Vector) -> None:
    draw_panels(figure, "distance x", x, {"height y": y, "thrust angle u": u})
