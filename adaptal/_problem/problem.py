"""The nonlinear program as users state it."""

from collections.abc import Callable, Mapping, Sequence
from copy import copy
from functools import partial
from types import MappingProxyType
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from .._core.matrices import Vector, to_scipy
from .approximation import ApproximatedFunctions, GivenFunctions
from .arguments import bound_pair, finite_vector, typical_sizes
from .callbacks import Callback, CallbackFunctions
from .functions import Functions
from .pieces import Piece
from .sparsity import Sparsity, sparsity_of


class Problem:
    """Minimize (or maximize) f(x) subject to cl ≤ c(x) ≤ cu and xl ≤ x ≤ xu.

    Parameters
    ----------
    objective : callable
        ``objective(x)`` returns f(x).
    x0 : array_like
        The starting point. Solvers project it on the bounds.
    gradient : callable, optional
        ``gradient(x)`` returns ∇f(x).
    constraints, jacobian : callable, optional
        c(x), and its m × n Jacobian as an array, a sparse matrix or a ``LinearOperator``.
    hessian : callable, optional
        ``hessian(x, y, weight)`` returns ∇²(weight·f + yᵀc), both triangles, in any of those forms.
    jacobian_sparsity, hessian_sparsity : array_like or sparse matrix, optional
        Where a matrix that is left out may be nonzero, which makes its differences cheap.
        A missing gradient or Jacobian is differenced within the bounds. A missing Hessian is
        differenced if it has a pattern, and is quasi-Newton otherwise.
    xl, xu, cl, cu : array_like, optional
        Bounds. A scalar applies to every entry; None, or a magnitude of 1e20 and above, is no
        bound. Equal bounds fix a variable or make an equality. If neither `cl` nor `cu` is a
        vector, `constraints` is called once to count its rows.
    x_scale : array_like, optional
        The typical sizes of the variables: the distances over which they matter, whatever their
        origin. They are positive and finite, and a scalar applies to every entry.
    p : array_like, optional
        Parameters. Each function then takes this vector as its last argument; see `at`.
    maximize : bool
        Whether f is to be maximized.
    name : str
        What studies and logs call the problem.

    Attributes
    ----------
    n, m : int
        The numbers of variables and constraints.
    x0, xl, xu, cl, cu : ndarray
        Copies of the arguments, at full length.
    x_scale : ndarray or None
        The same, or None if it was not given.
    p : ndarray or None
        The parameters, which only `at` changes.
    """

    _p: Vector | None = None
    _functions_at: Callable[[Vector], Functions | GivenFunctions]
    _analyses: dict[str, Any] | None = None
    """Symbolic factorizations, which the problems that `at` makes of this one share."""
    _names: Mapping[str, Sequence[str]] = MappingProxyType({})
    """Those of the variables under "x", and of the rows under "c", where a model has some."""

    def __init__(
        self,
        objective: Callback,
        x0: ArrayLike,
        *,
        gradient: Callback | None = None,
        constraints: Callback | None = None,
        jacobian: Callback | None = None,
        hessian: Callback | None = None,
        jacobian_sparsity: Any = None,
        hessian_sparsity: Any = None,
        xl: ArrayLike | None = None,
        xu: ArrayLike | None = None,
        cl: ArrayLike | None = None,
        cu: ArrayLike | None = None,
        x_scale: ArrayLike | None = None,
        p: ArrayLike | None = None,
        maximize: bool = False,
        name: str = "problem",
    ) -> None:
        self._set_variables(x0, xl, xu, x_scale, None)
        require_function("objective", objective)
        optional = {"gradient": gradient, "constraints": constraints}
        for label, given in (optional | {"jacobian": jacobian, "hessian": hessian}).items():
            if given is not None:
                require_function(label, given)
        for label, part in (("jacobian", jacobian), ("jacobian_sparsity", jacobian_sparsity)):
            if constraints is None and part is not None:
                raise ValueError(f"{label} is given without constraints")
        values = None if p is None else finite_vector("p", p)
        n, m = self.n, self._count_rows(_given(constraints, values), cl, cu)
        rows = sparsity_of("jacobian_sparsity", jacobian_sparsity, (m, n))
        curvature = sparsity_of("hessian_sparsity", hessian_sparsity, (n, n), symmetric=True)
        callbacks = objective, gradient, constraints, jacobian, hessian
        functions_at = partial(_from_callbacks, n, m, callbacks, rows, curvature)
        self._set_functions(functions_at(values), m, cl, cu, maximize, name)
        self._with_parameters(functions_at, values)

    @property
    def p(self) -> Vector | None:
        return None if self._p is None else self._p.copy()

    def at(self, values: ArrayLike) -> Self:
        """The same problem with other values of the parameters. Nothing is built anew."""
        if self._p is None:
            raise ValueError("the problem has no parameters; state it with p=...")
        other = self._copy()
        other._p = finite_vector("p", values, self._p.size)
        other._functions = self._functions_at(other._p)
        return other

    def _copy(self) -> Self:
        """It shares the functions, but has a start and limits of its own."""
        other = copy(self)
        for name in ("x0", "xl", "xu", "cl", "cu"):
            setattr(other, name, getattr(self, name).copy())
        return other

    def _with_parameters(self, functions_at: Callable[[Vector], Any], p: Vector | None) -> Self:
        if p is not None:
            self._p, self._functions_at, self._analyses = p, functions_at, _Unpickled()
            self._functions = functions_at(p)
        return self

    def _name(self, kind: str, index: int) -> str:
        return name_in(self._names, kind, index)

    @classmethod
    def from_casadi(
        cls,
        x: Any,
        objective: Any,
        x0: ArrayLike,
        *,
        constraints: Any = None,
        xl: ArrayLike | None = None,
        xu: ArrayLike | None = None,
        cl: ArrayLike | None = None,
        cu: ArrayLike | None = None,
        x_scale: ArrayLike | None = None,
        parameters: Any = None,
        p: ArrayLike | None = None,
        maximize: bool = False,
        name: str = "problem",
    ) -> Self:
        """A problem from SX or MX expressions in the column of symbols `x`.

        `constraints` is one expression or a list of them. Derivatives are exact and sparse.
        Where CasADi fails, as an integrator or an assertion may, they and the values are NaN.
        `parameters` are further symbols, and `p` their values, a matrix's column by column.
        """
        from .symbolic import CasadiFunctions

        if (parameters is None) != (p is None):
            raise ValueError("give both the symbols `parameters` and their values `p`, or neither")
        symbols = () if parameters is None else (parameters,)
        functions = CasadiFunctions.differentiate(x, objective, constraints, *symbols)
        problem = cls._from_functions(
            functions, functions.n, functions.m, x0, xl, xu, cl, cu,
            x_scale=x_scale, maximize=maximize, name=name,
        )  # fmt: skip
        values = None if p is None else finite_vector("p", p, parameters.nnz())
        return problem._with_parameters(functions.at, values)

    @classmethod
    def from_jax(
        cls,
        objective: Callback,
        x0: ArrayLike,
        *,
        constraints: Callback | None = None,
        xl: ArrayLike | None = None,
        xu: ArrayLike | None = None,
        cl: ArrayLike | None = None,
        cu: ArrayLike | None = None,
        x_scale: ArrayLike | None = None,
        p: ArrayLike | None = None,
        matrices: bool | None = None,
        jacobian_sparsity: Any = None,
        hessian_sparsity: Any = None,
        maximize: bool = False,
        name: str = "problem",
    ) -> Self:
        """A problem from functions of the vector x, and of `p` if given, that JAX can compile.

        `constraints` returns one array or a list of them. They run in float64, and derivatives are
        exact: dense matrices for a small problem, sparse ones where a pattern is given or detected,
        and otherwise products. `matrices` overrides that choice, with False for products.
        """
        from .jax_functions import JaxFunctions

        require_function("objective", objective)
        if constraints is not None:
            require_function("constraints", constraints)
        start, given = finite_vector("x0", x0), () if p is None else (finite_vector("p", p),)
        patterns = jacobian_sparsity, hessian_sparsity
        functions = JaxFunctions(objective, constraints, start, matrices, patterns, *given)
        problem = cls._from_functions(
            functions, functions.n, functions.m, x0, xl, xu, cl, cu,
            x_scale=x_scale, maximize=maximize, name=name,
        )  # fmt: skip
        return problem._with_parameters(functions.at, given[0] if given else None)

    @classmethod
    def _from_functions(
        cls,
        functions: Functions,
        n: int,
        m: int,
        x0: ArrayLike,
        xl: ArrayLike | None,
        xu: ArrayLike | None,
        cl: ArrayLike | None,
        cu: ArrayLike | None,
        *,
        x_scale: ArrayLike | None = None,
        maximize: bool = False,
        name: str = "problem",
    ) -> Self:
        """For the library's own models, whose derivatives need no conversion."""
        problem = cls.__new__(cls)
        problem._set_variables(x0, xl, xu, x_scale, n)
        problem._set_functions(functions, m, cl, cu, maximize, name)
        return problem

    def _set_variables(
        self,
        x0: ArrayLike,
        xl: ArrayLike | None,
        xu: ArrayLike | None,
        x_scale: ArrayLike | None,
        n: int | None,
    ) -> None:
        self.x0 = finite_vector("x0", x0, n)
        self.n = self.x0.size
        if self.n == 0:
            raise ValueError("x0 is empty; a problem needs at least one variable")
        self.xl, self.xu = bound_pair("x", xl, xu, self.n)
        self.x_scale = typical_sizes(x_scale, self.n)

    def _set_functions(
        self,
        functions: Functions | GivenFunctions,
        m: int,
        cl: ArrayLike | None,
        cu: ArrayLike | None,
        maximize: bool,
        name: str,
    ) -> None:
        if m and cl is None and cu is None:
            raise ValueError("constraints need cl, cu or both; for c(x) = 0 pass cl=0, cu=0")
        if not m and any(bound is not None and np.size(bound) for bound in (cl, cu)):
            raise ValueError("cl or cu is given without constraints")
        self._functions, self.m, self.maximize, self.name = functions, m, bool(maximize), name
        self.cl, self.cu = bound_pair("c", cl, cu, m)

    def _count_rows(
        self, constraints: Callback | None, cl: ArrayLike | None, cu: ArrayLike | None
    ) -> int:
        if constraints is None:
            return 0
        for bound in (cl, cu):
            if bound is not None and np.ndim(bound):
                return np.size(bound)
        return np.size(constraints(np.clip(self.x0, self.xl, self.xu)))

    def _callable_functions(self, iterating: bool = False) -> Functions:
        """Approximations have state, so each solve and each lone call gets its own."""
        if isinstance(self._functions, GivenFunctions):
            return ApproximatedFunctions(self._functions, self.xl, self.xu, iterating, self.x_scale)
        return self._functions

    def objective(self, x: ArrayLike) -> float:
        """f(x), in the model's own sense."""
        return self._callable_functions().values(finite_vector("x", x, self.n))[0]

    def constraints(self, x: ArrayLike) -> Vector:
        """c(x)."""
        return self._callable_functions().values(finite_vector("x", x, self.n))[1]

    def gradient(self, x: ArrayLike) -> Vector:
        """∇f(x)."""
        return self._callable_functions().derivatives(finite_vector("x", x, self.n))[0]

    def jacobian(self, x: ArrayLike) -> Any:
        """The Jacobian of c, as a ``csr_array``, or as a ``LinearOperator`` if given as one."""
        return to_scipy(self._callable_functions().derivatives(finite_vector("x", x, self.n))[1])

    def hessian(self, x: ArrayLike, y: ArrayLike, weight: float = 1.0) -> Any:
        """∇²(weight·f + yᵀc), as a ``csr_array``, or as a ``LinearOperator`` if given as one."""
        x, y = finite_vector("x", x, self.n), finite_vector("y", y, self.m)
        return to_scipy(self._callable_functions().hessian(x, y, float(weight)))

    def __repr__(self) -> str:
        sense = "maximize" if self.maximize else "minimize"
        return f"<Problem {self.name}: {sense}, {self.n} variables, {self.m} constraints>"


