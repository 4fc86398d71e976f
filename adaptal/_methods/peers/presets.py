"""The peers by name."""

from ..method import Method
from .options import PeerOptions
from .run_ipopt import solve_by_ipopt
from .run_scipy import solve_by_slsqp, solve_by_trust_constr

PRESETS = tuple(
    Method(name, f"peer: {description}", solver, PeerOptions(), tol=1e-6, max_iter=3000)
    for name, description, solver in (
        ("ipopt", "the interior-point solver IPOPT, through CasADi", solve_by_ipopt),
        ("slsqp", "SciPy's dense quasi-Newton SQP", solve_by_slsqp),
        ("trust-constr", "SciPy's trust-region interior-point method", solve_by_trust_constr),
    )
)
