"""Kernels for the power that flows into branches, and for its derivatives.

With W = V_f conj(V_t), the power into a branch at its two ends is::

    S_f = own_f |V_f|² + mutual_f W            S_t = own_t |V_t|² + mutual_t conj(W)

The AC formulations differ only in how |V|² and W depend on a branch's four variables, which are
(θ_f, θ_t, v_f, v_t) in polar coordinates and (e_f, e_t, f_f, f_t) in Cartesian ones.
"""

import math
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..._core.jit import either_way, kernel
from ..._core.matrices import Indices, Vector

POLAR, SERIES, CARTESIAN = range(3)

# A branch's rows. Each of the first three is followed by its twin at the "to" end.
ACTIVE, REACTIVE, LOADING, ANGLE = 0, 2, 4, 6
ROWS = 7

Local: TypeAlias = tuple[float, float, float, float]
Gradient: TypeAlias = tuple[complex, complex, complex, complex]


class Flows(NamedTuple):
    """Adds S to the buses' balances, |S|²/rating² to the loading rows and arg W to angle rows."""

    coordinates: int
    columns: Indices
    """Shape (branches, 4)."""
    rows: Indices
    """Shape (branches, ROWS); −1 where a branch has no such row."""
    own: NDArray[np.complex128]
    mutual: NDArray[np.complex128]
    """Both of shape (branches, 2)."""
    shift: Vector
    """Taken off θ_f − θ_t. In Cartesian coordinates it is part of `mutual` instead."""
    per_rating_squared: Vector

    def moved(self, rows: int, columns: int) -> "Flows":
        return self._replace(
            rows=np.where(self.rows < 0, self.rows, self.rows + rows),
            columns=self.columns + columns,
        )

    def powers(self, x: Vector) -> NDArray[np.complex128]:
        """S at both ends, of shape (2, branches), by giving each end balance rows of its own."""
        count = self.shift.size
        rows = np.full((count, ROWS), -1, np.int32)
        rows[:, :LOADING] = np.arange(4 * count).reshape(4, count).T
        parts = np.zeros(4 * count)
        add_flow_values(self._replace(rows=rows), x, parts)
        active, reactive = parts.reshape(2, 2, count)
        return active + 1j * reactive


@either_way
def _phasor(coordinates: int, angle: float) -> tuple[complex, complex, complex]:
    """cos δ + j sin δ, or its series to third order, with two derivatives."""
    if coordinates == SERIES:
        cosine = 1 - angle * angle / 2
        sine = angle - angle * angle * angle / 6
        return complex(cosine, sine), complex(-angle, cosine), complex(-1.0, -angle)
    cosine, sine = math.cos(angle), math.sin(angle)
    return complex(cosine, sine), complex(-sine, cosine), complex(-cosine, -sine)


@either_way
def _product(
    coordinates: int, u: Local, shift: float
) -> tuple[complex, Gradient, tuple[complex, complex, complex]]:
    """W, ∇W, and in polar coordinates the phasor that both are made of."""
    if coordinates == CARTESIAN:
        near, far = complex(u[0], u[2]), complex(u[1], -u[3])
        return near * far, (far, near, 1j * far, -1j * near), (0j, 0j, 0j)
    phasor = _phasor(coordinates, u[0] - u[1] - shift)
    turn = u[2] * u[3] * phasor[1]
    return u[2] * u[3] * phasor[0], (turn, -turn, u[3] * phasor[0], u[2] * phasor[0]), phasor


@either_way
def _power(
    coordinates: int, u: Local, end: int, own: complex, mutual: complex, w: complex, dw: Gradient
) -> tuple[complex, Gradient]:
    """S and ∇S at one end."""
    first = u[end] if coordinates == CARTESIAN else 0.0
    second = u[2 + end]
    square = first * first + second * second
    by_first, by_second = 2 * first * own, 2 * second * own
    if end == 0:
        return own * square + mutual * w, (
            mutual * dw[0] + by_first,
            mutual * dw[1],
            mutual * dw[2] + by_second,
            mutual * dw[3],
        )
    return own * square + mutual * w.conjugate(), (
        mutual * dw[0].conjugate(),
        mutual * dw[1].conjugate() + by_first,
        mutual * dw[2].conjugate(),
        mutual * dw[3].conjugate() + by_second,
    )


@either_way
def _curvature(
    coordinates: int,
    u: Local,
    phasor: tuple[complex, complex, complex],
    on_from: float,
    on_to: float,
    on_product: complex,
) -> tuple[float, ...]:
    """The lower triangle, by rows, of ∇²(on_from |V_f|² + on_to |V_t|² + Re(on_product W))."""
    f, t = 2 * on_from, 2 * on_to
    if coordinates == CARTESIAN:
        real, imag = on_product.real, on_product.imag
        return f, real, t, 0.0, -imag, f, imag, 0.0, real, t
    value, slope = (on_product * phasor[0]).real, (on_product * phasor[1]).real
    bend = u[2] * u[3] * (on_product * phasor[2]).real
    return bend, -bend, bend, u[3] * slope, -u[3] * slope, f, u[2] * slope, -u[2] * slope, value, t


