"""How the multipliers and the penalty parameter start, and change between subproblems."""

import numpy as np

from ..._core.matrices import Vector
from ..._core.rules import Rules
from ..._core.vectors import dot, largest
from ..._forms.model import excess
from ..._forms.one_sided import OneSided
from ..._forms.slacks import WithSlacks
from ..._steps.first_penalty import first_penalty
from ..._steps.penalties import PENALTY_FUNCTIONS
from .measures import progress
from .options import SafeguardedOptions
from .subproblem import Iterate, Subproblem

LARGEST_GRADIENT = 1.0


class Parameters:
    """λ̄, μ̄ and ρ, held as the subproblem that they define."""

    least_multiplier = 1e-10  # A multiplicative update could never raise one that is 0.

    def __init__(
        self, model: OneSided, options: SafeguardedOptions, y0: Vector | None, rules: Rules
    ) -> None:
        self._options, self._inequality = options, model.cl < 0
        self._multiplicative = options.penalty_function != "phr"
        first = options.initial_multiplier or float(self._multiplicative)
        self._neutral = np.where(self._inequality, first, 0.0)
        self._last_progress = np.inf
        multipliers = self._neutral if y0 is None else self._admitted(model.from_original(y0))
        rho = options.initial_rho or _balanced_rho(model)
        if not (options.initial_rho or options.paper or self._multiplicative):
            start = WithSlacks(model).start
            rho = 1 / first_penalty(start, LARGEST_GRADIENT, 1 / rho, options.factorization, rules)
        function = PENALTY_FUNCTIONS[options.penalty_function]
        self.subproblem = Subproblem(model, multipliers, rho, function)

    def update(self, iterate: Iterate, on_target: bool) -> None:
        """ρ stays if feasibility and complementarity are `on_target`, or improved τ-fold."""
        measure = progress(self._options.progress_measure, self.subproblem, iterate)
        if not (on_target or measure <= self._options.tau * self._last_progress):
            self._raise_rho(self._options.gamma)
        self._last_progress = measure if measure > 0 else self._last_progress
        self.subproblem = self.subproblem._replace(multipliers=self._admitted(iterate.y))

    def stiffen(self, iterate: Iterate) -> bool:
        """After a subproblem that was unbounded below. False if nothing may change."""
        before = self.subproblem
        self._raise_rho(10.0)
        if self._multiplicative:
            # The slopes of the hyperbolic and log-sigmoid terms stay below 2μ̄, whatever ρ is.
            violated = self._inequality & (iterate.point.c > 0)
            raised = np.where(violated, np.maximum(10 * before.multipliers, 1), before.multipliers)
            self.subproblem = self.subproblem._replace(multipliers=self._admitted(raised))
        changed = (self.subproblem.multipliers != before.multipliers).any()
        return bool(changed) or self.subproblem.rho > before.rho

    def _raise_rho(self, factor: float) -> None:
        if self._options.penalty_rule != "constant":
            self.subproblem = self.subproblem._replace(rho=factor * self.subproblem.rho)

    def _admitted(self, y: Vector) -> Vector:
        rule, bound = self._options.multipliers, self._options.multiplier_bound
        if rule == "none" or (rule == "safeguarded" and largest(y) > bound):
            return self._neutral
        if self._multiplicative:
            return np.where(self._inequality, np.maximum(y, self.least_multiplier), y)
        return y


def _balanced_rho(model: OneSided) -> float:
    """10·max(1, |f|) / max(1, ½‖h‖² + ½‖g₊‖²) at the start, within [1e-8, 1e8]."""
    violations = excess(model, model.start)
    rho = 10 * max(1.0, abs(model.start.f)) / max(1.0, 0.5 * dot(violations, violations))
    return min(max(rho, 1e-8), 1e8)
