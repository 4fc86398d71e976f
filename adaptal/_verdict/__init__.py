"""Whether a point is a solution: the judge, and what a method must show beyond it."""

JUDGE_VERSION = 3
ABSOLUTE_RESIDUALS = ("primal_infeasibility", "dual_infeasibility", "complementarity")
"""The names that they have in results and rows."""
