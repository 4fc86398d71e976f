"""A tiny solve that takes a method through its kernels."""

import math
from dataclasses import replace

import numpy as np

from .._core.gate import Gate
from .._core.problem import Problem
from .method import Method
from .run import Run
from .solve import execute


def warm_up(method: Method) -> None:
    problem = Problem(
        lambda x: 500 * x @ x,
        [3.0, 1.0, 2.0],
        gradient=lambda x: 1000 * x,
        constraints=lambda x: [x[0] * x[1], x.sum()],
        jacobian=lambda x: [[x[1], x[0], 0], [1, 1, 1]],
        hessian=lambda x, y, w: 1000 * w * np.eye(3) + [[0, y[0], 0], [y[0], 0, 0], [0, 0, 0]],
        xl=0,
        cl=[1, 4],
        cu=[None, 4],
    )
    for options in method.options.warm_up_variants():
        run = Run(Gate(problem), problem.x0, None, method.tol, 200, math.inf, None, None)
        execute(run, replace(method, options=options))
