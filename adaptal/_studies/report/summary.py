"""A study on one screen of a terminal."""

import textwrap
from collections import Counter

from tabulate import tabulate

from .families import Pair
from .findings import caveats, main_finding, notices
from .labels import one_line
from .outcome_tables import failure_reason
from .runs import ITERATIONS, TIME, Runs
from .tallies import UNCLEAR, CostTally, cost_tallies, ratio_text, solved_tally

_WIDTH = 79
_COLUMNS = ("method", "solved", "baseline", "p", "iterations", "time")
_KEY = (
    "Costs are ratios to the baseline's (95% interval); p tests the solved counts.\n"
    f"* marks a clear difference. Without it there is {UNCLEAR}."
)


def summary_text(runs: Runs) -> str:
    remarks = " ".join([_failures(runs), *caveats(runs)])
    table = _table(runs) + f"\n{_KEY}" * bool(runs.pairs)
    parts = [_wrapped(main_finding(runs)), table, _wrapped(remarks), *notices(runs)]
    return "\n\n".join(filter(None, parts))


def _table(runs: Runs) -> str:
    """A line for each method, and one more for each further baseline."""
    lines = []
    for method in runs.methods:
        rows = runs.of(method, runs.problems)
        own = [one_line(method), f"{sum(row['solved'] for row in rows)}/{len(rows)}"]
        compared = [_against(runs, pair) for pair in runs.pairs if pair[0] == method]
        lines += [own + cells for cells in compared or [[]]]
    columns = _COLUMNS if runs.pairs else _COLUMNS[:2]
    padded = [line + [""] * (len(columns) - len(line)) for line in lines]
    return tabulate(padded, columns, "simple", disable_numparse=True)


def _against(runs: Runs, pair: Pair) -> list[str]:
    solved, costs = solved_tally(runs, pair), cost_tallies(runs, pair)
    p = f"{solved.p:.2g}" + "*" * solved.clear
    return [one_line(pair[1]), p, _ratio(costs[ITERATIONS]), _ratio(costs[TIME])]


def _ratio(tally: CostTally) -> str:
    if tally.ratio is None:
        return "-"
    ends = "-".join(map(ratio_text, tally.interval or ()))
    return ratio_text(tally.ratio) + f" ({ends})" * bool(ends) + "*" * tally.clear


def _failures(runs: Runs) -> str:
    reasons = Counter(failure_reason(row) for row in runs.rows if not row["solved"])
    listed = ", ".join(f"{count} {reason}" for reason, count in reasons.most_common())
    return f"Failed runs: {listed}." if reasons else ""


def _wrapped(text: str) -> str:
    """The verdict stays on one line, where a search finds it."""
    glued = one_line(text).replace(UNCLEAR, UNCLEAR.replace(" ", "\0"))
    lines = textwrap.fill(glued, _WIDTH, break_long_words=False, break_on_hyphens=False)
    return lines.replace("\0", " ")
