"""The nonlinear program as users state it."""

from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from .arguments import bound_pair, finite_vector
from .callbacks import Callback, CallbackFunctions
from .functions import Functions
from .matrices import Vector, to_scipy


class Problem:
    """Minimize (or maximize) f(x) subject to cl ≤ c(x) ≤ cu and xl ≤ x ≤ xu.

    Parameters
    ----------
    objective : callable
        ``objective(x)`` returns f(x).
    x0 : array_like
        The starting point. Solvers project it on the bounds.
    gradient : callable
        ``gradient(x)`` returns ∇f(x).
    constraints, jacobian : callable, optional
        c(x), and its m × n Jacobian as an array, a sparse matrix or a ``LinearOperator``.
    hessian : callable
        ``hessian(x, y, weight)`` returns ∇²(weight·f + yᵀc), both triangles, in any of those forms.
    xl, xu, cl, cu : array_like, optional
        Bounds. A scalar applies to every entry; None, or a magnitude of 1e20 and above, is no
        bound. Equal bounds fix a variable or make an equality. If neither `cl` nor `cu` is a
        vector, `constraints` is called once to count its rows.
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
    """

    def __init__(
        self,
        objective: Callback,
        x0: ArrayLike,
        *,
        gradient: Callback | None = None,
        constraints: Callback | None = None,
        jacobian: Callback | None = None,
        hessian: Callback | None = None,
        xl: ArrayLike | None = None,
        xu: ArrayLike | None = None,
        cl: ArrayLike | None = None,
        cu: ArrayLike | None = None,
        maximize: bool = False,
        name: str = "problem",
    ) -> None:
        self._set_variables(x0, xl, xu, None)
        if constraints is not None:
            _callable("constraints", constraints)
            _callable("jacobian", jacobian)
        elif jacobian is not None:
            raise ValueError("jacobian is given without constraints")
        m = self._count_rows(constraints, cl, cu)
        functions = CallbackFunctions(
            self.n,
            m,
            _callable("objective", objective),
            _callable("gradient", gradient),
            constraints,
            jacobian,
            _callable("hessian", hessian),
        )
        self._set_functions(functions, m, cl, cu, maximize, name)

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
        maximize: bool = False,
        name: str = "problem",
    ) -> Self:
        """A problem from SX or MX expressions in the column of symbols `x`.

        `constraints` is one expression or a list of them. Derivatives are exact and sparse.
        """
        from .symbolic import CasadiFunctions

        functions = CasadiFunctions.differentiate(x, objective, constraints)
        return cls._from_functions(
            functions, functions.n, functions.m, x0, xl, xu, cl, cu, maximize=maximize, name=name
        )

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
        maximize: bool = False,
        name: str = "problem",
    ) -> Self:
        """For the library's own models, whose derivatives need no conversion."""
        problem = cls.__new__(cls)
        problem._set_variables(x0, xl, xu, n)
        problem._set_functions(functions, m, cl, cu, maximize, name)
        return problem

    def _set_variables(
        self, x0: ArrayLike, xl: ArrayLike | None, xu: ArrayLike | None, n: int | None
    ) -> None:
        self.x0 = finite_vector("x0", x0, n)
        self.n = self.x0.size
        if self.n == 0:
            raise ValueError("x0 is empty; a problem needs at least one variable")
        self.xl, self.xu = bound_pair("x", xl, xu, self.n)

    def _set_functions(
        self,
        functions: Functions,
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

    def objective(self, x: ArrayLike) -> float:
        """f(x), in the model's own sense."""
        return self._functions.values(finite_vector("x", x, self.n))[0]

    def constraints(self, x: ArrayLike) -> Vector:
        """c(x)."""
        return self._functions.values(finite_vector("x", x, self.n))[1]

    def gradient(self, x: ArrayLike) -> Vector:
        """∇f(x)."""
        return self._functions.derivatives(finite_vector("x", x, self.n))[0]

    def jacobian(self, x: ArrayLike) -> Any:
        """The Jacobian of c, as a ``csr_array``, or as a ``LinearOperator`` if given as one."""
        return to_scipy(self._functions.derivatives(finite_vector("x", x, self.n))[1])

    def hessian(self, x: ArrayLike, y: ArrayLike, weight: float = 1.0) -> Any:
        """∇²(weight·f + yᵀc), as a ``csr_array``, or as a ``LinearOperator`` if given as one."""
        x, y = finite_vector("x", x, self.n), finite_vector("y", y, self.m)
        return to_scipy(self._functions.hessian(x, y, float(weight)))

    def __repr__(self) -> str:
        sense = "maximize" if self.maximize else "minimize"
        return f"<Problem {self.name}: {sense}, {self.n} variables, {self.m} constraints>"


def _callable(name: str, given: Callback | None) -> Callback:
    if given is None:
        raise TypeError(f"{name} is missing; Problem.from_casadi works out derivatives for you")
    if not callable(given):
        raise TypeError(f"{name} must be a function, got {type(given).__name__}")
    return given
