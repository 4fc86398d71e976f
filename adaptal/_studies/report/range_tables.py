"""Tables that count runs by the size of their final penalty or multipliers."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from .formats import Formula, Table, with_powers
from .runs import Row, Runs, number

_SMALLEST_DECADE = 6
_MOST_METHOD_COLUMNS = 7
# The exponents at which ranges end. Safeguarded methods give up above ρ = 1e20.
_WEIGHT_ENDS = range(0, 21, 2)
_NORM_ENDS = (*range(9), 12, 16)


def penalties(runs: Runs) -> Table | None:
    """Table 2 of the steering paper."""
    counts = _counts(runs, runs.solvable, lambda row: number(row, "penalty"), _decade)
    if not counts:
        return None
    first = min(0, *(min(decades) for decades in counts.values()))
    labels = {decade: _decade_label(decade) for decade in range(first, _SMALLEST_DECADE + 2)}
    return Table(
        "penalties",
        "Final penalty parameters",
        "The number of runs, solved or not, that ended with the penalty parameter in each range, "
        "on the problems that some method solved. A small value is a heavy penalty.",
        *_grid("final penalty", labels, counts),
    )


def penalty_weights(runs: Runs) -> Table | None:
    """Figures 1 and 3 of the general-class paper."""

    def weight(row: Row) -> float | None:
        penalty = number(row, "penalty")
        return 1 / penalty if penalty else None

    grid = _distribution(runs, "final rho", weight, _WEIGHT_ENDS)
    caption = (
        "The number of runs, solved or not, that ended with rho = 1 / penalty in each range, on "
        "all problems. A large value is a heavy penalty."
    )
    title, telling = "Final penalty weights", runs.has_outer_iterations
    return grid and Table("penalty-weights", title, caption, *grid, telling=telling)


def multiplier_norms(runs: Runs) -> Table | None:
    """Figures 5 and 6 of the general-class paper."""

    def norm(row: Row) -> float | None:
        return number(row, "multiplier_norm") if row["solved"] else None

    grid = _distribution(runs, "multiplier norm", norm, _NORM_ENDS)
    caption = "The number of solved runs whose largest multiplier, in size, is in each range."
    title, telling = "Final multiplier norms", runs.has_outer_iterations
    return grid and Table("multiplier-norms", title, caption, *grid, telling=telling)


def _distribution(
    runs: Runs, heading: str, value: Callable[[Row], float | None], ends: Sequence[int]
) -> tuple[list[Any], list[list[Any]]] | None:
    """The ranges up to 10^end for each of `ends`, and one beyond, as far as any is in use."""
    limits = [float(f"1e{end}") for end in ends]
    counts = _counts(runs, runs.problems, value, lambda size: bisect_left(limits, size))
    if not counts:
        return None
    last = max(max(ranges) for ranges in counts.values())
    return _grid(heading, {index: _label(ends, index) for index in range(last + 1)}, counts)


def _counts(
    runs: Runs,
    problems: Sequence[str],
    value: Callable[[Row], float | None],
    range_of: Callable[[float], int],
) -> dict[str, Counter[int]]:
    """The runs in each range, for each method that reports the value."""
    counts = {}
    for method in runs.methods:
        values = map(value, runs.of(method, problems))
        # Repeated multiplication leaves a power of ten a rounding error outside its range.
        if rounded := [float(f"{size:.12g}") for size in values if size is not None]:
            counts[method] = Counter(map(range_of, rounded))
    return counts


def _grid(
    heading: str, labels: Mapping[int, Formula], counts: Mapping[str, Counter[int]]
) -> tuple[list[Any], list[list[Any]]]:
    """The header and the lines: a column for each method, or a line if there are many."""
    grid: list[list[Any]] = [[heading, *counts]]
    grid += [[label, *(ranges[key] for ranges in counts.values())] for key, label in labels.items()]
    if len(counts) > _MOST_METHOD_COLUMNS:
        grid[0][0] = "method"
        grid = [list(column) for column in zip(*grid, strict=True)]
    return grid[0], grid[1:]


def _decade(penalty: float) -> int:
    """k for [10⁻ᵏ, 10¹⁻ᵏ), with 0 for exactly 1, −1 for more, and one last k for the rest."""
    if penalty > 1:
        return -1
    return sum(penalty < float(f"1e-{k}") for k in range(_SMALLEST_DECADE + 1))


def _decade_label(decade: int) -> Formula:
    if decade <= 0:
        return with_powers("{}" if decade == 0 else "> {}", 0)
    if decade > _SMALLEST_DECADE:
        return with_powers("(0, {})", 1 - decade)
    return with_powers("[{}, {})", -decade, 1 - decade)


def _label(ends: Sequence[int], index: int) -> Formula:
    if index == 0:
        return with_powers("[0, {}]", ends[0])
    if index == len(ends):
        return with_powers("> {}", ends[-1])
    return with_powers("({}, {}]", ends[index - 1], ends[index])
