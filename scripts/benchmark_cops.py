"""The COPS models, judged at 1e-6.

build    seconds to build each model
optima   IPOPT's objectives against the reference figures
speed    a method's time against IPOPT's
tenfold  the method with ten times the variables, with its time and peak memory
"""

import csv
import json
import math
import os
import subprocess
import sys
import time
from argparse import Namespace
from pathlib import Path

from benchmarking import (
    ONE_THREAD,
    Row,
    cost_error,
    mean_ratio,
    parser_for,
    print_compilation,
    print_names,
)
from tabulate import tabulate

import adaptal

AGREEMENT = 1e-4
SAME_OBJECTIVE = {"rel_tol": AGREEMENT, "abs_tol": 1e-6}
ON_ONE_MESH = ("dirichlet", "henon", "lane_emden")
DOUBTFUL = ("SUSPECT", "do not use")

_SOLVE_ALONE = """
import json, resource, sys, time, adaptal
spec, method, limit = sys.argv[1:]
adaptal.solve(adaptal.load("cops:chain"), method)
started = time.perf_counter()
problem = adaptal.load(spec)
row = {"n": problem.n, "m": problem.m, "build": time.perf_counter() - started}
result = adaptal.solve(problem, method, tol=1e-6, time_limit=float(limit))
row |= {"solved": bool(result.success), "status": result.status.name}
row |= {key: result[key] for key in ("fun", "nit", "time")}
unit = 1 if sys.platform == "darwin" else 1024
print(json.dumps(row | {"MB": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit // 10**6}))
"""


def name_of(spec: str) -> str:
    return spec.removeprefix("cops:").partition("?")[0]


def chosen(set_name: str, settings: Namespace) -> list[str]:
    return [spec for spec in adaptal.problem_set(set_name) if name_of(spec) in settings.models]


def compared(specs: list[str], methods: list[str], part: str, settings: Namespace) -> list[Row]:
    folder = settings.out / "-".join([part, *(settings.models if settings.some else [])])
    limits = {"tol": 1e-6, "time_limit": settings.time_limit}
    return adaptal.compare(specs, methods, out=folder, jobs=settings.jobs, **limits).rows


def build(settings: Namespace) -> None:
    adaptal.load("cops:chain")  # The imports belong to no one model.
    lines = []
    for spec in chosen("cops", settings):
        started = time.perf_counter()
        problem = adaptal.load(spec)
        lines.append((name_of(spec), problem.n, problem.m, time.perf_counter() - started))
    print(tabulate(lines, ["model", "n", "m", "seconds"], floatfmt=".2f"))


def published_spec(row: Row, meshes: Path) -> str:
    name, sizes = row["model"], row["size_parameters"].replace(";", "&")
    if name in ON_ONE_MESH:
        sizes += f"&mesh={meshes / name}"
    elif sizes.startswith("mesh="):
        sizes = f"mesh={meshes / name}_{sizes.removeprefix('mesh=')}"
    return f"cops:{name}?{sizes}"


def listed_optima(settings: Namespace) -> dict[str, list[Row]]:
    """For each model, the trusted rows of the first size that the table lists."""
    path, meshes = settings.reference / "cops.csv", settings.reference / "cops-meshes"
    if not path.is_file():
        sys.exit(f"{path} does not exist; --reference names the folder of reference figures")
    first: dict[str, str] = {}
    listed: dict[str, list[Row]] = {}
    with path.open(newline="", encoding="utf-8") as file:
        for row in csv.DictReader(file):
            spec = published_spec(row, meshes)
            trusted = not any(mark in row["source"] for mark in DOUBTFUL)
            if row["model"] in settings.models and first.setdefault(row["model"], spec) == spec:
                listed.setdefault(spec, []).extend([row] * trusted)
    return listed


