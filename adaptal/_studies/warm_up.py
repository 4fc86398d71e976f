"""Tiny solves that take a method through its kernels."""

import math
from dataclasses import replace

import numpy as np

from .._core.matrices import Sparse, Symmetric, Vector
from .._core.rules import Rules
from .._driver.execution import execute
from .._driver.run import Run
from .._forms.gate import Gate
from .._linalg.backends import BackendName, choose_backend
from .._linalg.refined import RefinedSystem
from .._methods.barrier.options import AutoOptions
from .._methods.registry import Method, resolve
from .._methods.safeguarded.options import SafeguardedOptions
from .._problem.problem import Problem

_SIZE, _SIZE_WITH_CORRECTOR = 12, 60
# Settings under which a tiny problem reaches the kernels that a large one needs.
_EAGER: dict[str, object] = {"step": "factorization", "model_steps_after": 0}
_BY_CG: dict[str, object] = {"step": "cg", "model_steps_after": 10}
_SPARSE: tuple[BackendName, ...] = "simplicial", "supernodal"


def warm_up(method: Method) -> None:
    """Compile the kernels, or load them from disk, so that no solve of a study waits for that."""
    if isinstance(method.options, AutoOptions | SafeguardedOptions):  # They share its steps.
        warm_up(resolve("aal-ls"))
    sparse = [_EAGER | {"factorization": name} for name in _SPARSE]
    _solved(method, {})
    for changes in (_BY_CG, *sparse):
        if changes.keys() & vars(method.options):
            _solved(method, changes)
    if method.interior:
        _refine_a_solution()


def warm_up_last_part(method: Method) -> None:
    """What `warm_up` comes to last, for another process to do meanwhile."""
    if "factorization" not in vars(method.options):
        return
    pattern = np.array([0, 1, 3], np.int32), np.array([0, 0, 1], np.int32)
    matrix = Symmetric(*pattern, np.array([1.0, 1.0, -1.0]))
    for name in _SPARSE:
        backend = choose_backend(name, matrix, 1)
        backend.factor(matrix)
        backend.solve(np.ones(2))
    if "step" in vars(method.options):
        _solved(method, _BY_CG)


def _solved(method: Method, changes: dict[str, object]) -> None:
    """With those of the changes that are options of the method."""
    problem = _awkward_problem(_SIZE_WITH_CORRECTOR if method.interior else _SIZE)
    known = {name: value for name, value in changes.items() if name in vars(method.options)}
    run = Run(Gate(problem), problem.x0, None, method.tol, Rules(), 200, math.inf)
    execute(run, replace(method, options=method.options.changed(known)))


def _refine_a_solution() -> None:
    """From a guess so wrong that it takes two steps: a tiny problem's own solves are exact."""
    system = RefinedSystem("simplicial", np.zeros(1, bool))
    entry = np.array([0, 1], np.int32), np.zeros(1, np.int32), np.ones(1)
    system.factor(Symmetric(*entry), Sparse(*entry, columns=1), np.ones(1), 0.0)
    system.solve(np.ones(2), rough=np.array([1e12, -3e12]))


def _awkward_problem(size: int) -> Problem:
    """Steep, curved and degenerate enough to need scaling, corrections and changes of face."""
    costs = 500 * np.cos(np.arange(size) ** 2)
    rows = np.sin(np.outer(np.arange(1, 9), np.arange(1, size + 1)) ** 2)

    def hessian(x: Vector, y: Vector, weight: float) -> Vector:
        return np.diag(2 * y @ rows)

    return Problem(
        lambda x: costs @ x,
        np.linspace(1, 5, size),
        gradient=lambda x: costs,
        constraints=lambda x: rows @ x**2,
        jacobian=lambda x: 2 * rows * x,
        hessian=hessian,
        xl=0.1,
        xu=50,
        cl=rows.sum(axis=1) - np.arange(8) % 2,
        cu=rows.sum(axis=1),
    )
