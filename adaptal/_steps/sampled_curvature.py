"""Negative curvature of the Lagrangian along the active constraints, where there is no Hessian."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from .._core.matrices import Mask, Sparse, Symmetric, Vector, transpose_times
from .._forms.model import Model, NotFiniteError
from .curvature import Curvature

# The curvature is sampled in at most so many directions, by differences with this step in scales.
_MOST_DIRECTIONS, _STEP = 20, 1e-4
# Negative curvature counts from this share of the largest, which the step's error stays below.
_CLEAR = 1e-3
# A unit vector of which less than this is left adds no direction.
_DEPENDENT = 1e-4
# The weight of a move against that of a change in the active rows, in the projection.
_SOFTNESS = 1e-9


def sampled_falling_direction(
    model: Model, y: Vector, rows: Sparse, free: Mask, by_gradients: bool
) -> tuple[Vector, float] | None:
    """A direction with an ∞-norm of 1 and the curvature along it, if that is clearly negative.

    The model is in scales, with the point at 0. With gradients the directions span a Krylov
    space, and from values alone a random one.
    """
    n = free.size
    none = Symmetric(np.zeros(n + 1, np.int32), np.zeros(0, np.int32), np.zeros(0))
    project = Curvature(none, rows, _SOFTNESS, np.ones(n), free, least_shift=1.0).solve
    # The differences need room on both sides of each free variable.
    centre = np.where(free, np.clip(0.0, model.xl + 2 * _STEP, model.xu - 2 * _STEP), 0.0)
    with suppress(NotFiniteError):
        basis, reduced = (_by_gradients if by_gradients else _by_values)(model, y, centre, project)
        if basis.size and np.isfinite(reduced).all():
            values, vectors = np.linalg.eigh((reduced + reduced.T) / 2)
            if values[0] < -_CLEAR * abs(values).max():
                direction = vectors[:, 0] @ basis
                length = abs(direction).max()
                return direction / length, values[0] / length**2
    return None


def _by_gradients(
    model: Model, y: Vector, centre: Vector, project: Callable[[Vector], Vector]
) -> tuple[Vector, Vector]:
    """An orthonormal basis Z, in rows, and ZHZᵀ."""

    def gradient(x: Vector) -> Vector:
        point = model.completed(x)
        return point.gradient + transpose_times(point.jacobian, y)

    random, basis = np.random.default_rng(0), np.empty((0, centre.size))
    direction = _new_direction(basis, project, random.normal(size=centre.size))
    if direction is None:
        return basis, basis
    at_centre, products = gradient(centre), []
    while direction is not None and len(basis) < _MOST_DIRECTIONS:
        basis = np.vstack([basis, direction])
        products.append((gradient(centre + _STEP * direction) - at_centre) / _STEP)
        direction = _new_direction(basis, project, products[-1])
        if direction is None:
            direction = _new_direction(basis, project, random.normal(size=centre.size))
    return basis, basis @ np.transpose(products)


def _by_values(
    model: Model, y: Vector, centre: Vector, project: Callable[[Vector], Vector]
) -> tuple[Vector, Vector]:
    """Likewise, with k(k + 3)/2 + 1 values for k directions."""

    def lagrangian(step: Vector) -> float:
        point = model.evaluate(centre + _STEP * step)
        return float(point.f + y @ point.c)

    random, basis = np.random.default_rng(0), np.empty((0, centre.size))
    while len(basis) < _MOST_DIRECTIONS:
        if (direction := _new_direction(basis, project, random.normal(size=centre.size))) is None:
            break
        basis = np.vstack([basis, direction])
    if not basis.size:
        return basis, basis
    at_centre, along = lagrangian(0 * centre), [lagrangian(direction) for direction in basis]
    reduced = np.empty((len(basis), len(basis)))
    for i, j in zip(*np.tril_indices(len(basis)), strict=True):
        difference = lagrangian(basis[i] + basis[j]) - along[i] - along[j] + at_centre
        reduced[i, j] = reduced[j, i] = difference / _STEP**2
    return basis, reduced


def _new_direction(
    basis: Vector, project: Callable[[Vector], Vector], vector: Vector
) -> Vector | None:
    """The part of the vector that keeps the active constraints and is orthogonal to the basis."""
    direction = project(vector / (np.linalg.norm(vector) or 1.0))
    direction -= (basis @ direction) @ basis
    length = np.linalg.norm(direction)
    return direction / length if length > _DEPENDENT else None
