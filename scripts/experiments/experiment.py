"""What the experiments share: their command line, and one stored study for each part."""

import argparse
from collections.abc import Sequence
from pathlib import Path
from statistics import geometric_mean
from typing import Any

import adaptal


class Experiment:
    """The same command resumes. `--quick` keeps a few problems of each set, to check the script."""

    def __init__(self, name: str, description: str | None) -> None:
        parser = argparse.ArgumentParser(description=description)
        parser.add_argument("--out", type=Path, help="resumed if it exists")
        parser.add_argument("--quick", action="store_true", help="a few problems, and no figures")
        parser.add_argument("--jobs", type=int, help="worker processes (default: one a core)")
        parser.add_argument("--time-factor", type=float, default=1, help="multiplies the limits")
        parser.add_argument("--parts", nargs="+", help="only the studies with these names")
        self._arguments = parser.parse_args()
        self.quick = self._arguments.quick
        self.out = self._arguments.out or Path("results", name + "-quick" * self.quick)

    def wants(self, part: str) -> bool:
        return self._arguments.parts is None or part in self._arguments.parts

    def study(
        self,
        part: str,
        problems: str | Sequence[str],
        methods: Sequence[str],
        time_limit: float,
        **settings: Any,
    ) -> adaptal.Study:
        specs = adaptal.problem_set(problems) if isinstance(problems, str) else list(problems)
        return adaptal.compare(
            specs[:2] if self.quick else specs,
            methods,
            out=self.out / part,
            jobs=1 if self.quick else self._arguments.jobs,
            time_limit=min(time_limit, 0.2)
            if self.quick
            else time_limit * self._arguments.time_factor,
            progress=not self.quick,
            **settings,
        )

    def report(self, study: adaptal.Study, pairs: Sequence[tuple[str, str]] | None = None) -> None:
        print(study.summary(pairs=pairs))
        if not self.quick:
            print(study.report(pairs=pairs))


def versus(study: adaptal.Study, method: str, baseline: str, field: str = "nit") -> list[Any]:
    """How many each solved, and the geometric mean ratio of `field` where both did."""
    ours, theirs = (
        {
            row["problem"]: max(row[field], 1)
            for row in study.rows
            if row["method"] == name and row["solved"]
        }
        for name in (method, baseline)
    )
    ratios = [ours[problem] / theirs[problem] for problem in ours.keys() & theirs.keys()]
    return [len(ours), len(theirs), round(geometric_mean(ratios), 2) if ratios else None]
