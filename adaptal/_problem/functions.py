"""What stands behind a problem: its functions and their derivatives, in the library's formats."""

from typing import Protocol

from .._core.matrices import Hessian, Jacobian, Vector


class Functions(Protocol):
    """Arguments are left as they are, and results belong to the caller.

    A sparse result reuses its `indptr` and `indices` objects for as long as its pattern holds.
    """

    def values(self, x: Vector) -> tuple[float, Vector]:
        """f(x), in the model's own sense, and c(x)."""

    def derivatives(self, x: Vector) -> tuple[Vector, Jacobian]:
        """∇f(x) and the Jacobian of c."""

    def hessian(self, x: Vector, y: Vector, weight: float) -> Hessian:
        """∇²(weight·f + yᵀc) at x."""
