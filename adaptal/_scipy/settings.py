"""SciPy's options and callbacks, turned into arguments of `solve`."""

import inspect
import warnings
from collections.abc import Callable
from itertools import chain
from typing import Any

import numpy as np
from scipy.optimize import OptimizeWarning

from .._core.matrices import Vector
from .._core.names import unknown_name
from .._core.result import Result
from .._core.values import checked
from .._driver.solve import solve
from .._methods.registry import resolve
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
_TRANSLATED = (
    *("maxiter", "ftol", "gtol", "disp", "iprint", "eps", "finite_diff_rel_step", "workers"),
    *("x_scale", "hess_sparsity"),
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


def known_keywords(keywords: dict[str, Any], method: Any) -> dict[str, Any]:
    """SciPy asks a method to take any keyword, since its own may grow. None means it is unused."""
    own = [*vars(resolve(method).options), *inspect.signature(solve).parameters]
    unknown = [name for name in keywords if name not in (*own, *_TRANSLATED, *_WITHOUT_EFFECT)]
    if said := [
        str(unknown_name("option", name, own)) for name in unknown if keywords[name] is not None
    ]:
        warnings.warn(f"ignored: {' '.join(said)}", OptimizeWarning, stacklevel=3)
    return {name: value for name, value in keywords.items() if name not in unknown}


def add_scipy_names(state: Result, limits: list[tuple[Vector, Vector]]) -> Result:
    """What SciPy's users read. `limits` has those of each constraint object."""
    # SLSQP lists the equations, then the inequalities, and last those of objects that have both.
    groups: tuple[list[Vector], ...] = [np.empty(0)], [], []
    ends = np.cumsum([lower.size for lower, _ in limits], dtype=int)
    for y, (lower, upper) in zip(np.split(state.y, ends), limits, strict=False):
        equal = lower == upper
        groups[0].append(-y[equal])
        sides = -y[~equal & (lower > -np.inf)], y[~equal & (upper < np.inf)]
        groups[1 + equal.any()].append(np.maximum(np.concatenate(sides), 0))
    state.update(multipliers=np.concatenate(list(chain(*groups))), niter=state.nit)
    state.update(constr_violation=state.violation, optimality=state.stationarity)
    return state


def adapted_callback(
    callback: Any, limits: list[tuple[Vector, Vector]]
) -> Callable[[Result], Any] | None:
    """SciPy tells its three forms apart by their parameters."""
    if callback is None:
        return None
    require_function("callback", callback)
    try:
        signature = inspect.signature(callback)
    except ValueError:  # Some built-in functions have none.
        return lambda state: callback(state.x)

    def by_keyword(state: Result) -> None:
        returned = callback(intermediate_result=add_scipy_names(state, limits))
        if isinstance(returned, bool | np.bool_) and returned:
            raise StopIteration

    def with_state(state: Result) -> None:
        if callback(state.x.copy(), add_scipy_names(state, limits)):
            raise StopIteration

    if set(signature.parameters) == {"intermediate_result"}:
        return by_keyword
    if list(signature.parameters)[1:] == ["state"]:
        return with_state
    try:
        signature.bind("x")
    except TypeError:
        return with_state
    return lambda state: callback(state.x)