def name_in(names: Mapping[str, Sequence[str]], kind: str, index: Any) -> str:
    """For messages: the name of a variable or a row, or else its number."""
    try:
        return repr(names[kind][index])
    except LookupError:
        return str(index)


class _Unpickled(dict[str, Any]):
    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), ()


def _given(function: Callback | None, p: Vector | None) -> Any:
    return function if function is None or p is None else partial(_with_last, function, p)


def _with_last(function: Callback, p: Vector, *arguments: Any) -> Any:
    return function(*arguments, p.copy())


def _from_callbacks(
    n: int,
    m: int,
    callbacks: Any,
    rows: Sparsity | None,
    curvature: Sparsity | None,
    p: Vector | None,
) -> Functions | GivenFunctions:
    objective, gradient, constraints, jacobian, hessian = (_given(each, p) for each in callbacks)
    if gradient is None or hessian is None or (constraints is not None and jacobian is None):
        pieces = [Piece("objective", 1, objective, gradient, jacobian_name="gradient")]
        if constraints is not None:
            pieces.append(Piece("constraints", m, constraints, jacobian, sparsity=rows))
        return GivenFunctions(pieces, hessian, curvature)
    return CallbackFunctions(n, m, objective, gradient, constraints, jacobian, hessian)


def require_function(name: str, given: object) -> None:
    if not callable(given):
        raise TypeError(f"{name} must be a function, got {type(given).__name__}")
