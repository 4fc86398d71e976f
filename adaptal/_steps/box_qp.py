"""The choice among the solvers that improve a Cauchy step within the box and the trust region."""

from typing import Literal, TypeAlias

from .._core.matrices import Vector
from .._linalg.backends import BackendName
from .active_set_cg import active_set_cg
from .newton_faces import NewtonFaces
from .projected_cg import projected_cg
from .quadratic import Quadratic, diagonal_estimate
from .vectors import within_radius

StepName: TypeAlias = Literal["auto", "cg", "factorization"]

# A kernel cannot be interrupted, so one call does about this many operations at most.
_MOST_OPERATIONS = 1e9


class BoxSolver:
    """`auto` runs CG, and turns to the factorization for good once CG keeps falling short."""

    def __init__(self, step: StepName, backend: BackendName, as_published: bool = False) -> None:
        self._step, self._as_published = step, as_published
        self._newton = NewtonFaces(backend)
        self._shortfalls = 0

    def improve(
        self,
        model: Quadratic,
        step: Vector,
        lower: Vector,
        upper: Vector,
        radius: float,
        tolerance: float,
    ) -> Vector:
        """A step with a lower q than `step`; a face counts as solved at residual `tolerance`."""
        lower, upper = within_radius(lower, upper, radius)
        if self._step == "factorization" and model.matrix_free:
            raise ValueError("step='factorization' needs matrices, not LinearOperators")
        if self._step == "factorization" or self._shortfalls >= 3:
            return self._newton.minimize(model, step, lower, upper, tolerance)
        entries = sum(len(getattr(matrix, "data", ())) for matrix in (model[1], model[3]))
        affordable = max(200, int(_MOST_OPERATIONS / (2 * entries + 20 * step.size)))
        if self._as_published:
            return active_set_cg(*model, step, lower, upper, tolerance, affordable)
        may_factorize = self._step == "auto" and not model.matrix_free
        budget = min(affordable, 300 if may_factorize else 100 + 10 * step.size)
        step, finished = projected_cg(
            *model, diagonal_estimate(model), step, lower, upper, radius, tolerance, budget
        )
        if finished or not may_factorize:
            return step
        self._shortfalls += 1
        return self._newton.minimize(model, step, lower, upper, tolerance)
