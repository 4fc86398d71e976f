"""Collocation at Gauss points for a system of ordinary differential equations of order m.

On interval i of a uniform partition, at the fraction ρ of its length h, the solution is

    u = Σ_{j<m} v_ij (ρh)^j / j!  +  h^m Σ_{j<k} w_ij ρ^(j+m) / (j+m)!,

so v_i holds u and its first m − 1 derivatives at the interval's left end: the state. As in COPS,
v and w are the only variables; the values at the k collocation points are expressions in them.
"""

from collections.abc import Callable, Sequence
from math import factorial

import casadi
import numpy as np
from numpy.polynomial.legendre import leggauss
from numpy.typing import ArrayLike

from ._model import Expression, Index, Model, Vector, Whole

Rate = Callable[[Sequence[Expression], Sequence[Expression]], Sequence[Expression]]


class Partition:
    """`intervals` equal parts of [0, `duration`]."""

    def __init__(self, duration: float, intervals: int) -> None:
        self.intervals = intervals
        self.h = duration / intervals
        self.left_ends = self.h * np.arange(intervals)

    def locate(self, times: ArrayLike) -> tuple[Index, Vector]:
        """The interval of each time, and the fraction of it that lies before that time."""
        position = np.asarray(times) / self.h
        interval = np.minimum(position.astype(np.intp), self.intervals - 1)
        return interval, position - interval


class Collocation:
    """A piecewise polynomial with continuous state, as the variables "v" and "w" of a model.

    `start` broadcasts to the shape of v, (intervals, order, components); w starts at zero.
    """

    def __init__(
        self,
        model: Model,
        partition: Partition,
        *,
        components: int,
        points: int,
        start: ArrayLike,
        order: int = 1,
    ) -> None:
        self._model, self._partition, self._order = model, partition, order
        self._gauss_points = (leggauss(points)[0] + 1) / 2
        v = model.variables("v", (partition.intervals, order, components), start=start)
        w = model.variables("w", (partition.intervals, points, components))
        self._coefficients = np.hstack([v, w])
        self.initial_state = v[0]
        self.last_piece = Whole(self._coefficients[-1], axes=2)
        model.equate(
            lambda piece, following: self.final_state(piece) - following,
            Whole(self._coefficients[:-1], axes=2),
            Whole(v[1:], axes=2),
        )

    def final_state(self, piece: Expression) -> Expression:
        """The state at the right end of a piece: a row for each derivative."""
        return self._derivatives(piece, 1.0)[:-1, :]

    def obey(self, rate: Rate, *, parameters: ArrayLike = (), controls: ArrayLike = ()) -> None:
        """Require u⁽ᵐ⁾ = rate(y, p) at every collocation point.

        y lists u, u′, …, u⁽ᵐ⁻¹⁾. p lists the `parameters` and then the control at that point,
        if there are `controls`, which have the shape (intervals, points).
        """

        def defects(piece: Expression, theta: Expression, control: Expression) -> list[Expression]:
            rows = []
            for j, rho in enumerate(self._gauss_points):
                derivatives = self._derivatives(piece, rho)
                y = casadi.vec(derivatives[:-1, :].T).elements()
                p = theta.elements() + control.elements()[j : j + 1]
                rows.append(derivatives[-1, :].T - casadi.vertcat(*rate(y, p)))
            return rows

        self._model.equate(
            defects,
            Whole(self._coefficients, axes=2),
            Whole(np.asarray(parameters, np.intp)),
            Whole(np.asarray(controls, np.intp)),
        )

    def minimize_misfit(self, times: Vector, measurements: Vector) -> None:
        """Add Σ ‖u(time) − measurement‖² to the objective."""
        interval, rho = self._partition.locate(times)
        self._model.objective(
            lambda piece, basis, z: casadi.sumsqr(piece.T @ basis - z),
            Whole(self._coefficients[interval], axes=2),
            basis=Whole(self._basis(rho, 0)),
            z=Whole(measurements),
        )

    def evaluate(self, times: Vector, v: Vector, w: Vector, derivative: int = 0) -> Vector:
        """A derivative of u for given values of the variables: a row for each time."""
        interval, rho = self._partition.locate(times)
        return np.einsum("tj,tjs->ts", self._basis(rho, derivative), np.hstack([v, w])[interval])

    def collocation_times(self) -> Vector:
        """The collocation points, in the shape (intervals, points)."""
        return self._partition.left_ends[:, None] + self._partition.h * self._gauss_points

    def _derivatives(self, piece: Expression, rho: float) -> Expression:
        """The rows u, u′, …, u⁽ᵐ⁾ at the fraction `rho` of a piece."""
        return casadi.DM([self._basis(rho, d) for d in range(self._order + 1)]) @ piece

    def _basis(self, rho: ArrayLike, derivative: int) -> Vector:
        """The weights of v_i and w_i in a derivative of u, along a new last axis."""
        h, order = self._partition.h, self._order
        weights = np.zeros((*np.shape(rho), order + self._gauss_points.size))
        for j in range(derivative, weights.shape[-1]):
            power = j - derivative
            scale = h ** (min(j, order) - derivative) / factorial(power)
            weights[..., j] = scale * np.power(rho, power)
        return weights
