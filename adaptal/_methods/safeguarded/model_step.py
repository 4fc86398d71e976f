"""Our step for subproblems on which the active-set method is slow: it crosses many faces."""

import numpy as np

from ..._core.matrices import Vector, row_norms, times
from ..._core.rules import Rules
from ..._core.vectors import dot, largest, within_radius
from ..._forms.one_sided import OneSided
from ..._forms.slacks import WithSlacks
from ..._steps.box_qp import BoxSolver
from ..._steps.merit import SecondOrder
from ..._steps.penalties import phr
from ..._steps.quadratic import Quadratic, reduction
from .active_set import factorizes
from .options import SafeguardedOptions
from .search import backtrack, decreases
from .subproblem import Iterate, Subproblem, Trial


class ModelStep:
    """Minimizes Newton's model over the bounds and a box around x, and then searches the line.

    Since (g + μ̄/ρ)₊² is the least (g + μ̄/ρ − s)² over s ≤ 0, a slack that exists in the model
    alone lets it see the kinks of PHR's function ahead, as it sees the bounds.
    """

    first_radius, corrected_cuts = 100.0, 10

    def __init__(self, model: OneSided, options: SafeguardedOptions, rules: Rules) -> None:
        self._options, self._widened, self._rules = options, WithSlacks(model), rules
        self._solvers = {
            True: BoxSolver("factorization", options.factorization, False, rules),
            False: BoxSolver("cg", options.factorization, False, rules),
        }
        self._radius = self.first_radius * max(1.0, largest(model.start.x))
        self._predicted: tuple[Iterate | None, Vector] = (None, np.empty(0))

    def take(self, subproblem: Subproblem, iterate: Iterate) -> Iterate | None:
        """The next iterate, or None if the step is not acceptable."""
        point = iterate.point
        # The true estimates also hold ρ times the error of the last linearization.
        y = self._predicted[1] if self._predicted[0] is iterate else iterate.y
        self._radius = max(self._radius, 1e-8 * max(1.0, largest(point.x)))
        model, lower, upper = self._box_qp(subproblem, iterate, y)
        solver = self._solvers[factorizes(self._options, model)]
        tolerance = BoxSolver.face_tolerance * iterate.residual / subproblem.rho
        reach = max(largest(lower), largest(upper))
        step = solver.improve(model, np.zeros(lower.size), lower, upper, reach, tolerance)
        direction = step[: point.x.size]
        if not dot(direction, iterate.gradient) < 0:
            self._radius *= 0.1
            return None
        linearized = point.c + times(point.jacobian, direction)
        predicted = subproblem.rho * reduction(*model, step, False)
        for cuts in range(self.corrected_cuts + 1):
            length, found = 0.5**cuts, None
            if (trial := subproblem.trial(point, length, direction)) is not None:
                aim = point.c + length * (linearized - point.c), length * predicted
                trial = _corrected(subproblem, iterate, trial, *aim, solver, self._rules)
                if decreases(iterate, trial, -length * abs(predicted)):
                    found = subproblem.accept(trial)
            if found is not None:
                break
        if (found := found or backtrack(subproblem, iterate, direction, length, None)) is None:
            return None
        taken = largest(found.point.x - point.x)
        self._radius = max(0.5 * self._radius, 2 * taken) if cuts else max(self._radius, 3 * taken)
        self._predicted = (found, subproblem.terms(linearized).slopes)
        return found

    def _box_qp(
        self, subproblem: Subproblem, iterate: Iterate, y: Vector
    ) -> tuple[Quadratic, Vector, Vector]:
        lower, upper = within_radius(iterate.lower, iterate.upper, self._radius)
        point, split, rho = iterate.point, subproblem.model.equalities, subproblem.rho
        if subproblem.function is not phr or split == y.size:
            return subproblem.quadratic(iterate, y), lower, upper
        slacks = np.minimum(point.c + subproblem.multipliers / rho, 0.0)[split:]
        wide = self._widened.lift(np.concatenate([point.x, slacks]), point)
        self._widened.lift_derivatives(wide)
        hessian = self._widened.hessian(wide, y, subproblem.objective_weight)
        gradient = np.concatenate([iterate.gradient, -iterate.y[split:]]) / rho
        # Finite, as the solvers need, yet more than any step within the radius can use.
        room = self._radius * (1 + lower.size * row_norms(point.jacobian)[split:])
        room += iterate.y[split:] / rho
        return (
            Quadratic(gradient, hessian, 1 / rho, wide.jacobian),
            np.concatenate([lower, -room]),
            np.concatenate([upper, np.minimum(-slacks, room)]),
        )


def _corrected(
    subproblem: Subproblem,
    start: Iterate,
    trial: Trial,
    linearized: Vector,
    predicted: float,
    solver: BoxSolver,
    rules: Rules,
) -> Trial:
    """The trial, bent back towards the linearized constraints while that lowers L."""
    weights = 1.0 if subproblem.function is phr else np.sqrt(start.curvatures / subproblem.rho)
    for _ in range(SecondOrder.most):
        error = weights * (trial.point.c - linearized)
        good = trial.value <= start.value + start.noise - SecondOrder.good * predicted
        slight = subproblem.rho * dot(error, error) <= SecondOrder.slight * abs(predicted)
        if good or slight or not rules.fire(SecondOrder):
            break
        corrected = subproblem.trial(trial.point, 1.0, solver.correction(error)[: start.lower.size])
        if corrected is None or corrected.value >= trial.value:
            break
        trial = corrected
    return trial
