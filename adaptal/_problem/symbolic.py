"""A problem's functions given as CasADi expressions, with exact sparse derivatives."""

from collections import deque
from collections.abc import Callable
from threading import Lock
from typing import Any, Self

import casadi
import numpy as np

from .._core.matrices import Indices, Sparse, Symmetric, Vector
from .casadi_failures import Guard

_SAMPLES, _HITS = 256, 5  # A row is dense if so many of these random columns lie in it.


class Buffered:
    """A CasADi function called on preallocated arrays, which skips its costly conversions.

    Where it fails, every output is NaN and `report` gets the reason.
    """

    def __init__(
        self, function: casadi.Function, report: Callable[[str], None] | None = None
    ) -> None:
        self._guard, self._report = Guard(function), report
        self._inputs = [np.zeros(function.nnz_in(i)) for i in range(function.n_in())]
        self._outputs = [np.zeros(function.nnz_out(i)) for i in range(function.n_out())]
        self._buffer, self._run = self._guard.function.buffer()
        self._lock = Lock()
        for i, array in enumerate(self._inputs):
            self._buffer.set_arg(i, array.data)
        for i, array in enumerate(self._outputs):
            self._buffer.set_res(i, array.data)

    def __call__(self, *arguments: Vector | float) -> list[Vector]:
        with self._lock:
            for k, argument in enumerate(arguments):
                self._inputs[k][:] = argument
            if not self._guard.needed:
                self._run()
            elif failure := self._guard.failure(self._run, self._buffer.ret):
                if self._report is not None:
                    self._report(failure)
                return [np.full(array.size, np.nan) for array in self._outputs]
            return list(map(np.ndarray.copy, self._outputs))


def _compressed(sparsity: casadi.Sparsity) -> tuple[Indices, Indices]:
    return np.array(sparsity.colind(), np.int32), np.array(sparsity.row(), np.int32)


def _jacobian(values: Any, x: Any, *others: Any, symmetric: bool = False) -> Any:
    """Dense rows are taken apart: beside a dense column, CasADi would need quadratic time.

    `others` are the further symbols in `values`.
    """
    dense, n = np.empty(0, int), x.numel()
    if min(n, values.numel()) > 4 * _SAMPLES:
        columns = np.sort(np.random.default_rng(0).choice(n, _SAMPLES, replace=False))
        moves = type(x).sym("moves", _SAMPLES)
        spread = casadi.DM(casadi.Sparsity(n, _SAMPLES, range(_SAMPLES + 1), columns.tolist()), 1)
        moved = casadi.Function("moved", [x, *others], [values])(x + spread @ moves, *others)
        dense = np.flatnonzero(np.bincount(casadi.jacobian_sparsity(moved, moves).row()) >= _HITS)
    if not 0 < dense.size <= _SAMPLES:
        return casadi.jacobian(values, x, {"symmetric": symmetric})
    rest = np.setdiff1d(np.arange(values.numel()), dense)
    parts = [casadi.jacobian(values[rows.tolist()], x).T for rows in (rest, dense)]
    return casadi.horzcat(*parts)[:, np.argsort(np.append(rest, dense)).tolist()].T


class CasadiFunctions:
    """Three CasADi functions; compressed columns of a transpose are our compressed rows.

    values: x → f, c (dense).  derivatives: x → ∇f (dense), Jᵀ.
    hessian: x, y, weight → the upper triangle of ∇²(weight·f + yᵀc).
    Parameters, if there are any, are the last input of each.
    """

    def __init__(
        self,
        values: casadi.Function,
        derivatives: casadi.Function,
        hessian: casadi.Function,
        *p: Vector,
    ) -> None:
        self.graphs, self.p = (values, derivatives, hessian), p
        self.n, self.m = values.nnz_in(0), values.nnz_out(1)
        # A bound method would close a cycle, and keep large graphs until a collection.
        self._failures = deque([""], maxlen=1)
        self._values, self._derivatives, self._hessian = (
            Buffered(graph, self._failures.append) for graph in self.graphs
        )
        self._jacobian_pattern = _compressed(derivatives.sparsity_out(1))
        self._hessian_pattern = _compressed(hessian.sparsity_out(0))

    @classmethod
    def differentiate(cls, x: Any, objective: Any, constraints: Any, *p: Any) -> Self:
        """Build the three functions from SX or MX expressions in the symbols `x` and `p`."""
        kind = type(x)
        if kind not in (casadi.SX, casadi.MX) or not (x.is_valid_input() and x.is_column()):
            raise TypeError("x must be a column of CasADi symbols, such as casadi.SX.sym('x', n)")
        if p and not (type(p[0]) is kind and p[0].is_valid_input()):
            raise TypeError(f"parameters must be {kind.__name__} symbols, as x is")
        if isinstance(constraints, list | tuple):
            constraints = casadi.vertcat(*constraints)
        f = casadi.densify(kind(objective))
        c = casadi.densify(casadi.vec(kind(0, 1) if constraints is None else kind(constraints)))
        if f.shape != (1, 1):
            raise ValueError(f"objective has shape {f.shape}, expected a scalar")
        values = casadi.Function("values", [x, *p], [f, c], {"allow_free": True})
        if values.has_free():
            free = ", ".join(values.get_free()[:5])
            raise ValueError(f"the expressions depend on symbols that are not in x: {free}")
        y, weight = kind.sym("y", c.numel()), kind.sym("weight")
        first = [casadi.densify(casadi.gradient(f, x)), _jacobian(c, x, *p).T]
        slope = casadi.gradient(weight * f + casadi.dot(y, c), x)
        second = casadi.triu(_jacobian(slope, x, y, weight, *p, symmetric=True))
        # With parameters a problem is solved often, so it pays to shorten its longest graph.
        return cls(
            values,
            casadi.Function("derivatives", [x, *p], first),
            casadi.Function("hessian", [x, y, weight, *p], [second], {"cse": bool(p)}),
        )

    def at(self, p: Vector) -> Self:
        other = object.__new__(type(self))
        vars(other).update(vars(self), p=(p,))
        return other

    @property
    def last_failure(self) -> str:
        """CasADi's reason for the latest evaluation that failed; empty if none has."""
        return self._failures[0]

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (*self.graphs, *self.p)

    def values(self, x: Vector) -> tuple[float, Vector]:
        f, c = self._values(x, *self.p)
        return float(f[0]), c

    def derivatives(self, x: Vector) -> tuple[Vector, Sparse]:
        gradient, data = self._derivatives(x, *self.p)
        return gradient, Sparse(*self._jacobian_pattern, data, self.n)

    def hessian(self, x: Vector, y: Vector, weight: float) -> Symmetric:
        return Symmetric(*self._hessian_pattern, self._hessian(x, y, weight, *self.p)[0])
