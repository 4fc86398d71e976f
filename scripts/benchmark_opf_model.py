"""Time and memory to read, build and evaluate PGLib cases. Arguments: [FORM [CASE ...]].

Times are the least of several. An evaluation is f, c, ∇f, the Jacobian and the
Hessian of the Lagrangian: once as solvers get them, and once converted to SciPy matrices.
"""

import sys
import time
import timeit
import tracemalloc
from collections.abc import Callable

import numpy as np
from tabulate import tabulate

import adaptal

CASES = ("1354_pegase", "2869_pegase", "9241_pegase", "30000_goc", "78484_epigrids")
HEADERS = ("case", "n", "m", "read and build, s", "peak, MB", "evaluation, ms", "as SciPy, ms")


def seconds(action: Callable[[], object], repeat: int) -> float:
    return min(timeit.repeat(action, timer=time.process_time, number=1, repeat=repeat))


def measure(case: str, form: str) -> list[object]:
    spec = f"opf:{case}?form={form}"
    tracemalloc.start()
    problem = adaptal.load(spec)
    peak = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    loading = seconds(lambda: adaptal.load(spec), 2)

    random = np.random.default_rng(0)
    x, y = problem.x0 + random.normal(0, 0.05, problem.n), random.normal(size=problem.m)
    bare = (
        min(adaptal.solve(problem, "barrier-al", max_iter=3).evaluation_time for _ in range(3)) / 4
    )
    full = seconds(lambda: (problem.constraints(x), problem.jacobian(x), problem.hessian(x, y)), 20)
    return [case, problem.n, problem.m, loading, peak, 1e3 * bare, 1e3 * full]


form, *cases = sys.argv[1:] or ["polar"]
print(f"Imports and kernels: {seconds(lambda: adaptal.load('opf:case14'), 1):.1f} s")
rows = [measure(case, form) for case in cases or [f"pglib_opf_case{name}" for name in CASES]]
print(tabulate(rows, HEADERS, floatfmt=("", "", "", ".2f", ".0f", ".1f", ".1f")))
