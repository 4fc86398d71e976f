"""The largest small polygon: the greatest area with `nv` vertices and a diameter of at most 1.

The vertices have polar coordinates (rᵢ, θᵢ) with rising angles in [0, π], and the last is the
origin. Maximize ½ Σ rᵢ rᵢ₊₁ sin(θᵢ₊₁ − θᵢ) with no two vertices more than 1 apart. The start,
rᵢ = 4i (nv + 1 − i) / (nv + 1)² and θᵢ = πi / nv, is that of COPS. There are many local maxima.
"""

from typing import TYPE_CHECKING

import numpy as np
from casadi import cos, sin

from ._model import Expression, Model, Vector
from ._parameters import Size

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PARAMETERS = {"nv": Size(default=50, least=3, small=25, tenfold=500)}

TOUCHING = 1e-5  # Chords this close to unit length are drawn.


def build(nv: int) -> Model:
    k = np.arange(1, nv + 1)

    model = Model(maximize=True)
    r = model.variables("r", nv, start=4 * k * (nv + 1 - k) / (nv + 1) ** 2, lower=0, upper=1)
    theta = model.variables("theta", nv, start=np.pi * k / nv, lower=0, upper=np.pi)
    model.fix([r[-1], theta[-1]], [0, np.pi])

    model.objective(_triangle_area, r[:-1], theta[:-1], r[1:], theta[1:])
    model.between(0, np.inf, lambda theta, after: after - theta, theta[:-1], theta[1:])
    i, j = np.triu_indices(nv, 1)
    model.between(-np.inf, 1, _squared_distance, r[i], theta[i], r[j], theta[j])

    model.drawing = _draw
    return model


def _triangle_area(r: Expression, theta: Expression, s: Expression, phi: Expression) -> Expression:
    return r * s * sin(phi - theta) / 2


def _squared_distance(
    r: Expression, theta: Expression, s: Expression, phi: Expression
) -> Expression:
    return r**2 + s**2 - 2 * r * s * cos(phi - theta)


def _draw(figure: "Figure", r: Vector, theta: Vector) -> None:
    axes = figure.subplots()
    vertices = r * np.exp(1j * theta)
    chords = vertices[np.argwhere(np.triu(abs(vertices - vertices[:, None]) > 1 - TOUCHING)).T]
    axes.plot(chords.real, chords.imag, color="lightgrey", linewidth=0.6)
    outline = np.append(vertices, vertices[0])
    axes.plot(outline.real, outline.imag, marker="o", color="C0")
    axes.set(xlabel="x", ylabel="y", aspect="equal", title="grey chords have unit length")
