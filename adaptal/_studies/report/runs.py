"""The rows of a study, indexed by problem and method, and the measures of their cost."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ..._core.names import unknown_name
from .families import Pair, default_pairs

Row = Mapping[str, Any]


def number(row: Row, key: str) -> float | None:
    """The row's value if it is known and finite."""
    value = row.get(key)
    return float(value) if value is not None and math.isfinite(value) else None


@dataclass(frozen=True)
class Measure:
    """A cost by which methods are compared."""

    key: str
    label: str
    floor: float = 1.0  # A run can end at its start, and a ratio needs a positive cost.
    tie: float = 1.0  # Costs within this factor of each other count as equal.
    less: str = "fewer"

    def cost(self, row: Row) -> float | None:
        """Infinite for a failure; None for a solved run that did not report this measure."""
        if not row["solved"]:
            return math.inf
        value = number(row, self.key)
        return None if value is None else max(value, self.floor)


ITERATIONS = Measure("nit", "iterations")
TIME = Measure("time", "time", floor=1e-4, tie=1.1, less="less")
MEASURES = (
    ITERATIONS,
    Measure("nfev", "function evaluations"),
    Measure("njev", "gradient evaluations"),
    TIME,
)


class Runs:
    """The finished runs of problems × methods. A run without a row is missing, not failed."""

    def __init__(
        self,
        rows: Iterable[Row],
        problems: Sequence[str],
        methods: Sequence[str],
        pairs: Iterable[Sequence[str]] | None = None,
    ) -> None:
        self.problems = list(dict.fromkeys(problems))
        self.methods = list(dict.fromkeys(methods))
        chosen = default_pairs(self.methods) if pairs is None else map(self._pair, pairs)
        self.pairs = list(dict.fromkeys(chosen))
        given = {(row["problem"], row["method"]): row for row in rows}
        self._rows = {
            (problem, method): given[problem, method]
            for problem in self.problems
            for method in self.methods
            if (problem, method) in given
        }
        self.rows = list(self._rows.values())
        self.missing = len(self.problems) * len(self.methods) - len(self.rows)
        # The problems that some method solved: the only ones that the steering paper counts.
        self.solvable = list(dict.fromkeys(row["problem"] for row in self.rows if row["solved"]))
        # Such methods give a reason for stopping, and their papers have tables of their own.
        self.has_outer_iterations = any(row.get("stop_reason") for row in self.rows)

    def of(self, method: str, problems: Iterable[str]) -> list[Row]:
        """The method's finished runs on these problems."""
        return [rows[0] for rows in self.side_by_side([method], problems)]

    def side_by_side(self, methods: Sequence[str], problems: Iterable[str]) -> list[list[Row]]:
        """A row of each method, for each of the problems that all of them have finished."""
        return [
            [self._rows[problem, method] for method in methods]
            for problem in problems
            if all((problem, method) in self._rows for method in methods)
        ]

    def _pair(self, names: Sequence[str]) -> Pair:
        if isinstance(names, str) or len(names) != 2:
            raise ValueError(f"a pair is two methods, got {names!r}")
        labels = {label.lower(): label for label in self.methods}
        for name in names:
            if name.lower() not in labels:
                raise unknown_name("method in this study", name, self.methods)
        method, baseline = (labels[name.lower()] for name in names)
        if method == baseline:
            raise ValueError(f"a pair is two different methods, got {method!r} twice")
        return method, baseline
