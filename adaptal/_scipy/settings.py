"""SciPy's options and callbacks, turned into arguments of `solve`."""

import inspect
import warnings
from collections.abc import Callable
from typing import Any

from .._core.result import Result
from .._core.values import checked
from .._problem.problem import require_function

# These tune the inner workings of SLSQP and trust-constr.
_WITHOUT_EFFECT = (
    "barrier_tol",
    "factorization_method",
    "initial_barrier_parameter",
    "initial_barrier_tolerance",
    "initial_constr_penalty",
    "initial_tr_radius",
    "sparse_jacobian",
    "xtol",
)
# ftol bounds a change of f, and is often set far below what a gradient can reach.
_LEAST_TOL_FROM_FTOL = 1e-8


def solve_arguments(options: dict[str, Any], tol: float | None) -> dict[str, Any]:
    """What SciPy does not know passes through, for `solve` to take or refuse."""
    rest = dict(options)
    if ignored := [name for name in _WITHOUT_EFFECT if rest.pop(name, None) is not None]:
        warnings.warn(f"adaptal ignores the options {', '.join(ignored)}", stacklevel=3)
    if (limit := rest.pop("maxiter", None)) is not None:
        rest["max_iter"] = checked("maxiter", limit, int)
    if (ftol := rest.pop("ftol", None)) is not None:
        tol = max(checked("ftol", ftol, float), _LEAST_TOL_FROM_FTOL)
    if (gtol := rest.pop("gtol", None)) is not None:
        tol = checked("gtol", gtol, float)
    disp, iprint = rest.pop("disp", False), rest.pop("iprint", 1)
    verbose = bool(rest.pop("verbose", False) or (disp and iprint > 0))
    return {"tol": tol, **rest, "verbose": verbose}


def adapted_callback(callback: Any) -> Callable[[Result], Any] | None:
    """SciPy tells its three forms apart by their parameters."""
    if callback is None:
        return None
    require_function("callback", callback)
    try:
        signature = inspect.signature(callback)
    except ValueError:  # Some built-in functions have none.
        return lambda state: callback(state.x)
    if set(signature.parameters) == {"intermediate_result"}:
        return lambda state: callback(intermediate_result=state)

    def with_state(state: Result) -> None:
        if callback(state.x.copy(), state):
            raise StopIteration

    try:
        signature.bind("x")
    except TypeError:
        return with_state
    return lambda state: callback(state.x)
