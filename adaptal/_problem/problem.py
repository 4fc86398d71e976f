"""The nonlinear program as users state it."""

from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from .._core.matrices import Vector, to_scipy
from .approximation import ApproximatedFunctions, GivenFunctions
from .arguments import bound_pair, finite_vector, typical_sizes
from .callbacks import Callback, CallbackFunctions
from .functions import Functions
from .pieces import Piece
from .sparsity import sparsity_of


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
        jacobian_sparsity: Any = None,
        hessian_sparsity: Any = None,
        xl: ArrayLike | None = None,
        xu: ArrayLike | None = None,
        cl: ArrayLike | None = None,
        cu: ArrayLike | None = None,
        x_scale: ArrayLike | None = None,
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
        n, m = self.n, self._count_rows(constraints, cl, cu)
        rows = sparsity_of("jacobian_sparsity", jacobian_sparsity, (m, n))
        curvature = sparsity_of("hessian_sparsity", hessian_sparsity, (n, n), symmetric=True)
        functions: Functions | GivenFunctions
        if gradient is None or hessian is None or (constraints is not None and jacobian is None):
            pieces = [Piece("objective", 1, objective, gradient, jacobian_name="gradient")]
            if constraints is not None:
                pieces.append(Piece("constraints", m, constraints, jacobian, sparsity=rows))
            functions = GivenFunctions(pieces, hessian, curvature)
        else:
            functions = CallbackFunctions(n, m, objective, gradient, constraints, jacobian, hessian)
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
        x_scale: ArrayLike | None = None,
        maximize: bool = False,
        name: str = "problem",
    ) -> Self:
        """A problem from SX or MX expressions in the column of symbols `x`.

        `constraints` is one expression or a list of them. Derivatives are exact and sparse.
        Where CasADi fails, as an integrator or an assertion may, they and the values are NaN.
        """
        from .symbolic import CasadiFunctions

        functions = CasadiFunctions.differentiate(x, objective, constraints)
        return cls._from_functions(
            functions,
            functions.n,
            functions.m,
            x0,
            xl,
            xu,
            cl,
            cu,
            x_scale=x_scale,
            maximize=maximize,
            name=name,
        )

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
        maximize: bool = False,
        name: str = "problem",
    ) -> Self:
        """A problem from functions of the vector x that ``jax.jit`` can compile.

        `constraints` returns one array or a list of them. They run in float64, and derivatives are
        exact products: no matrix is formed.
        """
        from .jax_functions import JaxFunctions

        require_function("objective", objective)
        if constraints is not None:
            require_function("constraints", constraints)
        n = finite_vector("x0", x0, None).size
        functions = JaxFunctions(objective, constraints, n)
        return cls._from_functions(
            functions,
            n,
            functions.m,
            x0,
            xl,
            xu,
            cl,
            cu,
            x_scale=x_scale,
            maximize=maximize,
            name=name,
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


def require_function(name: str, given: object) -> None:
    if not callable(given):
        raise TypeError(f"{name} must be a function, got {type(given).__name__}")
