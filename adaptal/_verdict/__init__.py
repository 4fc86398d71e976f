"""Whether a point is a solution: the judge, and what a method must show beyond it."""

JUDGE_VERSION = 2
