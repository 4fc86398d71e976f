"""LANCELOT's targets η and ω, and what it does when a subproblem is solved."""

from ..bound_constrained.iterate import Iterate
from .options import LancelotOptions


class Targets:
    """η for ‖c‖∞, and ω for the projected gradient of L/μ."""

    first, lightest_updating_penalty = 0.1, 0.1  # firstc and firstg; mu_tol
    reset_power, tightening_power = 0.1, 0.9  # α_η, β_η

    def __init__(self, iterate: Iterate, options: LancelotOptions) -> None:
        self._iterate = iterate
        self.violation = options.violation_target or self.first
        self.stationarity = options.stationarity_target or self.first
        self._violation_scale = self.violation / self._rate() ** self.reset_power  # η0
        self._stationarity_scale = self.stationarity / self._rate()  # ω0

    def update(self) -> bool:
        """Begin the next subproblem: y ← π if ‖c‖∞ ≤ η, and otherwise cut μ.

        Returns False once ω or μ is at its floor, where updates alone might never end.
        """
        iterate, may_go_on = self._iterate, True
        on_target = iterate.worst_violation <= self.violation
        if on_target and iterate.penalty <= self.lightest_updating_penalty:
            iterate.set_multipliers(iterate.first_order_multipliers())
            violation = self.violation * self._rate() ** self.tightening_power
            stationarity = self.stationarity * self._rate()
        else:
            may_go_on = iterate.cut_penalty(iterate.penalty_cut)
            violation = self._violation_scale * self._rate() ** self.reset_power
            stationarity = self._stationarity_scale * self._rate()
        least_stationarity = 0.1 * iterate.least_target
        self.violation = max(violation, iterate.least_target)
        self.stationarity = max(stationarity, least_stationarity)
        return may_go_on and stationarity > least_stationarity

    def _rate(self) -> float:
        """a."""
        return min(self._iterate.penalty, 0.1)
