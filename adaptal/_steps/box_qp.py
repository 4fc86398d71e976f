"""The choice among the solvers that improve a Cauchy step within the box and the trust region."""

from typing import Literal, TypeAlias

from .._core.matrices import Vector, transpose_times
from .._core.rules import Rule, Rules
from .._core.vectors import dot, largest, within_radius
from .._linalg.backends import BackendName
from .active_set_cg import active_set_cg
from .faces import interior
from .newton_faces import NewtonFaces
from .preconditioner import PreconditionerName, band_of
from .projected_cg import face_direction, projected_cg
from .quadratic import Quadratic

StepName: TypeAlias = Literal["auto", "cg", "factorization"]


class SlowCg(Rule):
    """Where CG falls short, a factorization takes over; CG then rests, longer each time."""

    products = 300  # About the cost of the few factorizations that replace them.


class BoxSolver:
    preconditioner: PreconditionerName = "diagonal"
    face_tolerance = 1e-6  # The residual at which a face counts as solved, over the first.
    most_operations = 1e9  # In one call, since a kernel cannot be interrupted.

    def __init__(
        self,
        step: StepName,
        backend: BackendName,
        convexified: bool,
        rules: Rules,
        as_published: bool = False,
    ) -> None:
        self._rules = rules
        self._method, self._convexified, self._as_published = step, convexified, as_published
        self._newton = NewtonFaces(backend, rules)
        self._rest, self._next_rest = 0, 0
        self.factorized = False
        """Whether the last step came from a factorization."""

    @property
    def shifted(self) -> bool:
        """Whether that factorization found the model not convex."""
        return self.factorized and self._newton.shifted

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
        self._model, self._box = model, within_radius(lower, upper, radius)
        if self._method == "factorization" and model.matrix_free:
            raise ValueError("step='factorization' needs matrices, not LinearOperators")
        self.factorized = self._method == "factorization" or self._rest > 0
        self._rest = max(self._rest - 1, 0)
        if not self.factorized:
            step = self._by_cg(step, radius, tolerance)
        if self.factorized:
            step = self._newton.minimize(model, step, *self._box, tolerance)
        self._step = step
        return step

    def _by_cg(self, step: Vector, radius: float, tolerance: float) -> Vector:
        model = self._model
        entries = sum(len(getattr(part, "data", ())) for part in (model.hessian, model.jacobian))
        affordable = max(200, int(self.most_operations / (2 * entries + 20 * step.size)))
        self._band = band_of(model, self.preconditioner)
        if self._as_published:
            return active_set_cg(*model, self._band, step, *self._box, tolerance, affordable)
        may_factorize = (
            self._method == "auto" and not model.matrix_free and self._rules.allow(SlowCg)
        )
        wanted = SlowCg.products if may_factorize else 100 + 10 * step.size
        self._budget = min(affordable, wanted)
        step, finished = projected_cg(
            *model,
            self._band,
            step,
            *self._box,
            radius,
            tolerance,
            self._budget,
            self._convexified,
        )
        if finished:
            self._next_rest = 0
        elif may_factorize and self._rules.fire(SlowCg):
            self.factorized = True
            self._rest, self._next_rest = self._next_rest, 2 * self._next_rest + 1
        return step

    def correction(self, error: Vector) -> Vector:
        """−B⁻¹Jᵀ·error on the last step's face: the move that undoes a change `error` of c."""
        slope = transpose_times(self._model.jacobian, error)
        if self.factorized:
            return self._newton.solve_again(-slope)
        free = interior(self._step, *self._box)
        limits = (largest(self._step), 1e-4 * dot(slope, slope) ** 0.5, self._budget)
        return face_direction(slope, *self._model[1:], self._band, free, *limits)[0]