@either_way
def _dot(a: complex, b: complex) -> float:
    return a.real * b.real + a.imag * b.imag


@kernel
def add_flow_values(flows: Flows, x: Vector, c: Vector) -> None:
    coordinates, columns, rows, own, mutual, shift, per_rating_squared = flows
    for k in range(shift.size):
        u = x[columns[k, 0]], x[columns[k, 1]], x[columns[k, 2]], x[columns[k, 3]]
        w, dw, _ = _product(coordinates, u, shift[k])
        for end in range(2):
            s, _ds = _power(coordinates, u, end, own[k, end], mutual[k, end], w, dw)
            c[rows[k, ACTIVE + end]] += s.real
            c[rows[k, REACTIVE + end]] += s.imag
            if rows[k, LOADING + end] >= 0:
                c[rows[k, LOADING + end]] += _dot(s, s) * per_rating_squared[k]
        if rows[k, ANGLE] >= 0:
            c[rows[k, ANGLE]] += math.atan2(w.imag, w.real)


@kernel
def add_flow_jacobian(flows: Flows, x: Vector, slots: NDArray[np.uint32], data: Vector) -> None:
    """`slots[k, row, i]` is the place in `data` for a row of branch k and its variable i."""
    coordinates, columns, rows, own, mutual, shift, per_rating_squared = flows
    for k in range(shift.size):
        u = x[columns[k, 0]], x[columns[k, 1]], x[columns[k, 2]], x[columns[k, 3]]
        w, dw, _ = _product(coordinates, u, shift[k])
        for end in range(2):
            s, ds = _power(coordinates, u, end, own[k, end], mutual[k, end], w, dw)
            limited, factor = rows[k, LOADING + end] >= 0, 2 * per_rating_squared[k]
            for i in range(4):
                data[slots[k, ACTIVE + end, i]] += ds[i].real
                data[slots[k, REACTIVE + end, i]] += ds[i].imag
                if limited:
                    data[slots[k, LOADING + end, i]] += factor * _dot(s, ds[i])
        if rows[k, ANGLE] >= 0:
            for i in range(4):
                data[slots[k, ANGLE, i]] += _dot(1j * w, dw[i]) / _dot(w, w)


@kernel
def add_flow_hessian(
    flows: Flows, x: Vector, y: Vector, slots: NDArray[np.uint32], data: Vector
) -> None:
    """`slots[k]` are the places in `data` for the lower triangle of branch k, by rows."""
    coordinates, columns, rows, own, mutual, shift, per_rating_squared = flows
    local = np.empty(10)
    for k in range(shift.size):
        u = x[columns[k, 0]], x[columns[k, 1]], x[columns[k, 2]], x[columns[k, 3]]
        w, dw, phasor = _product(coordinates, u, shift[k])
        for entry in range(10):
            local[entry] = 0.0
        on_from, on_to, on_product = 0.0, 0.0, 0j
        for end in range(2):
            price = complex(y[rows[k, ACTIVE + end]], y[rows[k, REACTIVE + end]])
            if rows[k, LOADING + end] >= 0:
                s, ds = _power(coordinates, u, end, own[k, end], mutual[k, end], w, dw)
                weight = 2 * y[rows[k, LOADING + end]] * per_rating_squared[k]
                price += weight * s
                for i in range(4):
                    for j in range(i + 1):
                        local[i * (i + 1) // 2 + j] += weight * _dot(ds[i], ds[j])
            if end == 0:
                on_from = _dot(price, own[k, end])
                on_product += price.conjugate() * mutual[k, end]
            else:
                on_to = _dot(price, own[k, end])
                on_product += price * mutual[k, end].conjugate()
        if rows[k, ANGLE] >= 0:
            # ∇² arg W = Im(∇²W / W − ∇W ∇Wᵀ / W²)
            weight, inverse = y[rows[k, ANGLE]], w.conjugate() * (1 / _dot(w, w))
            on_product -= 1j * weight * inverse
            for i in range(4):
                for j in range(i + 1):
                    local[i * (i + 1) // 2 + j] -= weight * (dw[i] * dw[j] * inverse * inverse).imag
        curvature = _curvature(coordinates, u, phasor, on_from, on_to, on_product)
        for entry in range(10):
            data[slots[k, entry]] += local[entry] + curvature[entry]
        if columns[k, 0] == columns[k, 1]:
            # A branch from a bus to itself: these entries and their mirror images coincide.
            data[slots[k, 1]] += local[1] + curvature[1]
            data[slots[k, 8]] += local[8] + curvature[8]
