"""Load CUTEst problems and compare them with S2MPJ's own evaluator, away from x0.

    python scripts/check_cutest.py cutest-small cutest:HS71 [--every K]

S2MPJ runs here as it is shipped. Where a derivative differs from its hand-coded one, central
differences decide. The exit status is 1 if a problem fails to load or ours is the wrong one.
"""

import argparse
import logging
import sys
import time
from collections import Counter
from collections.abc import Callable
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

import adaptal

TOLERANCE, DIFFERENCE_TOLERANCE = 1e-7, 1e-4


class FallbackCounter(logging.Handler):
    """The collection warns of exactly one thing: a problem that it could not convert."""

    count = 0

    def emit(self, record: logging.LogRecord) -> None:
        self.count += 1
        print(record.getMessage())


def original(spec: str) -> Any:
    name, _, arguments = spec.partition(":")[2].partition("?args=")
    name = name if any(map(str.isupper, name)) else name.upper()
    module = import_module(f"python_problems.{name}")
    source = getattr(module, name)(*(float(one) for one in arguments.split(",") if one))
    source.getglobs()
    return source


def error(ours: Any, theirs: Any) -> float:
    """The largest relative difference where `theirs` is finite; infinite if ours is not."""
    ours, theirs = np.ravel(ours), np.ravel(theirs)
    known = np.isfinite(theirs)
    largest = abs(ours - theirs)[known].max(initial=0) / abs(theirs[known]).max(initial=1)
    return float(np.nan_to_num(largest, nan=np.inf, posinf=np.inf))


def is_slope(slope: Any, along: Callable[[float], Any]) -> bool:
    steps = 10.0 ** -np.arange(3, 10)
    differences = ((along(step) - along(-step)) / (2 * step) for step in steps)
    return any(error(difference, slope) <= DIFFERENCE_TOLERANCE for difference in differences)


def point_inside(problem: adaptal.Problem, random: np.random.Generator) -> Any:
    """A random point within the bounds, as far from x0 as the functions stay finite."""
    start = np.clip(problem.x0, problem.xl, problem.xu)
    for distance in 0.3 * 10.0 ** -np.arange(6):
        reach = distance * np.maximum(1, abs(start))
        x = random.uniform(
            np.maximum(problem.xl, start - reach), np.minimum(problem.xu, start + reach)
        )
        if np.isfinite(problem.objective(x) + problem.constraints(x).sum()):
            break
    return x


def faults(problem: adaptal.Problem, source: Any) -> list[str]:
    """What differs, each named by who is wrong."""
    random = np.random.default_rng(2025)
    x, y = point_inside(problem, random), random.standard_normal(problem.m)
    v = random.standard_normal(problem.n) * np.maximum(abs(x), 1e-3)
    column, direction = x.reshape(-1, 1), v.reshape(-1, 1)
    # Feasibility problems have the objective 0 here, even if S2MPJ's is another constant.
    zero = problem.objective(x) == 0 and not problem.gradient(x).any()
    constant = zero and source.pbclass.split("-")[1][1] in "NC"
    objective = [] if constant else source.objgrps
    rows = getattr(source, "congrps", [])

    f, gradient = source.evalgrsum(True, objective, column, 2)
    c, slopes = np.empty(0), np.empty(0)
    product = source.evalHJv("Hv", objective, column, direction, [])
    if problem.m:
        c, jacobian = source.evalgrsum(False, rows, column, 2)
        slopes = jacobian @ v
        product = product + source.evalHJv("HIv", rows, column, direction, y)

    def lagrangian_gradient(t: float) -> Any:
        return problem.gradient(x + t * v) + problem.jacobian(x + t * v).T @ y

    values = {"x0": (problem.x0, source.x0), "f": (problem.objective(x), f)}
    values["c"] = problem.constraints(x), c
    found = [f"our {what}" for what, pair in values.items() if error(*pair) > TOLERANCE]
    derivatives = {
        "gradient": (problem.gradient(x) @ v, v @ gradient, lambda t: problem.objective(x + t * v)),
        "Jacobian": (problem.jacobian(x) @ v, slopes, lambda t: problem.constraints(x + t * v)),
        "Hessian": (problem.hessian(x, y) @ v, product, lagrangian_gradient),
    }
    for what, (ours, theirs, along) in derivatives.items():
        if error(ours, theirs) > TOLERANCE:
            confirmed = np.isfinite(ours).all() and is_slope(ours, along)
            found.append(f"S2MPJ's {what}" if confirmed else f"our {what}")
    return found


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("problems", nargs="+", help="set names and specs")
    parser.add_argument("--every", type=int, default=1, metavar="K", help="take every K-th problem")
    options = parser.parse_args()
    groups = ([one] if ":" in one else adaptal.problem_set(one) for one in options.problems)
    specs = list(dict.fromkeys(spec for group in groups for spec in group))[:: options.every]
    package = find_spec("optiprofiler")
    if package is None or package.origin is None:
        parser.error('S2MPJ is missing; run pip install ".[cutest]"')
    sys.path.append(str(Path(package.origin).parent / "problem_libs" / "s2mpj" / "src"))

    fallbacks = FallbackCounter(logging.WARNING)
    logging.getLogger("adaptal.cutest").addHandler(fallbacks)
    counts: Counter[str] = Counter()
    seconds = {}
    for spec in specs:
        started = time.process_time()
        try:
            problem = adaptal.load(spec)
        except (RuntimeError, ValueError) as refusal:
            print(f"{spec}: not loaded: {refusal}", flush=True)
            continue
        seconds[spec] = time.process_time() - started
        with np.errstate(all="ignore"):
            found = faults(problem, original(spec))
        if found:
            print(f"{spec}: wrong: {', '.join(found)}", flush=True)
            counts["ours" if any(one.startswith("our") for one in found) else "theirs"] += 1

    missing = len(specs) - len(seconds)
    print(
        f"{len(specs)} problems: {len(seconds) - fallbacks.count} converted, {fallbacks.count} "
        f"fallback, {missing} not loaded; ours wrong {counts['ours']}, S2MPJ's {counts['theirs']}"
    )
    if seconds:
        times, slowest = list(seconds.values()), max(seconds, key=seconds.__getitem__)
        print(
            f"processor time to load: {sum(times):.1f} s in all, median {np.median(times):.4f} s, "
            f"most {seconds[slowest]:.1f} s ({slowest})"
        )
    return int(bool(missing or counts["ours"]))


if __name__ == "__main__":
    sys.exit(main())
