"""True and false successes on `cutest-optimization`, from 10 and 100 times its starts and from 0.

A start that the bounds make equal to the usual one is left out. `plain_kkt.py` checks the answers.
"""

import argparse
import multiprocessing
import os
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import NamedTuple

import numpy as np
from benchmarking import ONE_THREAD
from plain_kkt import is_solution
from tabulate import tabulate

import adaptal

FACTORS = (10, 100, 0)


class Claim(NamedTuple):
    spec: str
    factor: int
    method: str
    success: bool
    true: bool


def claims_on(spec: str, methods: list[str], time_limit: float) -> list[Claim]:
    problem, claims = adaptal.load(spec), []
    usual = np.clip(problem.x0, problem.xl, problem.xu)
    for factor in FACTORS:
        x0 = np.clip(factor * problem.x0, problem.xl, problem.xu)
        for method in methods if (x0 != usual).any() else ():
            result = adaptal.solve(problem, method, x0, time_limit=time_limit)
            # A peer's own word counts too, so that it does not depend on our judge.
            claimed = result.status == adaptal.Status.optimal
            with np.errstate(all="ignore"):
                true = claimed and is_solution(problem, result.x, result.y)
            claims.append(Claim(spec, factor, method, claimed, true))
    return claims


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--methods", default="auto,aal-ls,aal-tr,lancelot,algencan,ipopt")
    add("--every", type=int, default=1, metavar="K", help="take every Kth problem")
    add("--jobs", type=int, default=2, help="processes, with one BLAS thread each")
    add("--time-limit", type=float, default=2, help="seconds for each solve")
    args = parser.parse_args()
    methods, specs = args.methods.split(","), adaptal.problem_set("cutest-optimization")

    # Only a new process reads the number of threads.
    os.environ.update(ONE_THREAD)
    work = partial(claims_on, methods=methods, time_limit=args.time_limit)
    with ProcessPoolExecutor(args.jobs, multiprocessing.get_context("spawn")) as pool:
        claims = [claim for batch in pool.map(work, specs[:: args.every]) for claim in batch]

    runs = Counter(claim.method for claim in claims)
    true = Counter((claim.method, claim.factor) for claim in claims if claim.true)
    false = [claim for claim in claims if claim.success and not claim.true]
    table = [
        [
            method,
            runs[method],
            *(true[method, factor] for factor in FACTORS),
            sum(true[method, factor] for factor in FACTORS),
            sum(claim.method == method for claim in false),
        ]
        for method in methods
    ]
    print(tabulate(table, ["", "runs", *(f"{k} · x0" for k in FACTORS), "true", "false"]))
    for claim in false:
        print(f"false: {claim.method} on {claim.spec} from {claim.factor} · x0")


if __name__ == "__main__":
    main()
