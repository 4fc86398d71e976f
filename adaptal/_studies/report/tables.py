"""Which tables a report has, and the findings that head it."""

from collections.abc import Callable

from . import outcome_tables, pair_tables, quality_tables, range_tables
from .formats import Table
from .runs import Runs

# A function listed here reaches every format and the page. None means that it does not apply.
TABLES: tuple[Callable[[Runs], Table | None], ...] = (
    outcome_tables.outcomes,
    outcome_tables.solvable_outcomes,
    pair_tables.pairwise,
    outcome_tables.own_verdicts,
    outcome_tables.stop_reasons,
    outcome_tables.iteration_counts,
    range_tables.penalties,
    quality_tables.feasible_points,
    quality_tables.best_objectives,
    range_tables.penalty_weights,
    range_tables.multiplier_norms,
    outcome_tables.disagreements,
    pair_tables.different_objectives,
    pair_tables.factor_values,
    outcome_tables.all_runs,
)


def study_tables(runs: Runs) -> list[Table]:
    return [table for build in TABLES if (table := build(runs)) is not None]


def unfinished_notice(runs: Runs) -> str:
    return (
        f"The study is unfinished: {runs.missing} of {runs.missing + len(runs.rows)} runs are "
        "missing. They do not count as failures."
    )


def findings(runs: Runs) -> list[str]:
    lines = [f"Problems solved by some method: {len(runs.solvable)} of {len(runs.problems)}."]
    lines += [pair_tables.verdict(runs, pair) for pair in runs.pairs]
    if disputed := outcome_tables.disputed_runs(runs):
        lines.append(f"Runs on which the method and the judge disagree: {len(disputed)}.")
    objectives = pair_tables.different_objectives(runs)
    if objectives and objectives.rows:
        lines.append(f"{objectives.title}: {len(objectives.rows)}.")
    return lines
