"""Electrons on a sphere (Thomson's problem): the placing of least Coulomb potential.

Minimize Σ 1 / ‖pᵢ − pⱼ‖ over all pairs of `np` points with ‖pᵢ‖ = 1. As in COPS 3.0, the start has
uniformly random longitudes and latitudes; the seed is ours. There are many local minima.
"""

from typing import TYPE_CHECKING

import numpy
from casadi import norm_2, sumsqr
from scipy.spatial.distance import cdist

from ._model import Model, Vector, Whole
from ._parameters import Size

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PARAMETERS = {"np": Size(default=50, least=2, small=25, tenfold=500)}

SEED = 0
NEIGHBOURHOOD = 1.3  # Drawn bonds are at most this multiple of a point's shortest.


def build(np: int) -> Model:
    longitude, colatitude = numpy.random.default_rng(SEED).random((2, np)) * [[2], [1]] * numpy.pi

    model = Model()
    p = model.variables("p", (np, 3), start=_on_sphere(longitude, colatitude).T)
    i, j = numpy.triu_indices(np, 1)
    model.objective(lambda p, q: 1 / norm_2(p - q), Whole(p[i]), Whole(p[j]))
    model.between(1, 1, sumsqr, Whole(p))

    model.drawing = _draw
    return model


def _on_sphere(longitude: Vector, colatitude: Vector) -> Vector:
    ring = numpy.sin(colatitude)
    return numpy.array(
        [ring * numpy.cos(longitude), ring * numpy.sin(longitude), numpy.cos(colatitude)]
    )


def _draw(figure: "Figure", p: Vector) -> None:
    """Each half of the sphere from outside, with near neighbours joined."""
    distance = cdist(p, p)
    numpy.fill_diagonal(distance, numpy.inf)
    i, j = numpy.nonzero(distance <= NEIGHBOURHOOD * distance.min(axis=0))
    equator = numpy.exp(1j * numpy.linspace(0, 2 * numpy.pi, 200))
    for axes, side, title in zip(figure.subplots(1, 2), (1, -1), ("above", "below"), strict=True):
        seen = side * p[:, 2] >= 0
        bonds = numpy.array([i, j])[:, seen[i] & seen[j]]
        axes.plot(equator.real, equator.imag, color="grey", linewidth=0.6)
        axes.plot(p[bonds, 0], side * p[bonds, 1], color="lightgrey", linewidth=0.6)
        axes.plot(p[seen, 0], side * p[seen, 1], "o", color="C0")
        axes.set(title=f"from {title}", aspect="equal")
        axes.set_axis_off()
