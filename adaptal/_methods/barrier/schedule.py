"""How λ, σ and β move from one subproblem to the next."""

import numpy as np

from ..._core.rules import Rule, Rules
from ..._core.vectors import dot, largest
from ..._steps.interior import Errors, count_bounds
from .subproblem import Iterate, Subproblem


class MissedCuts(Rule):
    """When cuts of σ keep failing to lower the violation, restoration takes over."""

    cuts, share = 3, 0.5


class RaiseBarrier(Rule):
    """When bounds block the way to feasibility, a larger β pushes back from them."""

    blocked, clear, most_growth = 0.02, 0.3, 100.0  # Two step lengths, and a factor.


class GentleFall(Rule):
    """A β that falls fast, or far below what the tolerances need, makes the last steps harder."""

    steepest, enough = 0.03, 0.3


class EarlyFall(Rule):
    """After a long step on a convex model, the next will mend the errors under a lower β too."""

    length, least_bounds = 0.3, 100
    centred, dual, primal = 3.0, 1e4, 1e3  # The mean product and the errors, over β.


class Schedule:
    least_penalty, least_barrier = 1e-20, 1e-40

    def __init__(self, subproblem: Subproblem, rules: Rules) -> None:
        self._subproblem, self._rules = subproblem, rules
        self._bound_count = max(1, count_bounds(*subproblem.bounds))
        self._missed_violation = np.inf
        self.misses = 0
        """How many cuts of σ in a row have failed to halve the violation."""
        self.raised = False
        """Whether β has gone up since it last came down."""

    def falls_early(self, iterate: Iterate, errors: Errors) -> bool:
        """Whether the mean product is near β, and no error is far above it."""
        barrier, count = self._subproblem.barrier, self._bound_count
        centred = errors.gap <= EarlyFall.centred * barrier * count * errors.dual_size
        near = centred and count >= EarlyFall.least_bounds and not self.raised
        near = near and errors.dual <= EarlyFall.dual * barrier
        return (
            near
            and largest(iterate.point.c) <= EarlyFall.primal * barrier
            and self._rules.fire(EarlyFall)
        )

    def advance(
        self, iterate: Iterate, errors: Errors, feasible: bool, gap_allowed: float, tol: float
    ) -> None:
        """After a solved subproblem: λ ← y, then lower β if the violation allows, and else σ."""
        subproblem, violation = self._subproblem, largest(iterate.point.c)
        self.raised = False
        costly = dot(abs(iterate.y), abs(iterate.point.c)) > self._bound_count * subproblem.barrier
        if (costly or violation > 20 * subproblem.barrier) and not feasible:
            subproblem.estimate = iterate.y
            self.cut_penalty()
            missed = violation > MissedCuts.share * self._missed_violation
            self.misses = self.misses + 1 if missed else 0
            self._missed_violation = violation
        else:
            self.lower_barrier(iterate, errors, gap_allowed, tol)

    def lower_barrier(
        self, iterate: Iterate, errors: Errors, gap_allowed: float, tol: float
    ) -> None:
        subproblem = self._subproblem
        subproblem.estimate = iterate.y
        self.misses, self._missed_violation = 0, np.inf
        enough = min(gap_allowed / self._bound_count, tol * subproblem.model.objective_scale)
        gentle = min(GentleFall.enough * enough, 0.2 * subproblem.barrier)
        gentle = max(gentle, GentleFall.steepest * subproblem.barrier)
        while True:
            subproblem.barrier = max(subproblem.lowered_barrier(), self.least_barrier)
            if subproblem.barrier <= gentle and self._rules.fire(GentleFall):
                subproblem.barrier = gentle
                break
            if subproblem.barrier == self.least_barrier or not subproblem.solved(iterate, errors):
                break
        ceiling = subproblem.barrier / max(1.0, largest(iterate.y))
        subproblem.penalty = max(min(subproblem.penalty, ceiling), self.least_penalty)

    def cut_penalty(self) -> bool:
        """False if σ was at its floor already."""
        before = self._subproblem.penalty
        self._subproblem.penalty = max(0.1 * before, self.least_penalty)
        return self._subproblem.penalty < before

    def raise_barrier(self, iterate: Iterate) -> bool:
        """Σ|y||c| is what the violation may yet cost; a duality gap far below is premature."""
        subproblem = self._subproblem
        level = dot(abs(iterate.y) + 1, abs(iterate.point.c)) / self._bound_count
        if not (level > 2 * subproblem.barrier and self._rules.fire(RaiseBarrier)):
            return False
        subproblem.barrier, self.raised = (
            min(level, RaiseBarrier.most_growth * subproblem.barrier),
            True,
        )
        return True
