"""What a solve returns. The solvers import it late, since scipy.optimize is slow to load."""

from scipy.optimize import OptimizeResult

from .status import Status

__all__ = ["Result", "Status"]  # Pickles of earlier releases look for both here.


class Result(OptimizeResult):
    """The outcome of a solve: a ``scipy.optimize.OptimizeResult`` with these fields.

    Attributes
    ----------
    x : ndarray
        The solution; without a verdict, the best point seen.
    fun : float
        f(x), in the model's own sense.
    y, z : ndarray
        Multipliers of the constraints and the bounds: ∇f + Jᵀy + z = 0, with f the function
        minimized. They are positive at an upper bound and negative at a lower one.
    success : bool
        The method stopped as `optimal`, and the judge finds both residuals within `tol`.
    status : Status
    message : str
        What happened, and what to try.
    violation, stationarity : float
        The judge's residuals, on the original problem.
    primal_infeasibility, dual_infeasibility, complementarity : float
        Absolute ∞-norms in the problem's units: of the violation of bounds and constraints, of
        ∇f + Jᵀy + z, and of each multiplier times the distance to its bound.
    nit, nfev, njev, nhev : int
        Iterations; evaluations of (f, c), of (∇f, J) and of the Hessian.
    penalty : float
        The last μ, the weight of the Lagrangian against ½‖c‖²: small means a heavy penalty.
    time, evaluation_time : float
        Seconds of wall-clock time, and the part of them spent on those evaluations.
    method : str
        The method that produced x.
    rules : str
        The names of the safeguards that fired, separated by spaces.
    history : dict of ndarray
        With ``history=True``: a column for each quantity of the iteration log.
    """
