"""BAL's and AAL's rules for μ and y, which plug in as a user's do."""

from ..._core.matrices import Vector
from ..bound_constrained.iterate import required_decrease
from .departures import instead_of_keeping, steer_by_last_step, update_early
from .state import State


def cauchy_steering(state: State) -> None:
    """AAL, lines 16 to 25 of Algorithm 3: cut μ until the Cauchy step meets (13c)."""
    steer_by_last_step(state)
    attainable = 1e-4 * state.attainable_decrease()  # κ3
    required = required_decrease(attainable, state.violation, state.violation_target)
    while not (state.cauchy_decrease() >= required and state.subproblem_error > 0):
        if not state.steer():
            break


def basic_multipliers(state: State) -> Vector | None:
    """BAL: y ← π once the subproblem is solved and the violation is on target."""
    on_target = state.violation <= state.violation_target
    return state.estimate() if on_target and state.solved else None


def adaptive_multipliers(state: State) -> Vector | None:
    """AAL, lines 28 to 34 of Algorithm 3: a small F_L serves as well as a small F_AL."""
    if state.violation > state.violation_target:
        return None
    estimate, error = state.best_estimate()
    if error <= state.stationarity_target:
        return estimate
    if state.solved:
        return instead_of_keeping(state, estimate)
    update_early(state)
    return None


def basic_penalty(state: State) -> None:
    """BAL, and AAL where it does not steer: cut μ after a solved subproblem that is off target."""
    due = not state.updated and (state.stuck or not state.steering)
    if due and state.solved and state.violation > state.violation_target:
        state.cut_penalty(state.penalty_cut)
        state.tighten_stationarity()
