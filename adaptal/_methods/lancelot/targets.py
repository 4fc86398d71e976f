"""LANCELOT's targets η and ω, and what it does when a subproblem is solved."""

from ..bound_constrained.iterate import PENALTY_CUT, Iterate
from .options import LancelotOptions

_FIRST_TARGET = 0.1  # firstc and firstg
_LIGHTEST_UPDATING_PENALTY = 0.1  # mu_tol
_RESET_POWER, _TIGHTENING_POWER = 0.1, 0.9  # α_η and β_η


class Targets:
    """η for ‖c‖∞, and ω for the projected gradient of L/μ."""

    def __init__(self, iterate: Iterate, options: LancelotOptions, tol: float) -> None:
        self._iterate, self.tol = iterate, tol
        self.violation = options.violation_target or _FIRST_TARGET
        self.stationarity = options.stationarity_target or _FIRST_TARGET
        self._violation_scale = self.violation / self._rate() ** _RESET_POWER  # η0
        self._stationarity_scale = self.stationarity / self._rate()  # ω0

    def update(self) -> bool:
        """Begin the next subproblem: y ← π if ‖c‖∞ ≤ η, and otherwise cut μ.

        Returns False once ω or μ is at its floor, where updates alone might never end.
        """
        iterate, may_go_on = self._iterate, True
        on_target = iterate.worst_violation <= self.violation
        if on_target and iterate.penalty <= _LIGHTEST_UPDATING_PENALTY:
            iterate.set_multipliers(iterate.first_order_multipliers())
            violation = self.violation * self._rate() ** _TIGHTENING_POWER
            stationarity = self.stationarity * self._rate()
        else:
            may_go_on = iterate.cut_penalty(PENALTY_CUT)
            violation = self._violation_scale * self._rate() ** _RESET_POWER
            stationarity = self._stationarity_scale * self._rate()
        least_stationarity = 0.1 * self.tol
        self.violation = max(violation, self.tol)
        self.stationarity = max(stationarity, least_stationarity)
        return may_go_on and stationarity > least_stationarity

    def _rate(self) -> float:
        """a."""
        return min(self._iterate.penalty, 0.1)
