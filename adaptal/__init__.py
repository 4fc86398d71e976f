"""Augmented Lagrangian solvers for smooth constrained optimization."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ._version import __version__ as __version__

# Names load on first use, so that `adaptal --help` does not wait for numba and SciPy.
_HOMES = {
    "Problem": "._problem.problem",
    "Result": "._core.result",
    "Solver": "._methods.peers.own_solver",
    "Status": "._core.result",
    "Study": "._studies.study",
    "check": "._problem.check",
    "compare": "._studies.compare",
    "judge": "._verdict.judge",
    "load": "._catalog.specs",
    "methods": "._methods.registry",
    "minimize": "._scipy.minimize",
    "multistart": "._studies.multistart",
    "problem_set": "._catalog.specs",
    "problem_sets": "._catalog.specs",
    "sensitivity": "._driver.sensitivity",
    "solve": "._driver.solve",
    "solve_opti": "._front_ends.opti",
}

__all__ = [
    "Problem",
    "Result",
    "Solver",
    "Status",
    "Study",
    "check",
    "compare",
    "judge",
    "load",
    "methods",
    "minimize",
    "multistart",
    "problem_set",
    "problem_sets",
    "sensitivity",
    "solve",
    "solve_opti",
]

if TYPE_CHECKING:
    from ._catalog.specs import load, problem_set, problem_sets
    from ._core.result import Result, Status
    from ._driver.sensitivity import sensitivity
    from ._driver.solve import solve
    from ._front_ends.opti import solve_opti
    from ._methods.peers.own_solver import Solver
    from ._methods.registry import methods
    from ._problem.check import check
    from ._problem.problem import Problem
    from ._scipy.minimize import minimize
    from ._studies.compare import compare
    from ._studies.multistart import multistart
    from ._studies.study import Study
    from ._verdict.judge import judge


def __getattr__(name: str) -> Any:
    if name in ("collection_tools", "steering", "terms"):
        return import_module(f".{name}", __name__)
    if name not in _HOMES:
        raise AttributeError(f"module 'adaptal' has no attribute {name!r}")
    globals()[name] = value = getattr(import_module(_HOMES[name], __name__), name)
    return value


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
