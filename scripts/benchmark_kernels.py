"""Compiled kernels against the same source interpreted, on every 10th small CUTEst problem.

Both sides run aal-ls with the CG step solver for at most 50 iterations.
"""

import json
import os
import subprocess
import sys
from statistics import geometric_mean

import adaptal


def solve_times() -> list[float]:
    problems = [adaptal.load(spec) for spec in adaptal.problem_set("cutest-optimization")[::10]]
    if os.environ["NUMBA_DISABLE_JIT"] == "0":
        for problem in problems:  # Compilation is not timed.
            adaptal.solve(problem, "aal-ls", step="cg", max_iter=50)
    return [adaptal.solve(problem, "aal-ls", step="cg", max_iter=50).time for problem in problems]


def in_subprocess(interpreted: bool) -> list[float]:
    settings = {"NUMBA_DISABLE_JIT": str(int(interpreted)), "OPENBLAS_NUM_THREADS": "1"}
    command = [sys.executable, __file__, "--worker"]
    return json.loads(subprocess.check_output(command, env=os.environ | settings, timeout=3600))


if "--worker" in sys.argv:
    print(json.dumps(solve_times()))
else:
    fast, slow = in_subprocess(False), in_subprocess(True)
    print(f"{len(fast)} problems: compiled {sum(fast):.2f} s, interpreted {sum(slow):.1f} s")
    ratios = [interpreted / compiled for compiled, interpreted in zip(fast, slow, strict=True)]
    print(
        f"ratio of totals {sum(slow) / sum(fast):.0f}, geometric mean {geometric_mean(ratios):.1f}"
    )
