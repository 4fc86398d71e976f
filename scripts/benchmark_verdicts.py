"""Count true, false and missing verdicts on disguised problems with a planted answer.

A method's claim is its `status`. The judge is tried on pairs (x, y) known to be wrong or right.
"""

import argparse
import multiprocessing
import os
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import NamedTuple

from benchmarking import ONE_THREAD
from planted import KINDS, Pair, Planted, planted
from tabulate import tabulate

import adaptal

TOL = 1e-6
WORDS = {True: "true", False: "false", None: "none"}


class Trial(NamedTuple):
    who: str  # A method, or the judge on "wrong" or "right" pairs.
    kind: str
    truth: bool | None
    note: str
    success: bool = False
    raised: bool = False


def try_method(case: Planted, method: str, time_limit: float) -> Trial:
    try:
        result = adaptal.solve(case.problem, method, time_limit=time_limit)
    except Exception as error:
        return Trial(method, case.kind, None, f"{case}: {error!r}", raised=True)
    note = f"{case}: {result.status.name}, nit {result.nit}"
    return Trial(method, case.kind, case.truth(result.status, result.x), note, result.success)


def try_judge(case: Planted, pair: Pair, right: bool) -> Trial:
    who, note = "right" if right else "wrong", f"{case}: {pair.label}"
    try:
        passed = bool(max(adaptal.judge(case.problem, pair.x, pair.y)) <= TOL)
    except Exception as error:
        return Trial(who, case.kind, None, f"{note}: {error!r}", raised=True)
    return Trial(who, case.kind, passed == right, note)


def try_seed(seed: int, methods: list[str], time_limit: float, steep: bool) -> list[Trial]:
    case = planted(seed, steep=steep)
    return [
        *(try_method(case, method, time_limit) for method in methods),
        *(try_judge(case, pair, right=False) for pair in case.wrong_pairs()),
        *(try_judge(case, pair, right=True) for pair in case.right_pairs()),
    ]


def print_counts(method: str, trials: list[Trial]) -> None:
    counts = Counter((kind, trial.truth) for trial in trials for kind in (trial.kind, "all"))
    table = [[kind, *(counts[kind, truth] for truth in WORDS)] for kind in (*KINDS, "all")]
    print(tabulate(table, [method, "true", "false", "no verdict"]))
    reached = 1 - counts["all", None] / len(trials)
    fooled = sum(trial.success for trial in trials if trial.truth is False)
    print(f"A verdict on {reached:.1%}; false `optimal` claims with `success`: {fooled}")


def print_faults(trials: list[Trial], every: bool) -> None:
    for trial in trials:
        if trial.raised or (every and not trial.truth):
            print(f"  {WORDS[trial.truth]:5} {trial.note}")
    print()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--count", type=int, default=3000, help="how many problems")
    add("--first-seed", type=int, default=0)
    add("--methods", default="auto,aal-tr,algencan,ipopt", help="'' tries the judge alone")
    add("--jobs", type=int, default=2, help="processes, with one BLAS thread each")
    add("--time-limit", type=float, default=2, help="seconds for each solve")
    add("--steep", action="store_true", help="steep functions, from far starts")
    add("--list", action="store_true", help="print every false or missing verdict")
    args = parser.parse_args()
    if min(args.count, args.jobs) < 1 or args.first_seed < 0:
        parser.error("--count and --jobs must be positive, and --first-seed not negative")
    methods = [method for method in args.methods.split(",") if method]

    # Only a new process reads the number of threads.
    os.environ.update(ONE_THREAD)
    work = partial(try_seed, methods=methods, time_limit=args.time_limit, steep=args.steep)
    seeds = range(args.first_seed, args.first_seed + args.count)
    trials: dict[str, list[Trial]] = {who: [] for who in (*methods, "wrong", "right")}
    with ProcessPoolExecutor(args.jobs, multiprocessing.get_context("spawn")) as pool:
        for batch in pool.map(work, seeds):
            for trial in batch:
                trials[trial.who].append(trial)

    for method in methods:
        print_counts(method, trials[method])
        print_faults(trials[method], args.list)
    for who, fault in (("wrong", "passed"), ("right", "refused")):
        faults = sum(trial.truth is False for trial in trials[who])
        print(f"The judge {fault} {faults} of {len(trials[who])} {who} pairs")
        print_faults(trials[who], args.list)


if __name__ == "__main__":
    main()
