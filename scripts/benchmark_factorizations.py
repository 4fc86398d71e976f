"""Milliseconds for each of the barrier's first ten iterations, by factorization.

The analysis is left out: it is the difference between eleven iterations and one. BLAS has one
thread, unless $OPENBLAS_NUM_THREADS says otherwise.
"""

import argparse
import os

from benchmarking import ONE_THREAD

os.environ.update(ONE_THREAD | dict(os.environ))

from tabulate import tabulate

import adaptal

SPECS = ["cops:rocket", "cops:tetra", "cops:dirichlet", "opf:pglib_opf_case2869_pegase"]
SPECS += ["opf:pglib_opf_case9591_goc"]


def milliseconds(problem: adaptal.Problem, name: str) -> float:
    adaptal.solve(problem, "barrier-al", factorization=name, max_iter=1)
    short, long = (
        min(
            (
                adaptal.solve(problem, "barrier-al", factorization=name, max_iter=k)
                for _ in range(2)
            ),
            key=lambda result: result.time,
        )
        for k in (1, 11)
    )
    return 1e3 * (long.time - short.time) / (long.nit - short.nit)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("specs", nargs="*", default=SPECS)
    parser.add_argument(
        "--names", nargs="+", default=["simplicial", "qdldl", "supernodal", "cholmod"]
    )
    given = parser.parse_args()
    problems = {spec: adaptal.load(spec) for spec in given.specs}
    rows = [
        [spec, *(milliseconds(p, name) for name in given.names)] for spec, p in problems.items()
    ]
    print(tabulate(rows, ["", *given.names], floatfmt=".1f"))
