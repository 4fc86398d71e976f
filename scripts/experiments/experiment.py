"""What the experiments share: their command line, and one stored study for each part."""

import argparse
import os
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from statistics import geometric_mean
from typing import Any

from tabulate import tabulate

import adaptal


class Experiment:
    """The same command resumes. `--quick` keeps two problems of each set, to check the script."""

    def __init__(self, name: str, description: str | None, parts: Sequence[str]) -> None:
        parser = argparse.ArgumentParser(
            description=description, formatter_class=argparse.RawDescriptionHelpFormatter
        )
        add = parser.add_argument
        add("--out", type=Path, help=f"resumed if it exists (default: results/{name})")
        add("--parts", nargs="+", choices=parts, default=parts, help="only these studies")
        add("--quick", action="store_true", help="two problems of each set, and no figures")
        add("--jobs", type=int, help="worker processes (default: one for each core)")
        add("--every", type=int, default=1, metavar="K", help="only every Kth problem")
        add("--time-factor", type=float, default=1, help="multiplies the time limits")
        where = "the folder that holds netlib/ (default: $ADAPTAL_REFERENCE)"
        add("--reference", type=Path, default=os.environ.get("ADAPTAL_REFERENCE"), help=where)
        self._arguments = parser.parse_args()
        self.quick, self.reference = self._arguments.quick, self._arguments.reference
        self._out = self._arguments.out or Path("results", name + "-quick" * self.quick)

    def __iter__(self) -> Iterator[str]:
        for part in self._arguments.parts:
            print(f"\n## {part}", flush=True)
            yield part

    def study(
        self,
        part: str,
        problems: str | Path | list[str],
        methods: Sequence[str],
        seconds: float,
        loaded: Callable[[str], adaptal.Problem | str] = str,
        **more: Any,
    ) -> adaptal.Study:
        """`problems` is a set or a list of specs, which `loaded` may turn into other problems."""
        specs = problems if isinstance(problems, list) else adaptal.problem_set(problems)
        every = self._arguments.every
        specs = specs[every - 1 :: every]
        chosen, out = list(map(loaded, specs[:2] if self.quick else specs)), self._out / part
        if self.quick:
            return adaptal.compare(
                chosen, methods, out=out, jobs=1, time_limit=0.1, progress=False, **more
            )
        limit, jobs = seconds * self._arguments.time_factor, self._arguments.jobs
        return adaptal.compare(chosen, methods, out=out, jobs=jobs, time_limit=limit, **more)

    def report(self, study: adaptal.Study) -> None:
        if not self.quick:
            print("Tables and figures:", study.report())


def rows_of(study: adaptal.Study, method: str) -> dict[str, dict[str, Any]]:
    return {row["problem"]: row for row in study.rows if row["method"] == method}


def print_table(rows: list[dict[str, Any]]) -> None:
    print(tabulate(rows, "keys", "github", floatfmt=".2f"), end="\n\n", flush=True)


def print_pairs(rows: list[dict[str, Any]], pairs: Sequence[tuple[str, str]]) -> None:
    """How many problems each solved; where both did, who took fewer iterations, and the ratio."""
    table = []
    for method, baseline in pairs:
        ours, theirs = (
            {r["problem"]: max(r["nit"], 1) for r in rows if r["method"] == m and r["solved"]}
            for m in (method, baseline)
        )
        ratios = [ours[name] / theirs[name] for name in ours.keys() & theirs.keys()]
        table.append(
            {
                "method": method,
                "baseline": baseline,
                "solved": len(ours),
                "by baseline": len(theirs),
                "fewer iterations": sum(ratio < 1 for ratio in ratios),
                "more": sum(ratio > 1 for ratio in ratios),
                "ratio": geometric_mean(ratios) if ratios else None,
            }
        )
    print_table(table)


def as_published(rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """The steering paper counts an exit by (18) or by (19) as a success."""
    return [row | {"solved": row["status"] in ("optimal", "infeasible")} for row in rows]


def print_own_verdicts(study: adaptal.Study) -> None:
    """Counts as the papers make them, by each method's own test, beside the judge's."""
    table = []
    for method in study.methods:
        rows = rows_of(study, method).values()
        counts = {
            "own test met": sum(row["status"] == "optimal" for row in rows),
            "infeasible": sum(row["status"] == "infeasible" for row in rows),
            "solved by the judge": sum(row["solved"] for row in rows),
            "out of time": sum(row["status"] == "time_limit" for row in rows),
        }
        if found := [row["feasible_found"] for row in rows if "feasible_found" in row]:
            counts["feasible point found"] = sum(found)
        table.append({f"of {len(rows)}": method} | counts)
    print_table(table)
