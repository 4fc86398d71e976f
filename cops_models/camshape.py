"""The shape of a cam: open a valve as far as possible with a convex cam of bounded curvature.

The radii r₁ … rₙ lie at equal angles θ over 2π/5, between an arc of radius R_min before them and
one of R_max after. Maximize π R_v Σ rᵢ / n subject to convexity,
2 rᵢ₋₁ rᵢ₊₁ cos θ ≤ rᵢ (rᵢ₋₁ + rᵢ₊₁), and to |rᵢ₊₁ − rᵢ| ≤ αθ. The data and the start, the mean
radius, are those of COPS 3.0.
"""

from typing import TYPE_CHECKING

import numpy as np

from ._model import Expression, Model, Vector
from ._parameters import Size

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PARAMETERS = {"n": Size(default=800, least=3, small=100, tenfold=8000)}

R_MIN, R_MAX, R_VALVE = 1.0, 2.0, 1.0
STEEPEST = 1.5
ARC = 2 * np.pi / 5


def build(n: int) -> Model:
    theta = ARC / (n + 1)

    def concavity(before: Expression, r: Expression, after: Expression) -> Expression:
        return 2 * before * after * np.cos(theta) - r * (before + after)

    model = Model(maximize=True)
    r = model.variables("r", n, start=(R_MIN + R_MAX) / 2, lower=R_MIN, upper=R_MAX)
    model.objective(lambda r: np.pi * R_VALVE * r / n, r)

    model.between(-np.inf, 0, lambda r1: concavity(R_MIN, R_MIN, r1), r[0])
    model.between(-np.inf, 0, lambda r1, r2: concavity(R_MIN, r1, r2), r[0], r[1])
    model.between(-np.inf, 0, concavity, r[:-2], r[1:-1], r[2:])
    model.between(-np.inf, 0, lambda before, rn: concavity(before, rn, R_MAX), r[-2], r[-1])
    model.between(-np.inf, 0, lambda rn: concavity(rn, R_MAX, rn), r[-1])

    rise = STEEPEST * theta
    model.between(-rise, rise, lambda r1: r1 - R_MIN, r[0])
    model.between(-rise, rise, lambda r, after: after - r, r[:-1], r[1:])
    model.between(-rise, rise, lambda rn: R_MAX - rn, r[-1])

    model.drawing = _draw
    return model


def _draw(figure: "Figure", r: Vector) -> None:
    axes = figure.subplots()
    angle = np.linspace(0, ARC, r.size + 2)
    cam = np.r_[R_MIN, r, R_MAX] * np.exp(1j * angle)
    axes.plot(cam.real, cam.imag, label="cam")
    for radius, label in ((R_MIN, "least and greatest radius"), (R_MAX, None)):
        axes.plot(radius * np.cos(angle), radius * np.sin(angle), ":", color="grey", label=label)
    axes.set(xlabel="x", ylabel="y", aspect="equal")
    figure.legend(loc="outside lower center", ncols=2)
