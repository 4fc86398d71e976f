"""The columns of L grouped into panels: relaxed supernodes, each stored as one dense block."""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._core.jit import kernel
from .._core.matrices import Indices, Symmetric
from .elimination import Elimination, permuted, ranks

Offsets: TypeAlias = NDArray[np.int64]
# Unsigned, so that kernels index by them without a test for negative values.
Rows: TypeAlias = NDArray[np.uint32]

# Wide enough for BLAS to near its peak; the diagonal blocks are factorized without it.
WIDEST = 96
_LONG = 32


class Panels(NamedTuple):
    """Panel p has the columns from `first[p]` up to `first[p + 1]`, and is stored by rows."""

    first: Offsets
    row_starts: Offsets
    value_starts: Offsets
    rows: Rows
    """Ascending in each panel, whose own columns therefore come first."""
    owners: Indices
    """The panel of each column."""


def lay_out(pattern: Symmetric, elimination: Elimination) -> tuple[Indices, Panels, Offsets]:
    """An equivalent pivot order, its panels, and where each entry of the matrix lies in them."""
    order, parents, counts = elimination
    size = order.size
    widths, tops = np.ones(size, np.int32), np.arange(size, dtype=np.int32)
    subtrees, starts = np.ones(size, np.int32), np.empty(size, np.int32)
    _amalgamate(parents, counts, widths, tops, subtrees)
    _postorder(parents, widths, tops, subtrees, starts, np.empty_like(starts))
    moved = np.argsort(starts, kind="stable")
    heads = moved[tops[moved] == moved]
    widths = widths[heads]
    order = order[moved]
    return order, *with_rows(pattern, ranks(order), widths, widths + counts[heads])


def with_rows(
    pattern: Symmetric, rank: Indices, widths: Indices, heights: Indices
) -> tuple[Panels, Offsets]:
    """Panels of these sizes, and the entries' places, where row i gives the pivot `rank[i]`."""
    owners = np.repeat(np.arange(widths.size, dtype=np.int32), widths)
    areas, rows = widths * heights.astype(np.int64), np.empty(heights.sum(), np.uint32)
    panels = Panels(_offsets(widths), _offsets(heights), _offsets(areas), rows, owners)
    lower = permuted(pattern, rank, owners.size)
    places, filled = np.empty(lower[1].size, np.int64), np.zeros(widths.size, np.int64)
    _list_rows(*lower, panels, filled, places)
    return panels, places


def _offsets(lengths: Indices | Offsets) -> Offsets:
    return np.concatenate(([0], np.cumsum(lengths, dtype=np.int64)))


@kernel
def _amalgamate(
    parents: Indices, counts: Indices, widths: Indices, tops: Indices, subtrees: Indices
) -> None:
    """Join a panel to its parent's where the zeros that this stores cost less than its update.

    Else join it to a sibling with the same long column, as the rows of a dense Jacobian have.
    """
    last_full = np.full(parents.size, -1)
    for child in range(parents.size):
        parent = parents[child]
        if parent < 0:
            continue
        subtrees[parent] += subtrees[child]
        width = widths[child] + widths[parent]
        zeros = widths[child] * (widths[parent] + counts[parent] - counts[child])
        cost_of_zero = 4 + (width + counts[parent]) / 20
        if width <= WIDEST and zeros * cost_of_zero <= 20 + 0.25 * counts[child] * counts[child]:
            widths[parent], tops[child] = width, parent
        elif _LONG <= counts[child] == counts[parent] + 1:
            sibling, last_full[parent] = last_full[parent], child
            if sibling >= 0 and widths[sibling] + widths[child] <= min(WIDEST, counts[child]):
                widths[child], tops[sibling] = widths[child] + widths[sibling], child
                subtrees[child] += subtrees[sibling]


@kernel
def _postorder(
    parents: Indices,
    widths: Indices,
    tops: Indices,
    subtrees: Indices,
    starts: Indices,
    free_below: Indices,
) -> None:
    """Give each column its panel's last column and first place, just after its descendants'."""
    free_for_roots = parents.size
    for column in range(parents.size - 1, -1, -1):
        top = tops[column] = tops[tops[column]]
        if top != column:
            starts[column] = starts[top]
            continue
        if parents[column] < 0:
            end = free_for_roots
            free_for_roots -= subtrees[column]
        else:
            above = tops[parents[column]]
            end = free_below[above]
            free_below[above] -= subtrees[column]
        starts[column] = free_below[column] = end - widths[column]


@kernel
def _list_rows(
    indptr: Indices,
    indices: Indices,
    positions: Indices,
    panels: Panels,
    filled: Offsets,
    places: Offsets,
) -> None:
    """Append each row to the panels on the paths from its entries up to its own panel."""
    first, row_starts, value_starts, rows, owners = panels
    for row in range(owners.size):
        own = owners[row]
        rows[row_starts[own] + filled[own]] = row
        filled[own] += 1
        for k in range(indptr[row], indptr[row + 1]):
            panel = home = owners[indices[k]]
            while rows[row_starts[panel] + filled[panel] - 1] != row:
                rows[row_starts[panel] + filled[panel]] = row
                filled[panel] += 1
                panel = owners[rows[row_starts[panel] + first[panel + 1] - first[panel]]]
            above = (filled[home] - 1) * (first[home + 1] - first[home])
            places[positions[k]] = value_starts[home] + above + indices[k] - first[home]
