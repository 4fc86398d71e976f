"""The reformulation that gives variables of extreme size, or far from their origin, new units."""

from typing import NamedTuple

import numpy as np

from .._core.jit import kernel
from .._core.matrices import (
    Hessian,
    Mask,
    Operator,
    Symmetric,
    Vector,
    row_of_entries,
    scaled_row_norms,
)
from .._core.rules import Rule
from .gate import Gate
from .model import Model, Point, Reformulation
from .scaling import with_scaled_columns
from .sizes import LEAST_SIZE


class Resize(Rule):
    """First radii, pushes from bounds and penalties all suit variables of size 1 near 0."""

    ordinary = 1e3  # Sizes within this factor of 1, and origins within this many sizes, will do.
    steps, times = 100, 3  # When a run that has not ended looks at its sizes again, and how often.


_ORDINARY = Resize.ordinary  # Kernels cannot read a class.


class Frame(NamedTuple):
    """x = origin + scale·u, and each row is measured from its own origin."""

    origin: Vector
    scale: Vector
    row_origin: Vector

    def inward(self, x: Vector) -> Vector:
        return (x - self.origin) / self.scale


def frame_for(model: Gate, point: Point, sizes: Vector, wary: bool) -> Frame | None:
    """None if the problem's own units will do."""
    if (
        (model.problem.x_scale is None or (model.problem.x_scale == 1).all())
        and _looks_ordinary(model.xl, model.xu, point.x, sizes)
        and _near_their_origins(point.c, model.cl, model.cu)
    ):
        return None
    free = model.xl < model.xu
    odd = free & _is_extreme(sizes)
    if wary:
        # A start is often peculiar, so there it is not believed against ordinary numbers.
        numbers = np.where(point.x == 0, model.xu - model.xl, point.x)[odd]
        # Zero without bounds says nothing either way, so the size must be twice as far out.
        numbers = np.where(np.isinf(numbers), np.sqrt(sizes[odd]), numbers)
        odd &= not (sizes[odd] == LEAST_SIZE).any()  # Nor where the evidence ran off the scale.
        odd &= 2 * np.count_nonzero(~_is_extreme(numbers)) < numbers.size
    extreme = model.problem.x_scale is not None or odd.any()
    scale = np.where(free & extreme, nearest_powers_of_two(sizes), 1.0)
    origin = np.where(
        free & (abs(point.x) > Resize.ordinary * np.maximum(scale, sizes)), point.x, 0.0
    )
    limit = np.where(abs(point.c - model.cl) < abs(point.c - model.cu), model.cl, model.cu)
    reach = np.maximum(scaled_row_norms(point.jacobian, sizes), abs(point.c - limit))
    row_origin = np.where(np.isfinite(limit) & (abs(limit) > Resize.ordinary * reach), limit, 0.0)
    plain = (scale == 1).all() and not origin.any() and not row_origin.any()
    return None if plain else Frame(origin, scale, row_origin)


@kernel
def _looks_ordinary(xl: Vector, xu: Vector, x: Vector, sizes: Vector) -> bool:
    for i in range(x.size):
        if xl[i] < xu[i] and max(sizes[i], 1 / sizes[i], abs(x[i])) > _ORDINARY:
            return False
    return True


@kernel
def _near_their_origins(c: Vector, cl: Vector, cu: Vector) -> bool:
    for j in range(c.size):
        if abs(c[j]) > _ORDINARY * min(abs(c[j] - cl[j]), abs(c[j] - cu[j])):
            return False
    return True


def nearest_powers_of_two(sizes: Vector) -> Vector:
    """As scales they add no rounding error."""
    return np.exp2(np.round(np.log2(sizes)))


def _is_extreme(sizes: Vector) -> Mask:
    return (abs(sizes) > Resize.ordinary) | (abs(sizes) < 1 / Resize.ordinary)


def far_apart(first: Frame | None, second: Frame | None) -> bool:
    scales = [1.0 if frame is None else frame.scale for frame in (first, second)]
    return bool(np.any(_is_extreme(np.asarray(scales[0] / scales[1]))))


class Framed(Reformulation):
    def __init__(self, inner: Model, frame: Frame) -> None:
        super().__init__(inner)
        self._frame = frame
        self.xl, self.xu = frame.inward(inner.xl), frame.inward(inner.xu)
        self.cl, self.cu = inner.cl - frame.row_origin, inner.cu - frame.row_origin
        self._hessian_source: object = None

    def starting_at(self, u: Vector) -> "Framed":
        self.inner.start = self.inner.completed(self._inner_x(u), self.inner.start)
        self._begin_at(u)
        return self

    def _inner_x(self, u: Vector) -> Vector:
        x = self._frame.origin + self._frame.scale * u
        return np.where(u <= self.xl, self.inner.xl, np.where(u >= self.xu, self.inner.xu, x))

    def _values(self, x: Vector, inner: Point) -> tuple[float, Vector]:
        return inner.f, inner.c - self._frame.row_origin

    def lift_derivatives(self, point: Point) -> None:
        point.gradient = self._frame.scale * point.inner.gradient
        point.jacobian = with_scaled_columns(point.inner.jacobian, self._frame.scale)

    def hessian(self, point: Point, y: Vector, weight: float = 1.0) -> Hessian:
        hessian, scale = self.inner.hessian(point.inner, y, weight), self._frame.scale
        if isinstance(hessian, Operator):

            def product(v: Vector) -> Vector:
                return scale * hessian.times(scale * v)

            return Operator(hessian.shape, product, product)
        if hessian.indices is not self._hessian_source:
            self._entry_scale = scale[row_of_entries(hessian)] * scale[hessian.indices]
            self._hessian_source = hessian.indices
        return Symmetric(hessian.indptr, hessian.indices, self._entry_scale * hessian.data)
