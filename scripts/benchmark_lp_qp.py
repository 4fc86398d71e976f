"""The Netlib LPs and the Maros–Mészáros QPs against their listed optima, to 1e-6.

The part `paper` counts the LPs on which Algencan's own test of the KKT conditions ends the run.
"""

import math
import sys
from argparse import Namespace
from pathlib import Path

import numpy as np
from benchmarking import Row, parser_for, print_compilation, print_names, reference_table

import adaptal

FOLDERS = {"lp": "netlib", "qp": "maros-meszaros", "paper": "netlib"}
PAPER_METHOD = "algencan?paper=true"
ACCURACY = 1e-6


def name_of(spec: str) -> str:
    return Path(spec.removesuffix(".gz")).stem


def listed_optimum(part: str, spec: str, listed: Row) -> float:
    """Netlib's values leave out the objective's constant, which e226 has; the QPs' include it."""
    if part == "qp":
        return float(listed["objective"])
    problem = adaptal.load(spec)
    return float(listed["objective"]) + problem.objective(np.zeros(problem.n))


def error(row: Row, optimum: float) -> float:
    """Relative to max(1, |optimum|); inf for a run that the judge refused."""
    return abs(row["fun"] - optimum) / max(1, abs(optimum)) if row["solved"] else math.inf


def benchmark(part: str, settings: Namespace) -> None:
    folder, most = settings.reference / FOLDERS[part], settings.max_size
    listed = reference_table(folder / "optima.csv")
    size = {name: max(int(row["rows"]), int(row["cols"])) for name, row in listed.items()}
    specs = [
        spec for spec in adaptal.problem_set(folder) if size[name_of(spec)] <= (most or np.inf)
    ]
    if not specs:
        sys.exit(f"every problem in {folder} has more than {most} rows or columns")
    method = PAPER_METHOD if part == "paper" else settings.method
    title = part + f"-up-to-{most}" * bool(most)
    rows = adaptal.compare(
        specs,
        [method],
        out=settings.out / title,
        jobs=settings.jobs,
        time_limit=settings.time_limit,
    ).rows
    rows = sorted(rows, key=lambda row: row["problem"])
    print(f"\n{title}: {len(specs)} problems, {settings.time_limit:g} s each")
    errors = {
        name: error(row, listed_optimum(part, row["problem"], listed[name]))
        for row in rows
        for name in [name_of(row["problem"])]
    }
    if part == "paper":
        print(f"{method} ends optimal on {sum(row['status'] == 'optimal' for row in rows)}")
    print(f"{method} reaches the listed optimum on {sum(e <= ACCURACY for e in errors.values())}")
    off = [f"{name}({e:.0e})" for name, e in errors.items() if ACCURACY < e < math.inf]
    print_names("  solved, with another objective", off)
    unsolved = [f"{name_of(row['problem'])}({row['status']})" for row in rows if not row["solved"]]
    print_names("  not solved", unsolved)
    print(f"Time: {sum(row['time'] or 0 for row in rows):.1f} s in all")


if __name__ == "__main__":
    parser = parser_for(__doc__, "lp-qp", time_limit=60)
    parser.add_argument("--parts", nargs="+", choices=FOLDERS, default=list(FOLDERS))
    parser.add_argument("--max-size", type=int, metavar="N", help="the most rows, and columns")
    parser.add_argument("--jobs", type=int, default=1)
    arguments = parser.parse_args()
    for chosen in arguments.parts:
        benchmark(chosen, arguments)
    afiro = arguments.reference / "netlib" / "afiro.mps.gz"
    print_compilation(str(afiro), arguments.method, arguments.cold)
