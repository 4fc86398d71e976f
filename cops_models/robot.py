"""The robot arm: the fastest move between two points of rest.

An arm of length L protrudes by ρ from its pivot, at the horizontal angle θ and the vertical angle
φ. Minimize the final time subject to L ρ″ = u_ρ, I sin²φ θ″ = u_θ and I φ″ = u_φ, where
I = ((L − ρ)³ + ρ³) / 3 and each |u| ≤ 1. The trapezoidal rule on `nh` intervals discretizes the
motion. The data and the start, a uniformly accelerated turn, are those of COPS 3.0.
"""

from typing import TYPE_CHECKING

import numpy as np
from casadi import sin

from ._model import Expression, Model, Vector
from ._parameters import Size
from ._trapezoid import trapezoidal_rule

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PARAMETERS = {"nh": Size(default=200, least=2, small=50, tenfold=2000)}

LENGTH = 5.0
END_RHO, END_PHI = 4.5, np.pi / 4
TURN = 2 * np.pi / 3


def build(nh: int) -> Model:
    t = np.linspace(0, 1, nh + 1)

    model = Model()
    rho = model.variables("rho", nh + 1, start=END_RHO, lower=0.0, upper=LENGTH)
    theta = model.variables("theta", nh + 1, start=TURN * t**2, lower=-np.pi, upper=np.pi)
    phi = model.variables("phi", nh + 1, start=END_PHI, lower=0.0, upper=np.pi)
    speeds = model.variables("speeds", (3, nh + 1), start=np.outer([0, 2 * TURN, 0], t))
    u = model.variables("u", (3, nh + 1), lower=-1.0, upper=1.0)
    tf = model.variables("tf", (), start=1.0, lower=0.0)
    model.fix(rho[[0, -1]], END_RHO)
    model.fix(theta[[0, -1]], [0.0, TURN])
    model.fix(phi[[0, -1]], END_PHI)
    model.fix(speeds[:, [0, -1]], 0.0)

    model.objective(lambda tf: tf, tf)
    states = [rho, theta, phi, *speeds]
    trapezoidal_rule(model, _rate, states, list(u), time=tf, step=lambda tf: tf / nh)

    model.drawing = _draw
    return model


def _rate(*node: Expression) -> list[Expression]:
    rho, _, phi, *speeds, u_rho, u_theta, u_phi = node
    inertia = ((LENGTH - rho) ** 3 + rho**3) / 3
    return [*speeds, u_rho / LENGTH, u_theta / (inertia * sin(phi) ** 2), u_phi / inertia]


def _draw(
    figure: "Figure", rho: Vector, theta: Vector, phi: Vector, u: Vector, tf: float, **_: Vector
) -> None:
    t = np.linspace(0, tf, rho.size)
    grid = figure.subplots(3, 2, sharex=True)
    positions = {"length ρ": rho, "angle θ": theta, "angle φ": phi}
    for (left, right), (name, position), control in zip(grid, positions.items(), u, strict=True):
        left.plot(t, position)
        left.set_ylabel(name)
        right.plot(t, control)
        right.set_ylabel("its control")
    for axes in grid[-1]:
        axes.set_xlabel("time")
