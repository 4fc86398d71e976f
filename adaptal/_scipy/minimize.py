"""`adaptal.minimize`."""

import warnings
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import scipy.sparse
from numpy.typing import ArrayLike

from .._core.matrices import Operator, to_scipy
from .._core.result import Result
from .._driver.solve import solve
from .._methods.peers.own_solver import Solver
from .._problem.approximation import ApproximatedFunctions, GivenFunctions
from .._problem.arguments import finite_vector, typical_sizes
from .._problem.problem import Problem
from .._problem.sparsity import sparsity_of
from .settings import adapted_callback, add_scipy_names, known_keywords, solve_arguments
from .statement import Statement, step_vector, variable_bounds
from .workers import mapper


def minimize(
    fun: Callable[..., Any],
    x0: ArrayLike,
    args: Any = (),
    method: str | Solver | None = "auto",
    jac: Any = None,
    hess: Any = None,
    hessp: Callable[..., Any] | None = None,
    bounds: Any = None,
    constraints: Any = (),
    tol: float | None = None,
    callback: Callable[..., Any] | None = None,
    options: Mapping[str, Any] | None = None,
    *,
    x_scale: ArrayLike | None = None,
    **more_options: Any,
) -> Result:
    """Minimize `fun`, given as ``scipy.optimize.minimize`` takes it for SLSQP or trust-constr.

    It can also be that function's `method`. Derivatives that are left out are approximated, and
    no function is called outside the bounds.

    Parameters
    ----------
    fun, x0, args, jac, hess, hessp, bounds, constraints, tol, callback
        As in SciPy.
    method : str or Solver
        One of `adaptal.methods()`.
    options : dict, optional
        Those of SLSQP and trust-constr, the arguments of `adaptal.solve`, the method's options,
        and ``hess_sparsity``, the pattern of the Lagrangian's Hessian.
    x_scale : array_like, optional
        The typical sizes of the variables, as for `Problem`. It may also be in `options`.
    **more_options
        Options, as SciPy passes them to a method of the user's. Unknown ones give a warning.

    Returns
    -------
    Result
        With trust-constr's ``grad``, and its lists ``v``, ``constr`` and ``jac``: the multipliers,
        values and Jacobian of each constraint object, and then of the bounds if there are any.
        Also its ``constr_violation``, ``optimality`` and ``niter``, and SLSQP's ``multipliers``.
    """
    settings = dict(options or {})
    method = settings.pop("method", "auto" if method is None else method)
    settings |= known_keywords(more_options, method)
    start = finite_vector("x0", x0)
    n = start.size
    in_options = settings.pop("x_scale", None)
    sizes = typical_sizes(in_options if x_scale is None else x_scale, n)
    lower, upper = variable_bounds(bounds, n)
    statement = Statement(
        np.clip(start, lower, upper),
        relative_step=step_vector(
            "finite_diff_rel_step", settings.pop("finite_diff_rel_step", None), n
        ),
        absolute_step=step_vector("eps", settings.pop("eps", None), n),
    )
    pattern = sparsity_of("hess_sparsity", settings.pop("hess_sparsity", None), (n, n), True)
    workers = settings.pop("workers", None)
    arguments = solve_arguments(settings, tol)
    statement.add_objective(fun, args if isinstance(args, tuple) else (args,), jac, hess, hessp)
    statement.add_constraints(constraints)
    if statement.kept_feasible:
        warnings.warn(
            f"adaptal keeps only bounds feasible: despite keep_feasible, iterates may violate "
            f"{', '.join(statement.kept_feasible)}. Return NaN where a function is undefined.",
            stacklevel=2,
        )
    cl, cu = np.hstack([np.empty((2, 0)), *statement.limits])
    with mapper(1 if workers is None else workers) as each:
        pieces = [replace(piece, workers=each) for piece in statement.pieces]
        given = GivenFunctions(pieces, None, pattern, statement.difference_hessian)
        functions = ApproximatedFunctions(given, lower, upper, x_scale=sizes)
        problem = Problem._from_functions(
            functions, n, cl.size, start, lower, upper, cl, cu, x_scale=sizes
        )
        result = solve(
            problem, method, callback=adapted_callback(callback, statement.limits), **arguments
        )
        _add_trust_constr_fields(result, functions, bounded=bounds is not None)
    return add_scipy_names(result, statement.limits)


def _add_trust_constr_fields(
    result: Result, functions: ApproximatedFunctions, bounded: bool
) -> None:
    x, counted = result.x, functions.extra_values
    with np.errstate(all="ignore"):
        blocks = [
            _for_user(matrix, functions.unknown_columns & piece.differenced)
            for matrix, piece in zip(functions.jacobians(x), functions.given.pieces, strict=True)
        ]
        result.constr = [evaluator.known_values(x) for evaluator in functions.evaluators[1:]]
    result.nfev += functions.extra_values - counted
    result.grad, result.jac = blocks[0][0], blocks[1:]
    result.v = np.split(result.y.copy(), np.cumsum([c.size for c in result.constr], dtype=int))[:-1]
    if bounded:
        result.v.append(result.z.copy())
        result.constr.append(x.copy())
        result.jac.append(scipy.sparse.eye_array(x.size, format="csr"))


def _for_user(matrix: Any, unknown_columns: np.ndarray) -> Any:
    if isinstance(matrix, Operator):
        return to_scipy(matrix)
    if isinstance(matrix, np.ndarray):
        return np.where(unknown_columns, np.nan, matrix)
    matrix = scipy.sparse.csr_array(matrix, copy=True)
    matrix.data[unknown_columns[matrix.indices]] = np.nan
    return matrix
