"""The barrier method's one preset."""

from ..method import Method
from .options import BarrierOptions
from .solver import solve_by_barrier

BARRIER_AL = Method(
    "barrier-al",
    "interior-point AL, for problems with second derivatives",
    solve_by_barrier,
    BarrierOptions(),
    tol=1e-6,
    max_iter=3000,
)
