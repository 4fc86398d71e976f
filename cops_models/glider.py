"""The hang glider: the longest flight through a thermal updraft for a loss of 100 m in height.

Maximize the final distance x over the lift coefficient 0 ≤ c_L(t) ≤ 1.4 and the final time; the
glider ends with the velocity it began with. The trapezoidal rule on `nh` intervals discretizes the
motion. The data (in SI units) and the start, a straight descent in one second, are those of
COPS 3.0. There are several local maxima: 1254.61 and 1255.05 are published for nh = 100.
"""

from typing import TYPE_CHECKING

import numpy as np
from casadi import exp, sqrt

from ._model import Expression, Model, Vector
from ._panels import draw_panels
from ._parameters import Size
from ._trapezoid import trapezoidal_rule

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PARAMETERS = {"nh": Size(default=100, least=2, small=50, tenfold=1000)}

INITIAL_HEIGHT, FINAL_HEIGHT = 1000.0, 900.0
END_VX, END_VY = 13.23, -1.288
PEAK_UPDRAFT, THERMAL_RADIUS, THERMAL_CENTRE = 2.5, 100.0, 250.0
MASS, WING_AREA, MAX_LIFT = 100.0, 14.0, 1.4
PARASITIC_DRAG, INDUCED_DRAG = 0.034, 0.069662
GRAVITY, AIR_DENSITY = 9.81, 1.13


def build(nh: int) -> Model:
    model = Model(maximize=True)
    tf = model.variables("tf", (), start=1.0, lower=0.0)
    x = model.variables("x", nh + 1, start=np.linspace(0, END_VX, nh + 1), lower=0.0)
    y = model.variables("y", nh + 1, start=np.linspace(INITIAL_HEIGHT, FINAL_HEIGHT, nh + 1))
    vx = model.variables("vx", nh + 1, start=END_VX, lower=0.0)
    vy = model.variables("vy", nh + 1, start=END_VY)
    c_lift = model.variables("c_lift", nh + 1, start=MAX_LIFT / 2, lower=0.0, upper=MAX_LIFT)
    model.fix(x[0], 0.0)
    model.fix(y[[0, -1]], [INITIAL_HEIGHT, FINAL_HEIGHT])
    model.fix(vx[[0, -1]], END_VX)
    model.fix(vy[[0, -1]], END_VY)

    model.objective(lambda distance: distance, x[-1])
    trapezoidal_rule(model, _rate, [x, y, vx, vy], [c_lift], time=tf, step=lambda tf: tf / nh)

    model.drawing = _draw
    return model


def _rate(
    x: Expression, y: Expression, vx: Expression, vy: Expression, c_lift: Expression
) -> list[Expression]:
    r = ((x - THERMAL_CENTRE) / THERMAL_RADIUS) ** 2
    w = vy - PEAK_UPDRAFT * (1 - r) * exp(-r)
    airspeed = sqrt(vx**2 + w**2)
    force = AIR_DENSITY * WING_AREA * airspeed**2 / 2
    lift, drag = c_lift * force, (PARASITIC_DRAG + INDUCED_DRAG * c_lift**2) * force
    sine, cosine = w / airspeed, vx / airspeed
    return [
        vx,
        vy,
        (-lift * sine - drag * cosine) / MASS,
        (lift * cosine - drag * sine) / MASS - GRAVITY,
    ]


def _draw(
    figure: "Figure", x: Vector, y: Vector, vx: Vector, vy: Vector, c_lift: Vector, **_: Vector
) -> None:
    panels = {"height (m)": y, "vx (m/s)": vx, "vy (m/s)": vy, "lift coeff.": c_lift}
    draw_panels(figure, "distance x (m)", x, panels)
