"""Which tables a report has."""

from collections.abc import Callable

from . import outcome_tables, pair_tables, quality_tables, range_tables
from .formats import Table
from .runs import Runs

# A function listed here reaches every format and the page. None means that it does not apply.
TABLES: tuple[Callable[[Runs], Table | None], ...] = (
    pair_tables.pairwise,
    outcome_tables.outcomes,
    outcome_tables.solvable_outcomes,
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
