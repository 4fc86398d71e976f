"""Tiny solves that take a method through its kernels."""

import math
from dataclasses import replace

import numpy as np

from .._core.matrices import Vector
from .._forms.gate import Gate
from .._problem.problem import Problem
from .method import Method
from .registry import resolve
from .run import Run
from .solve import execute

_SIZE = 12


def warm_up(method: Method) -> None:
    for name in method.helpers:
        warm_up(resolve(name))
    problem = _awkward_problem()
    for options in method.options.warm_up_variants():
        run = Run(Gate(problem), problem.x0, None, method.tol, 200, math.inf, None, None)
        execute(run, replace(method, options=options))


def _awkward_problem() -> Problem:
    """Steep, curved and degenerate enough to need scaling, corrections and changes of face."""
    costs = 500 * np.cos(np.arange(_SIZE) ** 2)
    rows = np.sin(np.outer(np.arange(1, 9), np.arange(1, _SIZE + 1)) ** 2)

    def hessian(x: Vector, y: Vector, weight: float) -> Vector:
        return np.diag(2 * y @ rows)

    return Problem(
        lambda x: costs @ x,
        np.linspace(1, 5, _SIZE),
        gradient=lambda x: costs,
        constraints=lambda x: rows @ x**2,
        jacobian=lambda x: 2 * rows * x,
        hessian=hessian,
        xl=0.1,
        xu=50,
        cl=rows.sum(axis=1) - np.arange(8) % 2,
        cu=rows.sum(axis=1),
    )
