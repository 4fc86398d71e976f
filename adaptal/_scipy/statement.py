"""SciPy's ways to state an objective, constraints and bounds, turned into pieces."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
import scipy.sparse
from scipy.optimize import Bounds, HessianUpdateStrategy, LinearConstraint, NonlinearConstraint
from scipy.sparse.linalg import LinearOperator

from .._core.matrices import Operator, Vector, to_scipy
from .._problem.arguments import bound_pair
from .._problem.callbacks import Callback, as_matrix, as_vector
from .._problem.pieces import Piece
from .._problem.problem import require_function
from .._problem.sparsity import sparsity_of

_SCHEMES = ("2-point", "3-point", "cs")


def variable_bounds(bounds: Any, n: int) -> tuple[Vector, Vector]:
    if bounds is None:
        return _limits("bounds", None, None, n)
    if isinstance(bounds, Bounds):
        return _limits("bounds", bounds.lb, bounds.ub, n)
    try:
        pairs = [(np.asarray(low).item(), np.asarray(high).item()) for low, high in bounds]
    except (TypeError, ValueError) as error:
        raise ValueError("bounds must be a Bounds or a sequence of (min, max) pairs") from error
    if len(pairs) not in (0, 1, n):
        raise ValueError(f"bounds has {len(pairs)} pairs, but x0 has {n} entries")
    lower, upper = zip(*pairs, strict=True) if pairs else (None, None)
    return _limits("bounds", lower, upper, n)


def _limits(name: str, lower: Any, upper: Any, size: int) -> tuple[Vector, Vector]:
    lower, upper = (np.squeeze(np.ravel(side)).tolist() for side in (lower, upper))
    try:
        return bound_pair("", lower, upper, size)
    except (TypeError, ValueError) as error:
        raise type(error)(f"{name}, with lower limits l and upper limits u: {error}") from error


def step_vector(name: str, given: Any, n: int) -> Vector | None:
    if given is None:
        return None
    steps = np.ravel(given)
    numbers = steps.dtype.kind in "fiu" and steps.size in (1, n)
    if not (numbers and (np.isfinite(steps) & (steps > 0)).all()):
        raise ValueError(f"{name} must be one positive number or {n} of them, got {given!r:.80}")
    return np.full(n, steps, float)


def _with_arguments(function: Callback, arguments: Iterable[Any]) -> Callback:
    return partial(_called, function, arguments)  # A pool of processes could not pickle a lambda.


def _called(function: Callback, arguments: Iterable[Any], x: Vector) -> Any:
    return function(x, *arguments)


def _flattened(function: Callback, x: Vector) -> Any:
    returned = function(x)
    return returned.ravel() if isinstance(returned, np.ndarray) else returned


class _ValueAndGradient:
    """`jac=True`: one call returns both."""

    def __init__(self, function: Callback) -> None:
        self._function, self._at = function, b""

    def value(self, x: Vector) -> Any:
        at, returned = x.tobytes(), self._function(x)
        try:
            value, gradient = returned
        except (TypeError, ValueError) as error:
            raise TypeError("with jac=True, fun must return the value and the gradient") from error
        self._at, self._gradient = at, as_vector("the gradient of fun", gradient, x.size)
        return value

    def gradient(self, x: Vector) -> Vector:
        if x.tobytes() != self._at:
            self.value(x)
        return self._gradient


@dataclass
class Statement:
    """Collects the pieces, the objective first."""

    start: Vector
    """Within the bounds. Constraints are called here to count their rows."""
    relative_step: Vector | None
    absolute_step: Vector | None
    pieces: list[Piece] = field(default_factory=list)
    limits: list[tuple[Vector, Vector]] = field(default_factory=list)
    difference_hessian: bool = False
    kept_feasible: list[str] = field(default_factory=list)

    def add_objective(
        self, fun: Any, args: tuple[Any, ...], jac: Any, hess: Any, hessp: Any
    ) -> None:
        require_function("fun", fun)
        values, n = _with_arguments(fun, args), self.start.size
        if isinstance(jac, bool | np.bool_) and jac:
            both = _ValueAndGradient(values)
            values, jac = both.value, both.gradient
        elif callable(jac):
            jac = _with_arguments(jac, args)

        def weighted(x: Vector, weight: Vector) -> Any:
            matrix = as_matrix("hess", hess(x, *args), (n, n))
            return weight[0] * (to_scipy(matrix) if isinstance(matrix, Operator) else matrix)

        def by_products(x: Vector, weight: Vector) -> Any:
            def times(p: Vector) -> Vector:
                return weight[0] * as_vector("hessp", hessp(x.copy(), p, *args), n)

            return LinearOperator((n, n), times, times, dtype=float)

        second = weighted if callable(hess) else hess
        if hess is None and hessp is not None:
            require_function("hessp", hessp)
            second = by_products
        self.pieces.append(self._piece("objective", "", 1, values, jac, second))

    def add_constraints(self, constraints: Any) -> None:
        if constraints is None:
            return
        if isinstance(constraints, Mapping) or not isinstance(constraints, Iterable):
            constraints = [constraints]
        for index, constraint in enumerate(constraints):
            name = f"constraints[{index}]"
            if isinstance(constraint, Mapping):
                constraint = _from_dict(name, constraint)
            if isinstance(constraint, LinearConstraint):
                piece = self._linear(name, constraint)
            elif isinstance(constraint, NonlinearConstraint):
                piece = self._nonlinear(name, constraint)
            else:
                raise TypeError(
                    f"{name} must be a dict, a LinearConstraint or a NonlinearConstraint, "
                    f"got {type(constraint).__name__}"
                )
            lower, upper = _limits(name, constraint.lb, constraint.ub, piece.rows)
            self.pieces.append(piece)
            self.limits.append((lower, upper))
            if np.any(np.asarray(constraint.keep_feasible, bool) & (lower < upper)):
                self.kept_feasible.append(name)

    def _linear(self, name: str, constraint: LinearConstraint) -> Piece:
        matrix = scipy.sparse.csr_array(constraint.A, dtype=float, copy=True)
        rows, columns = matrix.shape
        if columns != self.start.size:
            raise ValueError(f"{name}: A has {columns} columns, but x0 has {self.start.size}")
        if not scipy.sparse.issparse(constraint.A):
            matrix = matrix.toarray()
        return Piece(name, rows, matrix.dot, lambda x: matrix, linear=True)

    def _nonlinear(self, name: str, constraint: NonlinearConstraint) -> Piece:
        require_function(f"fun of {name}", constraint.fun)
        n, rows = self.start.size, np.size(constraint.fun(self.start.copy()))
        values = partial(_flattened, constraint.fun)
        suffix = f" of {name}"
        piece = self._piece(name, suffix, rows, values, constraint.jac, constraint.hess)
        pattern = constraint.finite_diff_jac_sparsity
        step = step_vector(f"finite_diff_rel_step{suffix}", constraint.finite_diff_rel_step, n)
        return replace(
            piece,
            sparsity=sparsity_of(f"finite_diff_jac_sparsity{suffix}", pattern, (rows, n)),
            relative_step=piece.relative_step if step is None else step,
        )

    def _piece(
        self, name: str, suffix: str, rows: int, values: Callback, jac: Any, hess: Any
    ) -> Piece:
        if not (callable(jac) or jac is None or jac is False or _is_scheme(jac)):
            raise ValueError(
                f"jac{suffix} must be a function or one of {_SCHEMES}, got {jac!r:.80}"
            )
        if _is_scheme(hess):
            self.difference_hessian = True
        elif not (callable(hess) or hess is None or isinstance(hess, HessianUpdateStrategy)):
            raise ValueError(
                f"hess{suffix} must be a function, a HessianUpdateStrategy or one of {_SCHEMES}, "
                f"got {hess!r:.80}"
            )
        return Piece(
            name,
            rows,
            values,
            jac if callable(jac) else None,
            hess if callable(hess) else None,
            jacobian_name=f"jac{suffix}",
            complex_step=jac == "cs",
            relative_step=self.relative_step,
            absolute_step=self.absolute_step,
        )


def _is_scheme(given: Any) -> bool:
    return isinstance(given, str) and given in _SCHEMES


def _from_dict(name: str, given: Mapping[str, Any]) -> NonlinearConstraint:
    kind = str(given.get("type")).lower()
    if kind not in ("eq", "ineq"):
        raise ValueError(f"{name} needs the 'type' 'eq' or 'ineq', got {given.get('type')!r}")
    if "fun" not in given:
        raise ValueError(f"{name} has no 'fun'")
    require_function(f"fun of {name}", given["fun"])
    args, jac = given.get("args", ()), given.get("jac")
    args = tuple(args) if isinstance(args, Iterable) else (args,)
    return NonlinearConstraint(
        _with_arguments(given["fun"], args),
        0.0,
        0.0 if kind == "eq" else np.inf,
        _with_arguments(jac, args) if callable(jac) else jac,
    )
