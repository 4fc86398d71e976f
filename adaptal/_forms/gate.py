"""The one gate through which methods call a problem's functions."""

import math
from contextlib import AbstractContextManager, nullcontext
from typing import Self, cast

import numpy as np

from .._core.clock import solve_clock
from .._core.matrices import Hessian, Operator, Sparse, Vector, all_finite, row_of_entries
from .._core.vectors import clipped
from .._problem.approximation import ApproximatedFunctions
from .._problem.problem import Problem
from .model import Model, NotFiniteError, Point


class Gate(Model):
    """Counts the calls, keeps them within the bounds, refuses NaN, and turns max into min."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.xl, self.xu, self.cl, self.cu = problem.xl, problem.xu, problem.cl, problem.cu
        self.sign = -1.0 if problem.maximize else 1.0
        self.nfev = self.njev = self.nhev = 0
        self.evaluation_time = 0.0
        self.functions = problem._callable_functions(iterating=True)
        self.start = cast(Point, None)  # The judge never gives it one, nor do some peers.

    @property
    def has_hessian(self) -> bool:
        """Whether second derivatives are exact, and so cost one call."""
        functions = self.functions
        if not isinstance(functions, ApproximatedFunctions):
            return True
        return functions.has_hessian

    @property
    def uses_secants(self) -> bool:
        """Whether `hessian` may be a quasi-Newton matrix."""
        return isinstance(self.functions, ApproximatedFunctions) and self.functions.uses_secants

    @property
    def differenced(self) -> bool:
        """Whether some first derivatives come from differences."""
        return isinstance(self.functions, ApproximatedFunctions) and self.functions.differenced

    def forget(self) -> None:
        if isinstance(self.functions, ApproximatedFunctions):
            self.functions.forget()

    def counts(self) -> dict[str, int]:
        """The evaluations so far, with those that were made for differences."""
        counts = {"nfev": self.nfev, "njev": self.njev, "nhev": self.nhev}
        if isinstance(self.functions, ApproximatedFunctions):
            counts["nfev"] += self.functions.extra_values
            counts["njev"] += self.functions.extra_derivatives
        return counts

    def starting_at(self, x: Vector) -> Self:
        self.start = self.completed(x, self.start)
        return self

    def evaluate(self, x: Vector) -> Point:
        if not all_finite(x):
            raise NotFiniteError("step")
        x = clipped(x, self.xl, self.xu)
        self.nfev += 1
        started = solve_clock()
        f, c = self.functions.values(x)
        self.evaluation_time += solve_clock() - started
        if not math.isfinite(f):
            raise NotFiniteError("objective")
        if not all_finite(c):
            raise NotFiniteError(
                f"constraints[{self.problem._name('c', int(np.isfinite(c).argmin()))}]"
            )
        return Point(x, self.sign * f, c)

    def differentiate(self, point: Point) -> None:
        self.njev += 1
        started = solve_clock()
        gradient, jacobian = self.functions.derivatives(point.x)
        self.evaluation_time += solve_clock() - started
        if not all_finite(gradient):
            self._forgive_fixed(gradient, np.arange(gradient.size), None)
        if isinstance(jacobian, Sparse):
            if not all_finite(jacobian.data):
                self._forgive_fixed(jacobian.data, jacobian.indices, row_of_entries(jacobian))
        elif not all_finite(jacobian.transpose_times(np.ones(point.c.size))):
            raise NotFiniteError("jacobian")
        point.gradient = gradient if self.sign > 0 else -gradient
        point.jacobian = jacobian

    def _forgive_fixed(self, entries: Vector, columns: np.ndarray, rows: np.ndarray | None) -> None:
        """A variable that cannot move needs no derivative, as with √x fixed at 0."""
        broken = ~np.isfinite(entries)
        for k in np.flatnonzero(broken & (self.xl < self.xu)[columns])[:1]:
            name = self.problem._name
            what = "gradient" if rows is None else f"jacobian in row {name('c', rows[k])}"
            raise NotFiniteError(f"{what} for variable {name('x', columns[k])}")
        entries[broken] = 0.0

    def hessian(self, point: Point, y: Vector, weight: float = 1.0) -> Hessian:
        """Entries that are not finite count as 0, since any bounded matrix gives a valid model.

        At an interior starting point they cannot be a singularity on a bound, such as that of
        x^1.5, and are refused as a fault of the function.
        """
        self.nhev += 1
        if not all_finite(y):  # Multipliers can overflow, but the user's function never sees that.
            y = np.where(np.isfinite(y), y, 0.0)
        started = solve_clock()
        hessian = self.functions.hessian(point.x, y, self.sign * weight)
        self.evaluation_time += solve_clock() - started
        if isinstance(hessian, Operator) or all_finite(hessian.data):
            return hessian
        if point is self.start and ((self.xl < point.x) & (point.x < self.xu)).all():
            raise NotFiniteError("hessian")
        hessian.data[~np.isfinite(hessian.data)] = 0.0
        return hessian

    def true_hessian(self, point: Point, y: Vector) -> Hessian:
        """From the point alone: by differences, where `hessian` is a quasi-Newton matrix."""
        with self.without_secants():
            return self.hessian(point, y)

    def without_secants(self) -> AbstractContextManager[None]:
        """Meanwhile, a quasi-Newton matrix is neither used nor updated."""
        if isinstance(self.functions, ApproximatedFunctions):
            return self.functions.without_secants()
        return nullcontext()
