"""CasADi's `Opti` as a problem with parameters, built once."""

import warnings
from contextlib import suppress
from typing import Any
from weakref import WeakKeyDictionary

import casadi
import numpy as np

from .._core.matrices import Vector
from .._core.result import Result
from .._driver.solve import solve
from .._methods.peers.own_solver import Solver
from .._problem.arguments import bound_pair
from .._problem.problem import Problem
from .._problem.symbolic import Buffered

_FAR = 1234.5678
_BUILT: WeakKeyDictionary[Any, "_Statement"] = WeakKeyDictionary()


class OptiResult(Result):
    """A `Result` with the methods of Opti's own solution. `y` is `opti.lam_g`."""

    def _keep(self, opti: Any, symbols: list[Any], p: Vector) -> None:
        # An ordinary attribute would become one of the result's fields.
        object.__setattr__(self, "_point", (opti, symbols, [self.x.copy(), p, self.y.copy()]))

    def value(self, expression: Any) -> Any:
        """Of an expression in the variables, the parameters and the duals."""
        opti, symbols, values = self._point
        for symbol, known in zip(symbols, values, strict=True):
            if (
                known.size > 1
                and isinstance(expression, casadi.MX)
                and hash(expression) == hash(symbol)
            ):
                return known.copy()  # A loop's warm start asks for these.
        function = casadi.Function("value", symbols, [expression], {"allow_free": True})
        if function.has_free():  # Such as a parameter that the problem does not use.
            others = casadi.veccat(*function.free_mx())
            function = casadi.Function("value", [*symbols, others], [expression])
            values = [*values, opti.value(others)]
        found = function(*values)
        if found.is_vector():
            return float(found) if found.is_scalar() else found.full().ravel()
        return found.full() if found.is_dense() else found.sparse()

    def value_variables(self) -> list[Any]:
        """For ``opti.set_initial``."""
        return [x == self.value(x) for x in casadi.symvar(self._point[1][0])]

    def stats(self) -> dict[str, Any]:
        said = {"success": self.success, "return_status": str(self.status)}
        return said | {"iter_count": self.nit, "t_wall_total": self.time}

    def __reduce__(self) -> tuple[Any, ...]:
        return Result, (dict(self),)  # Symbols mean nothing in another process.


def solve_opti(opti: Any, method: str | Solver = "auto", **solve_arguments: Any) -> OptiResult:
    """Solve a ``casadi.Opti`` at its parameters' values, from its initial values and duals.

    Nothing is built anew until its objective or its constraints change. Where ``opti.solve()``
    would raise, there is a warning. The other arguments are those of `solve`.
    """
    if not isinstance(opti, casadi.Opti):
        raise TypeError(f"opti must be a casadi.Opti, got {type(opti).__name__}")
    if (shared := casadi.OptiAdvanced(opti)).problem_dirty():
        shared.bake()  # As `opti.solve` does. Otherwise each look at its parts makes new ones.
    parts = opti.x, opti.p, opti.lam_g, opti.f, opti.g
    if (statement := _BUILT.get(opti)) is None or not statement.is_of(parts):
        statement = _BUILT[opti] = _Statement(parts, opti.lbg, opti.ubg, simple_bounds=True)
    try:
        given = np.ravel(opti.value(casadi.vertcat(*parts[:3]), opti.initial()))
    except RuntimeError as error:
        raise ValueError(
            f"a parameter has no value; call opti.set_value. CasADi said: {error}"
        ) from None
    x0, p, duals = np.split(given, np.cumsum([parts[0].numel(), parts[1].numel()]))
    if (problem := statement.at(p)) is None:
        # As rows, bounds that contradict each other get a verdict.
        statement = _Statement(parts, opti.lbg, opti.ubg, simple_bounds=False)
        problem = statement.at(p)
    assert problem is not None
    problem.x0 = x0
    start: dict[str, Any] = {"y0": duals[statement.rows]} if duals.any() else {}
    result = OptiResult(solve(problem, method, **start | solve_arguments))
    result.y, result.z = statement.duals(problem, result.y, result.z), np.zeros(problem.n)
    result._keep(opti, list(parts[:3]), p)
    if not result.success:
        warnings.warn(f"solve_opti found no solution. {result.message}", stacklevel=2)
    return result


