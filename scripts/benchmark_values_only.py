"""adaptal.minimize, SLSQP and trust-constr on the Hock–Schittkowski problems, from values alone.

All get the same functions, bounds and start. A run counts if its point is feasible to 1e-6 and its
objective is within 1e-4, relative to max(1, |f|), of the best feasible one of any run, which
include IPOPT's and adaptal's with exact derivatives. A solver's own verdict is not asked.
"""

import argparse
import time
import warnings
from functools import partial
from statistics import geometric_mean, median
from typing import Any, NamedTuple

import numpy as np
import scipy.optimize
from scipy.optimize import Bounds, NonlinearConstraint
from tabulate import tabulate

import adaptal

FEASIBLE, CLOSE, MAXITER = 1e-6, 1e-4, 3000


def from_scipy(method: str, jac: str | None = None, **options: float) -> Any:
    options = {"maxiter": MAXITER, **options}
    return partial(scipy.optimize.minimize, method=method, jac=jac, options=options)


# Each peer runs with its own tolerances, and again with tight ones and central differences.
SOLVERS = {
    "adaptal": partial(adaptal.minimize, options={"maxiter": MAXITER}),
    "adaptal, aal-ls": partial(
        adaptal.minimize, method="aal-ls", tol=1e-6, options={"maxiter": MAXITER}
    ),
    "SLSQP": from_scipy("SLSQP"),
    "SLSQP, tight": from_scipy("SLSQP", "3-point", ftol=1e-10),
    "trust-constr": from_scipy("trust-constr"),
    "trust-constr, tight": from_scipy("trust-constr", "3-point", gtol=1e-10, xtol=1e-12),
}


class Run(NamedTuple):
    objective: float
    """inf at an infeasible point."""
    evaluations: int
    seconds: float


def feasible_objective(problem: adaptal.Problem, x: np.ndarray) -> float:
    if not np.isfinite(x).all():
        return np.inf
    values = np.concatenate([x, problem.constraints(x)])
    nearest = np.clip(values, np.r_[problem.xl, problem.cl], np.r_[problem.xu, problem.cu])
    feasible = (abs(values - nearest) <= FEASIBLE * np.maximum(1, abs(nearest))).all()
    return np.nan_to_num(problem.objective(x), nan=np.inf) if feasible else np.inf


def run(name: str, problem: adaptal.Problem) -> Run:
    calls = 0

    def objective(x: np.ndarray) -> float:
        nonlocal calls
        calls += 1
        return problem.objective(x) if np.isfinite(x).all() else np.nan

    def rows(x: np.ndarray) -> np.ndarray:
        return problem.constraints(x) if np.isfinite(x).all() else np.full(problem.m, np.nan)

    scheme = "3-point" if name.endswith("tight") else "2-point"
    constraints = [NonlinearConstraint(rows, problem.cl, problem.cu, scheme)] if problem.m else []
    bounded = np.isfinite([problem.xl, problem.xu]).any()
    bounds = Bounds(problem.xl, problem.xu) if bounded else None
    x0, started = np.clip(problem.x0, problem.xl, problem.xu), time.perf_counter()
    try:
        x = SOLVERS[name](objective, x0, bounds=bounds, constraints=constraints).x
    except (ValueError, ArithmeticError):  # How SciPy's solvers end on NaN.
        x = np.full(problem.n, np.nan)
    seconds = time.perf_counter() - started
    return Run(feasible_objective(problem, x), calls, seconds)


def benchmark(specs: list[str], names: list[str]) -> None:
    solved: dict[str, dict[str, Run]] = {name: {} for name in names}
    for spec in specs:
        problem = adaptal.load(spec)
        runs = {name: run(name, problem) for name in names}
        exact = [
            feasible_objective(problem, adaptal.solve(problem, m).x) for m in ("auto", "ipopt")
        ]
        best = min(*exact, *(each.objective for each in runs.values()))
        for name, each in runs.items():
            if each.objective - best <= CLOSE * max(1, abs(best)):
                solved[name][spec] = each
    table, first = [], solved[names[0]]
    for name, runs in solved.items():
        print(f"{name} misses:", *(s.removeprefix("cutest:") for s in specs if s not in runs))
        counts = [each.evaluations for each in runs.values()] or [0]
        ratios = [runs[s].evaluations / first[s].evaluations for s in runs if s in first] or [1]
        seconds = median([each.seconds for each in runs.values()] or [0])
        table.append(
            [name, len(runs), median(counts), sum(counts), geometric_mean(ratios), seconds]
        )
    headers = [f"of {len(specs)}", "solved", "median calls of f", "in all", f"over {names[0]}'s"]
    print(tabulate(table, [*headers, "median s"], floatfmt=("", "", ".0f", "", ".2f", ".3f")))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--solvers", nargs="+", choices=SOLVERS, default=list(SOLVERS))
    parser.add_argument("--every", type=int, default=1, metavar="K", help="take every Kth problem")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    benchmark(adaptal.problem_set("hs")[:: arguments.every], arguments.solvers)
