"""Where the time of a solve goes, by layer, for the given specs or sets."""

import cProfile
import pstats
import sys
from collections import Counter
from pathlib import Path

from tabulate import tabulate

import adaptal

PARTS = {
    "Evaluations": ("_terms", "_model", "_problem"),
    "Linear algebra": ("_linalg",),
    "Judge and sizes": ("_verdict", "sizes.py"),
    "Reformulations": ("_forms",),
    "Steps": ("_methods", "_steps"),
    "Driver": ("_driver",),
}


def shares(specs: list[str]) -> list[float]:
    problems, seconds = list(map(adaptal.load, specs)), Counter()
    for problem in problems:  # To load the kernels.
        adaptal.solve(problem, max_iter=100)
    with cProfile.Profile() as profile:
        for problem in problems:
            adaptal.solve(problem, max_iter=100)
    for (file, *_), (_, _, own, _, callers) in pstats.Stats(profile).stats.items():
        if part := part_of(file):
            seconds[part] += own
        else:  # A library's or a helper's time goes to the layer that called it.
            for (caller, *_), (*_, alone, total) in callers.items():
                seconds[part_of(caller)] += alone if file == "~" else total  # `send` calls back.
    return [100 * seconds[part] / sum(seconds[name] for name in PARTS) for part in PARTS]


def part_of(file: str) -> str | None:
    names = set(Path(file).parts)
    return next(
        (part for part, own in PARTS.items() if "adaptal" in names and names & {*own}), None
    )


if __name__ == "__main__":
    given = sys.argv[1:] or ["cutest-optimization", "cops", "opf:pglib_opf_case9241_pegase"]
    rows = [[one, *shares([one] if ":" in one else adaptal.problem_set(one))] for one in given]
    print(tabulate(rows, ["%", *PARTS], floatfmt=".0f"))
