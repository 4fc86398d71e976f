"""Rows for the report's tests."""

import random

from adaptal import Study

SIX = ["bal-ls", "aal-ls", "aal-ls-safe", "bal-tr", "aal-tr", "aal-tr-safe"]


def row(problem, method, nit=10, **changes):
    """A solved run, or a failed one if `nit` is None."""
    solved = nit is not None
    return {
        "problem": problem,
        "method": method,
        "n": 2,
        "m": 1,
        "status": "optimal" if solved else "iteration_limit",
        "solved": solved,
        "tol": 1e-5,
        "fun": 1.0,
        "maximize": False,
        "violation": 1e-7,
        "stationarity": 1e-6,
        "nit": nit if solved else 1,
        "nfev": None,
        "njev": None,
        "nhev": 0,
        "penalty": 1.0,
        "multiplier_norm": 2.0,
        "time": None,
        "message": "",
    } | changes


def study(**iterations):
    """Rows, problems and methods from each method's iterations on p0, p1, ...; "-" is not run."""
    rows = [
        row(f"p{index}", method, nit)
        for method, counts in iterations.items()
        for index, nit in enumerate(counts)
        if nit != "-"
    ]
    size = max(map(len, iterations.values()))
    return rows, [f"p{index}" for index in range(size)], list(iterations)


def random_rows(problems, methods, seed=0):
    generator = random.Random(seed)
    rows = []
    for problem in problems:
        difficulty = generator.lognormvariate(3, 1)
        for method in methods:
            nit = int(difficulty * generator.choice([1, generator.lognormvariate(0, 0.9)]))
            changes = {
                "nfev": nit + generator.randrange(9),
                "njev": nit + 1,
                "time": nit * generator.uniform(1e-3, 2e-3),
                "penalty": min(1.0, 10 ** generator.uniform(-8, 3)),
                "fun": 2.0 if generator.random() < 0.04 else 1.0,
            }
            rows.append(row(problem, method, nit if generator.random() < 0.88 else None, **changes))
    return rows


def stored(rows, problems, methods, **definition):
    """A study of these rows. Its problems count as objects, so that no run is repeated."""
    settings = {"tol": 1e-5, "max_iter": 100, "options": {}}
    definition = {
        "problems": problems,
        "objects": {problem: {} for problem in problems},
        "methods": dict.fromkeys(methods, settings),
        "time_limit": 60.0,
    } | definition
    return Study({"definition": definition, "versions": [{"adaptal": "0"}]}, rows, None)