def optima(settings: Namespace) -> None:
    listed = listed_optima(settings)
    lines = []
    for run in compared(list(listed), ["ipopt"], "optima", settings):
        rows = listed[run["problem"]]
        nearest = min((float(row["objective"]) for row in rows), key=lambda f: cost_error(run, f))
        error = cost_error(run, nearest)
        if not run["solved"]:
            verdict = "not solved"
        elif error <= AGREEMENT:
            verdict = "agrees"
        else:
            verdict = "better" if (run["fun"] > nearest) == (rows[0]["sense"] == "max") else "worse"
        lines.append((name_of(run["problem"]), run.get("fun"), nearest, error, verdict))
    columns = ["model", "IPOPT", "listed", "relative error", ""]
    print(tabulate(lines, columns, floatfmt=("", ".7g", ".7g", ".0e")))
    print_names(f"Not within {AGREEMENT}", [line[0] for line in lines if line[-1] != "agrees"])


def speed(settings: Namespace) -> None:
    methods = [settings.method, "ipopt"]
    rows = compared(chosen("cops", settings), methods, "speed", settings)
    pairs = list(zip(rows[::2], rows[1::2], strict=True))
    fields = ("status", "fun", "nit", "time")
    lines = [
        [name_of(pair[0]["problem"]), *(row.get(field) for row in pair for field in fields)]
        for pair in pairs
    ]
    columns = ["model", *(label for method in methods for label in (method, *fields[1:]))]
    print(tabulate(lines, columns, floatfmt=("", *2 * ("", ".7g", "", ".3f"))))
    for method, own in zip(methods, zip(*pairs, strict=True), strict=True):
        print_names(f"{method} fails on", [name_of(r["problem"]) for r in own if not r["solved"]])
    both = [(a, b) for a, b in pairs if a["solved"] and b["solved"]]
    differ = [a for a, b in both if not math.isclose(a["fun"], b["fun"], **SAME_OBJECTIVE)]
    print_names("Objectives differ on", [name_of(row["problem"]) for row in differ])
    ratio = mean_ratio((a["time"], b["time"]) for a, b in both)
    print(f"Time over IPOPT's on the {len(both)} that both solve: {ratio:.2f}")
    print_compilation("cops:chain", settings.method, settings.cold)


def solved_alone(spec: str, settings: Namespace) -> Row:
    """In a process of its own, so that the peak memory is this model's."""
    command = [sys.executable, "-c", _SOLVE_ALONE, spec, settings.method, str(settings.time_limit)]
    patience = 2 * settings.time_limit + 300  # The limit leaves out compiling and building.
    try:
        printed = subprocess.check_output(command, env=os.environ | ONE_THREAD, timeout=patience)
    except subprocess.SubprocessError as error:
        return {"solved": False, "status": type(error).__name__, "time": math.nan}
    return json.loads(printed.splitlines()[-1])


def tenfold(settings: Namespace) -> None:
    rows = []
    for spec in chosen("cops-large", settings):
        rows.append({"model": spec.removeprefix("cops:")} | solved_alone(spec, settings))
        print(f"{spec}: {rows[-1]['status']} in {rows[-1]['time']:.1f} s", file=sys.stderr)
    columns = ["model", "n", "m", "build", "status", "fun", "nit", "time", "MB"]
    lines = [[row.get(column) for column in columns] for row in rows]
    print(tabulate(lines, columns, floatfmt=("", "", "", ".2f", "", ".7g", "", ".2f")))
    print_names("Not solved", [row["model"] for row in rows if not row["solved"]])


if __name__ == "__main__":
    parts = {part.__name__: part for part in (build, optima, speed, tenfold)}
    models = [name_of(spec) for spec in adaptal.problem_set("cops")]
    parser = parser_for(__doc__, "cops", time_limit=600)
    parser.add_argument("--parts", nargs="+", choices=parts, default=list(parts))
    parser.add_argument("--models", nargs="+", choices=models, default=models, metavar="MODEL")
    parser.add_argument("--jobs", type=int, default=1)
    arguments = parser.parse_args()
    arguments.some = arguments.models != models
    for name in arguments.parts:
        print(f"\n{name}")
        parts[name](arguments)
