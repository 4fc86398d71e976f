"""Small MacMPEC problems against their listed objectives, beside IPOPT on the same reformulation.

A run counts if its last point is feasible to 1e-6 and its objective is the listed one, to 1e-4 of
max(1, |listed|), or better. A file that the reader refuses counts as a miss.
"""

from argparse import Namespace
from pathlib import Path

from benchmarking import Row, parser_for, print_names, reference_table

import adaptal

PEER = "ipopt"
ACCURACY, FEASIBILITY = 1e-4, 1e-6


def readable(specs: list[str]) -> list[str]:
    accepted = []
    for spec in specs:
        try:
            adaptal.load(spec)
        except ValueError as error:
            print(f"Refused: {error}")
        else:
            accepted.append(spec)
    return accepted


def shortfall(row: Row, listed: Row) -> float | None:
    """Positive where the run is worse than listed; None without a feasible point."""
    if row["violation"] is None or not row["violation"] <= FEASIBILITY:
        return None
    optimum, sign = float(listed["objective"]), -1 if listed["sense"] == "max" else 1
    return sign * (row["fun"] - optimum) / max(1, abs(optimum))


def summarize(method: str, rows: list[Row], listed: dict[str, Row]) -> None:
    matched, better, worse, infeasible, unconfirmed = [], [], [], [], []
    for row in sorted(rows, key=lambda row: row["problem"]):
        name = Path(row["problem"]).stem
        gap, status = shortfall(row, listed[name]), f"{name}({row['status']})"
        if gap is None:
            infeasible.append(status)
        elif gap > ACCURACY:
            worse.append(f"{name}({row['fun']:.6g} for {listed[name]['objective']})")
        else:
            (better if gap < -ACCURACY else matched).append(f"{name}({-gap:.0e})")
            if not row["solved"]:
                unconfirmed.append(status)
    print(f"\n{method}: {len(matched) + len(better)} of {len(listed)}")
    print(f"  the listed objective: {len(matched)}")
    print_names("  better", better)
    print_names("  counted, but not solved by the judge", unconfirmed)
    print_names("  feasible, but worse", worse)
    print_names("  not feasible", infeasible)
    print(f"  time: {sum(row['time'] or 0 for row in rows):.1f} s in all")


def benchmark(settings: Namespace) -> None:
    folder, methods = settings.reference / "macmpec", list(dict.fromkeys([settings.method, PEER]))
    listed = reference_table(folder / "optima.csv")
    specs = readable(adaptal.problem_set(folder))
    study = adaptal.compare(specs, methods, out=settings.out, time_limit=settings.time_limit)
    for method in methods:
        summarize(method, [row for row in study.rows if row["method"] == method], listed)


if __name__ == "__main__":
    benchmark(parser_for(__doc__, "macmpec", time_limit=10).parse_args())
