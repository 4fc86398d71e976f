"""The trust region with LANCELOT's constants, whose radius follows the length of the steps."""

from ..._core.rules import Rule
from ..._core.vectors import largest
from ..._steps.acceptance import Proposal, TrustRegion


class ReopenRegion(Rule):
    """A new subproblem should not be confined by the last one's rounding errors."""

    radius = 1e-4


class LancelotRegion(TrustRegion):
    successful, shrink, grow = 0.01, 0.25, 2.0

    def _after_failure(self, proposal: Proposal, salvaged: bool) -> None:
        length = largest(proposal.step)
        if salvaged:
            self.size *= TrustRegion.shrink
        else:
            self.size = self.shrink * (length if 0 < length < self.size else self.size)

    def _after_success(self, proposal: Proposal, very: bool) -> None:
        if very:
            reach = self._growth(proposal, very) * largest(proposal.step)
            self.size = min(max(self.size, reach), self.largest_size)
