"""The augmented Lagrangian L(x; λ̄, μ̄, ρ), to be minimized within the bounds."""

import math
from typing import NamedTuple

import numpy as np

from ..._core.matrices import Sparse, Vector, times, transpose_times
from ..._core.vectors import descent_step, dot, largest, moved
from ..._forms.model import NotFiniteError, Point
from ..._forms.one_sided import OneSided
from ..._forms.scaling import with_scaled_rows
from ..._steps.penalties import PenaltyFunction, Terms, phr
from ..._steps.quadratic import Quadratic


class Trial(NamedTuple):
    """A point without derivatives."""

    point: Point
    value: float
    terms: Terms


class Iterate(NamedTuple):
    point: Point
    value: float
    y: Vector
    """(λ, μ), the estimates with which ∇L is the Lagrangian's gradient."""
    curvatures: Vector
    gradient: Vector
    lower: Vector
    upper: Vector
    """With `lower`, the room for a step."""
    projected: Vector
    """P(x − ∇L) − x."""
    residual: float
    noise: float
    """A change of L below this may be rounding error."""


class Subproblem(NamedTuple):
    model: OneSided
    multipliers: Vector
    rho: float
    function: PenaltyFunction = phr
    objective_weight: float = 1.0

    def terms(self, c: Vector) -> Terms:
        """Equalities always get PHR's λ̄h + (ρ/2)h²."""
        split, rho = self.model.equalities, self.rho
        if split == 0:
            return self.function(c, self.multipliers, rho)
        slopes = self.multipliers + rho * c
        terms = Terms(0.5 * c * (self.multipliers + slopes), slopes, np.full(c.size, rho))
        if split < c.size:
            inequalities = self.function(c[split:], self.multipliers[split:], rho)
            for whole, part in zip(terms, inequalities, strict=True):
                whole[split:] = part
        return terms

    def shifted_violation(self, point: Point) -> Vector:
        """(h, −V), with V = min(−g, μ̄/ρ)."""
        shifted = np.maximum(point.c, -self.multipliers / self.rho)
        return np.where(self.model.cl == 0, point.c, shifted)

    def _valued(self, point: Point) -> Trial:
        terms = self.terms(point.c)
        return Trial(point, self.objective_weight * point.f + float(terms.values.sum()), terms)

    def trial(self, point: Point, length: float, step: Vector) -> Trial | None:
        """The values at P(x + length·step), if they are finite."""
        model = self.model
        try:
            trial = self._valued(model.evaluate(moved(point.x, length, step, model.xl, model.xu)))
        except NotFiniteError:
            return None
        return trial if math.isfinite(trial.value) else None

    def accept(self, trial: Trial) -> Iterate | None:
        """The trial with its derivatives, if they are finite."""
        try:
            self.model.differentiate(trial.point)
        except NotFiniteError:
            return None
        return self._completed(trial)

    def at(self, point: Point) -> Iterate:
        """For a point that has its derivatives."""
        return self._completed(self._valued(point))

    def _completed(self, trial: Trial) -> Iterate:
        point, value, (values, y, curvatures) = trial
        weight, jacobian = self.objective_weight, point.jacobian
        gradient = weight * point.gradient + transpose_times(jacobian, y)
        lower, upper = self.model.xl - point.x, self.model.xu - point.x
        projected = descent_step(gradient, 1.0, lower, upper)
        size = abs(point.x)
        parts = weight * (max(1.0, abs(point.f)) + dot(abs(point.gradient), size))
        if isinstance(jacobian, Sparse):
            jacobian = jacobian._replace(data=abs(jacobian.data))
        parts += float(abs(values).sum()) + dot(abs(y), abs(times(jacobian, size)))
        measures = (projected, largest(projected), 4 * math.ulp(1.0) * parts)
        return Iterate(point, value, y, curvatures, gradient, lower, upper, *measures)

    def quadratic(self, iterate: Iterate, y: Vector) -> Quadratic:
        """Newton's model of L/ρ, with the constraints' Hessians weighted by y."""
        point, rho = iterate.point, self.rho
        hessian = self.model.hessian(point, y, self.objective_weight)
        rows = with_scaled_rows(point.jacobian, np.sqrt(iterate.curvatures / rho))
        return Quadratic(iterate.gradient / rho, hessian, 1 / rho, rows)
