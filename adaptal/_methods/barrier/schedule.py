"""How λ, σ and β move from one subproblem to the next."""

import numpy as np

from ..._core.vectors import dot, largest
from .kernels import Errors
from .subproblem import Iterate, Subproblem

COLD_BARRIER = 0.1
_STEEPEST_FALL = 0.03
_LEAST_PENALTY, _LEAST_BARRIER = 1e-20, 1e-40


class Schedule:
    def __init__(self, subproblem: Subproblem) -> None:
        self._subproblem = subproblem
        self._bound_count = max(1, sum(int(np.isfinite(side).sum()) for side in subproblem.bounds))
        self._missed_violation = np.inf
        self.misses = 0
        """How many cuts of σ in a row have failed to halve the violation."""
        self.raised = False
        """Whether β has gone up since it last came down."""

    def advance(
        self, iterate: Iterate, errors: Errors, feasible: bool, gap_allowed: float, tol: float
    ) -> None:
        """After a solved subproblem: λ ← y, then lower β if the violation allows, and else σ."""
        subproblem, violation = self._subproblem, largest(iterate.point.c)
        subproblem.estimate, self.raised = iterate.y, False
        costly = dot(abs(iterate.y), abs(iterate.point.c)) > self._bound_count * subproblem.barrier
        if (costly or violation > 20 * subproblem.barrier) and not feasible:
            self.cut_penalty()
            self.misses = self.misses + 1 if violation > 0.5 * self._missed_violation else 0
            self._missed_violation = violation
            return
        self.misses, self._missed_violation = 0, np.inf
        # A β far below what the tolerances need would only make the last steps harder.
        enough = 0.3 * min(gap_allowed / self._bound_count, tol * subproblem.model.objective_scale)
        least = max(
            min(enough, 0.2 * subproblem.barrier),
            _STEEPEST_FALL * subproblem.barrier,
            _LEAST_BARRIER,
        )
        while True:
            subproblem.barrier = max(subproblem.lowered_barrier(), least)
            if subproblem.barrier == least or not subproblem.solved(iterate, errors):
                break
        ceiling = subproblem.barrier / max(1.0, largest(iterate.y))
        subproblem.penalty = max(min(subproblem.penalty, ceiling), _LEAST_PENALTY)

    def cut_penalty(self) -> bool:
        """False if σ was at its floor already."""
        before = self._subproblem.penalty
        self._subproblem.penalty = max(0.1 * before, _LEAST_PENALTY)
        return self._subproblem.penalty < before

    def raise_barrier(self, iterate: Iterate) -> bool:
        """When bounds block the way to feasibility, push back from them; says whether it did.

        Σ|y||c| is what the violation may yet cost, and a duality gap far below it is premature.
        """
        subproblem = self._subproblem
        level = dot(abs(iterate.y) + 1, abs(iterate.point.c)) / self._bound_count
        if not level > 2 * subproblem.barrier:
            return False
        subproblem.barrier, self.raised = min(level, 100 * subproblem.barrier), True
        return True
