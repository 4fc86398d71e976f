"""How a solution moves with the parameters, by the implicit function theorem (Fiacco, 1976)."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.sparse
from scipy.sparse.linalg import splu

from .._core.matrices import Operator, Vector, scaled_row_norms, to_scipy, transpose_times
from .._core.names import abridged
from .._forms.gate import Gate
from .._problem.arguments import finite_vector
from .._problem.problem import Problem
from .._verdict.judge import values_at_start
from .._verdict.scaled_test import ScaledTest

# In the sizes of the variables and of f: forces and distances below the first are 0, and so are
# singular values below the second.
_WEAK, _SINGULAR = 1e-6, 1e-10
_REGULARIZATION, _AGREEMENT = 1e-14, 1e-5


@dataclass(frozen=True)
class Sensitivity:
    """Derivatives by the k parameters. Those that do not exist are NaN, and `message` says why."""

    x: Vector
    """n by k."""
    y: Vector
    """m by k."""
    fun: Vector
    success: bool
    message: str


class _NoDerivative(Exception):
    """With the reason."""


def sensitivity(problem: Problem, result: Mapping[str, Any]) -> Sensitivity:
    """The derivatives of a solution's x, y and objective by ``problem.p``.

    They exist if each active limit carries a force, the active rows are independent, and the
    Hessian is not singular along them. Otherwise there is a warning that names the cause.
    """
    if problem.p is None:
        raise ValueError("the problem has no parameters; state it with p=...")
    if not result["success"]:
        raise ValueError(f"sensitivities need a solution, but the status is {result['status']}")
    x, y = finite_vector("x", result["x"], problem.n), finite_vector("y", result["y"], problem.m)
    unknown = [np.full((*shape, problem.p.size), np.nan) for shape in (x.shape, y.shape, ())]
    try:
        with np.errstate(all="ignore"):
            system = _ActiveSystem(problem, x, y)
            weak = system.weak_limits()
            system.polish()
            partials = np.array([system.by_parameter(k) for k in range(problem.p.size)]).T
            unknown[2] = system.objective_slopes(partials)
            if weak:
                raise _NoDerivative(f"these limits are weakly active, without a force: {weak}")
            return Sensitivity(*system.moves(partials), unknown[2], True, "They all exist.")
    except _NoDerivative as reason:
        message = f"The solution has no derivative by the parameters: {reason}."
        warnings.warn(message, stacklevel=2)
        return Sensitivity(unknown[0], unknown[1], unknown[2], False, message)


class _ActiveSystem:
    """The KKT conditions with the active limits as equations, factorized once.

    The variables count as rows too, so that bounds and constraints are treated alike.
    """

    def __init__(self, problem: Problem, x: Vector, y: Vector) -> None:
        self._problem, self._y, self._gate = problem, y, (gate := Gate(problem))
        gate.functions = problem._callable_functions()
        gate.start = self._point = point = gate.completed(x)
        if isinstance(point.jacobian, Operator) or isinstance(gate.hessian(point, y), Operator):
            raise ValueError("sensitivities need matrices, not LinearOperators")
        x0 = np.clip(problem.x0, gate.xl, gate.xu)
        scaled = ScaledTest(gate, point, x0, values_at_start(gate, x0))
        sizes = scaled.sizes.with_fixed
        self._weight = scaled.stationarity(point, y).objective_scale
        self._sign = gate.sign
        norms = scaled_row_norms(point.jacobian, sizes)
        self._units = units = np.r_[sizes, np.where(norms > 0, norms, 1.0)]
        slope = point.gradient + transpose_times(point.jacobian, y)
        forces, values = np.r_[-slope, y] * units / self._weight, np.r_[x, point.c]
        limits = np.array([np.r_[gate.xl, gate.cl], np.r_[gate.xu, gate.cu]])
        self._rooms, self._equal = (limits - values) / units, limits[0] == limits[1]
        way = np.where(forces < 0, self._rooms[0], self._rooms[1])
        self._active = active = np.flatnonzero(self._equal | (abs(forces) > abs(way)))
        self._assemble()
        shifts = _REGULARIZATION * np.r_[np.ones(x.size), -np.ones(active.size)]
        self._factors = splu(self._matrix + scipy.sparse.diags_array(shifts).tocsc())
        self._require_regular()
        # One Newton step takes out what the method has left of forces and distances.
        self._step = self._solve(np.r_[-point.gradient * sizes / self._weight, way[active]])
        self._sides = np.sign(forces[active])

    def _assemble(self) -> None:
        point, n = self._point, self._problem.n
        sized = scipy.sparse.diags_array(self._units[:n])
        rows = scipy.sparse.vstack([scipy.sparse.eye_array(n), to_scipy(point.jacobian)])
        self._rows = (scipy.sparse.diags_array(1 / self._units) @ rows @ sized).tocsr()
        curvature = sized @ to_scipy(self._gate.hessian(point, self._y)) @ sized / self._weight
        held = self._rows[self._active]
        self._matrix = scipy.sparse.block_array([[curvature, held.T], [held, None]], format="csc")

    def _unscaled(self, solution: Vector) -> tuple[Vector, Vector]:
        """Its x and y."""
        n, forces = self._problem.n, np.zeros((self._units.size, *solution.shape[1:]))
        forces[self._active] = solution[n:]
        return (solution[:n].T * self._units[:n]).T, self._weight * (
            forces[n:].T / self._units[n:]
        ).T

    def polish(self) -> None:
        """Go on to the exact solution. The factors stay, and so show whether that changes much."""
        move, self._y = self._unscaled(self._step)
        self._point = self._gate.completed(self._point.x + move)
        self._assemble()

    def _solve(self, side: Vector) -> Vector:
        solution = self._factors.solve(side)
        for _ in range(3):
            solution += (change := self._factors.solve(side - self._matrix @ solution))
        if not abs(change).max() <= _AGREEMENT * abs(solution).max():
            raise _NoDerivative(
                "the reduced Hessian is singular at the exact solution, or tol was too large, "
                f"along {self._largest(abs(change).reshape(len(change), -1).max(axis=1))}"
            )
        return solution

    def _named(self, limits: Any) -> str:
        n, name = self._problem.n, self._problem._name
        said = [
            f"the bound of variable {name('x', k)}" if k < n else f"constraint {name('c', k - n)}"
            for k in limits
        ]
        return abridged(said, most=6)

    def _require_regular(self) -> None:
        """Inverse iteration finds what the matrix sends to 0."""
        n, null = self._problem.n, np.random.default_rng(0).normal(size=self._matrix.shape[0])
        for _ in range(3):
            null = self._factors.solve(null)
            null /= np.linalg.norm(null)
        along, across = (np.r_[null[:n] * k, null[n:] * (1 - k)] for k in (1, 0))
        share = np.linalg.norm(across)
        if share > 1e-3 and np.linalg.norm(self._matrix @ across) < _SINGULAR * share:
            rows = self._active[abs(null[n:]) > 1e-2 * abs(null[n:]).max()]
            raise _NoDerivative(f"these active limits are dependent: {self._named(rows)}")
        if np.linalg.norm(self._matrix @ null) < _SINGULAR * np.linalg.norm(along):
            raise _NoDerivative(f"the reduced Hessian is singular, along {self._largest(along)}")

    def _largest(self, move: Vector) -> str:
        return f"variable {self._problem._name('x', int(abs(move[: self._problem.n]).argmax()))}"

    def weak_limits(self) -> str:
        n, active = self._problem.n, self._active
        rooms = self._rooms - self._rows @ self._step[:n]
        margins = np.minimum(-rooms[0], rooms[1])
        margins[active] = self._sides * self._step[n:]
        return self._named(np.flatnonzero((margins < _WEAK) & ~self._equal))

    def by_parameter(self, k: int) -> Vector:
        """The partial derivatives of f + yᵀc, its gradient and c, by differences that agree."""
        problem, x, y = self._problem, self._point.x, self._y
        p = np.asarray(problem.p)
        scale = np.r_[
            1 / self._weight, self._units[: x.size] / self._weight, 1 / self._units[x.size :]
        ]

        def at(step: float) -> Vector:
            functions = problem.at(p + step * (np.arange(p.size) == k))._callable_functions()
            (f, c), (gradient, jacobian) = functions.values(x), functions.derivatives(x)
            return (
                scale
                * np.r_[
                    self._sign * f + y @ c, self._sign * gradient + transpose_times(jacobian, y), c
                ]
            )

        here = at(0.0)
        for step in max(1.0, abs(p[k])) * 10.0 ** -np.arange(4, 20, 2):
            near, far = ((at(h) - here, here - at(-h)) for h in (step, 2 * step))
            fine, coarse = (near[0] + near[1]) / 2, (far[0] + far[1]) / 4
            allowed = _AGREEMENT * abs(fine).max() + 1e-13
            # At a kink the two sides differ in proportion to the step, not to its square.
            kink = 4 * (near[0] - near[1]) - (far[0] - far[1])
            if max(abs(fine - coarse).max(), 0.1 * abs(kink).max()) <= allowed:
                return (4 * fine - coarse) / (3 * step)
            if step < 1e-7 * abs(p[k]) or np.abs(near).max() < 1e-8:  # Next comes rounding alone.
                break
        raise _NoDerivative(f"the functions are not smooth in parameter {k}")

    def objective_slopes(self, partials: Vector) -> Vector:
        return self._sign * self._weight * partials[0]

    def moves(self, partials: Vector) -> tuple[Vector, Vector]:
        n = self._problem.n
        of_limits = np.vstack([0 * partials[1 : 1 + n], partials[1 + n :]])
        side = -np.vstack([partials[1 : 1 + n], of_limits[self._active]])
        return self._unscaled(self._solve(side))