class _Statement:
    """With `simple_bounds`, a row a·xⱼ + b(p) with a constant a becomes bounds on xⱼ."""

    def __init__(self, parts: tuple[Any, ...], lower: Any, upper: Any, simple_bounds: bool) -> None:
        self._parts, (x, p, _, f, g) = parts, parts
        if not x.numel():
            raise ValueError("the Opti has no variables in its objective or its constraints")
        values = casadi.Function("values", [x, p], [f if f.numel() else 0, g, lower, upper])
        with suppress(RuntimeError):  # Scalar graphs are quicker, where there can be one.
            values = values.expand() if _is_plain(values) else values
            x, p = values.sx_in() if values.is_a("SXFunction") else (x, p)
        f, g, lower, upper = values(x, p)
        self._simple, self._columns, self._slopes = _simple_rows(
            g if simple_bounds else type(x)(0, 1), x, p
        )
        self.rows = np.setdiff1d(np.arange(g.numel()), self._simple)
        offsets = casadi.substitute(g[self._simple.tolist()], x, type(x).zeros(x.shape))
        limits = map(casadi.densify, (lower, upper, offsets))
        self._limits = Buffered(casadi.Function("limits", [p], list(limits)))
        rows = g[self.rows.tolist()] if self.rows.size else None
        self._problem = Problem.from_casadi(
            x, f, np.zeros(x.numel()), constraints=rows,
            cl=np.zeros(self.rows.size), parameters=p, p=np.zeros(p.numel()), name="opti",
        )  # fmt: skip

    def is_of(self, parts: tuple[Any, ...]) -> bool:
        pairs = zip(parts, self._parts, strict=True)
        return all(hash(a) == hash(b) or (a.is_empty() and b.is_empty()) for a, b in pairs)

    def at(self, p: Vector) -> Problem | None:
        """None if the bounds of a variable cross."""
        problem, (lower, upper, offsets) = self._problem.at(p), self._limits(p)
        ends = (np.array([lower[self._simple], upper[self._simple]]) - offsets) / self._slopes
        self._ends = np.where(self._slopes > 0, ends, ends[::-1])
        np.maximum.at(problem.xl, self._columns, self._ends[0])
        np.minimum.at(problem.xu, self._columns, self._ends[1])
        problem.cl, problem.cu = bound_pair("c", lower[self.rows], upper[self.rows], problem.m)
        return problem if (problem.xl <= problem.xu).all() else None

    def duals(self, problem: Problem, y: Vector, z: Vector) -> Vector:
        """Of all rows, for the latest problem. Rows that give the same bound share its force."""
        columns, duals = self._columns, np.empty(self.rows.size + self._simple.size)
        lower, upper = self._ends == [problem.xl[columns], problem.xu[columns]]
        gives = np.where(z[columns] < 0, lower, upper)
        shares = gives / np.maximum(np.bincount(columns, gives, z.size)[columns], 1)
        duals[self.rows], duals[self._simple] = y, shares * z[columns] / self._slopes
        return duals


def _is_plain(function: Any) -> bool:
    """Whether it calls no integrator, callback or the like, whose failures SX would hide."""
    inner = {called.class_name() for called in function.find_functions()}
    return inner <= {"SXFunction", "MXFunction", "Map", "MapSum"}


def _simple_rows(g: Any, x: Any, p: Any) -> tuple[Any, Any, Vector]:
    """With their variables and slopes. `casadi.detect_simple_bounds` loses one-sided ones.

    Slopes alone would not do: that of floor(x) + x is constant too.
    """
    single = np.bincount(casadi.jacobian_sparsity(g, x).row(), minlength=g.numel()) == 1
    if not (rows := np.flatnonzero(single)).size:
        return rows, rows, np.empty(0)
    transposed, both = casadi.jacobian(g[rows.tolist()], x).T, casadi.vertcat(x, p)
    columns, places = (np.array(side, int) for side in transposed.sparsity().get_triplet())
    slopes, rows = casadi.vec(transposed.nz[:]), rows[places]
    kept = ~np.array(casadi.which_depends(slopes, both, 1, True), bool)
    function = casadi.Function("rows", [x, p], [slopes, g[rows.tolist()]])
    (a, b), (_, far) = ([part.full().ravel() for part in function(at, 1)] for at in (0, _FAR))
    kept &= (a != 0) & np.isclose(far - b, a * _FAR, 1e-12, 0)
    return rows[kept], columns[kept], a[kept]
