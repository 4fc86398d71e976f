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
        iterate = self._iterate
        on_target = iterate.worst_violation <= self.violation
        if on_target and iterate.penalty <= self.lightest_updating_penalty:
            iterate.set_multipliers(iterate.first_order_multipliers())
            rate = self._rate()
            return self._aim(self.violation * rate**self.tightening_power, self.stationarity * rate)
        was_cut = iterate.cut_penalty(iterate.penalty_cut)
        return self.reset() and was_cut

    def reset(self) -> bool:
        """After any cut of μ, by steering too."""
        rate = self._rate()
        violation = self._violation_scale * rate**self.reset_power
        return self._aim(violation, self._stationarity_scale * rate)

    def _aim(self, violation: float, stationarity: float) -> bool:
        least = self._iterate.least_target
        self.violation, self.stationarity = max(violation, least), max(stationarity, 0.1 * least)
        return stationarity > 0.1 * least

    def _rate(self) -> float:
        """a."""
        return min(self._iterate.penalty, 0.1)
