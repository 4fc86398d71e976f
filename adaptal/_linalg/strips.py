"""The columns of L as leaves, which are stored singly, and strips of exactly four.

A leaf is a short column with only leaves below it in the elimination tree, such as a slack or the
row of an inequality. Strips that lack columns are padded with those of the identity.
"""

from typing import NamedTuple

import numpy as np

from .._core.jit import kernel
from .._core.matrices import Indices, Symmetric
from .elimination import Elimination, place_of, ranks
from .panels import Offsets, Panels, Rows, with_rows

WIDTH = 4  # That of a quad. The kernels that factorize are written out for it.
_LONGEST_LEAF = 4


class Strips(NamedTuple):
    """The leaves come first. A slot is a place in the pivot order, which counts the padding too."""

    leaves: int
    starts: Rows
    """Where the `rows` of each leaf and strip begin, with its own slots."""
    rows: Rows
    targets: Rows
    """The stored entries that the leaves update, one after another."""
    places: Rows
    """Where each entry of the matrix is stored."""
    slots: Rows
    """That of each row of the matrix."""


def lay_out(pattern: Symmetric, elimination: Elimination) -> tuple[Strips, int, Offsets]:
    """Also the number of stored entries, and the places of the padding's ones among them."""
    order, parents, counts = elimination
    size = order.size
    depths, widths, tops = (
        np.zeros(size, np.int32),
        np.ones(size, np.int32),
        np.arange(size, dtype=np.int32),
    )
    _group(parents, counts, depths, widths, tops)
    # In the matrix's own order, neighbours tend to be alike, and their loops predictable.
    pivot_of = ranks(order)
    leaves = pivot_of[depths[pivot_of] >= 0]
    leaves = leaves[np.argsort(depths[leaves], kind="stable")]
    heads = np.flatnonzero((depths < 0) & (tops == np.arange(size)))
    slots = np.empty(size, np.int32)
    slots[leaves], slots[heads] = (
        np.arange(leaves.size),
        leaves.size + WIDTH * np.arange(heads.size),
    )
    _seat(tops, slots)
    widths = np.repeat([1, WIDTH], [leaves.size, heads.size])
    below = counts[np.concatenate((leaves, heads))]
    by_row = slots[pivot_of]
    panels, places = with_rows(pattern, by_row, widths, widths + below)
    lengths = below[: leaves.size]
    targets = np.empty((lengths * (lengths + 1)).sum() // 2, np.uint32)
    _find_targets(panels, leaves.size, targets)
    starts, entries, own = (a.astype(np.uint32) for a in (panels.row_starts, places, by_row))
    strips = Strips(leaves.size, starts, panels.rows, targets, entries, own)
    return strips, int(panels.value_starts[-1]), _unused_diagonal(panels, slots)


def _unused_diagonal(panels: Panels, slots: Indices) -> Offsets:
    padding = np.flatnonzero(np.bincount(slots, minlength=panels.owners.size) == 0)
    strip = panels.owners[padding]
    return panels.value_starts[strip] + (WIDTH + 1) * (padding - panels.first[strip])


@kernel
def _group(
    parents: Indices, counts: Indices, depths: Indices, widths: Indices, tops: Indices
) -> None:
    """Give each leaf its depth and the others −1. Join those to their parents, first where free."""
    for child in range(parents.size):
        parent = parents[child]
        if counts[child] > _LONGEST_LEAF:
            depths[child] = -1
        if parent >= 0 and depths[parent] >= 0:
            depths[parent] = -1 if depths[child] < 0 else max(depths[parent], depths[child] + 1)
    for only_free in (True, False):
        for child in range(parents.size):
            parent = parents[child]
            if parent < 0 or depths[child] >= 0 or tops[child] != child:
                continue
            if only_free and counts[child] <= counts[parent]:
                continue
            while tops[parent] != parent:
                parent = tops[parent]
            if widths[child] + widths[parent] <= WIDTH:
                widths[parent], tops[child] = widths[parent] + widths[child], parent


@kernel
def _seat(tops: Indices, slots: Indices) -> None:
    """A top column holds its strip's first slot, and moves up as the others take their seats."""
    for column in range(tops.size):
        top = column
        while tops[top] != top:
            top = tops[top]
        slots[column] = slots[top]
        slots[top] += top != column


@kernel
def _find_targets(panels: Panels, leaves: int, targets: Rows) -> None:
    first, row_starts, value_starts, rows, owners = panels
    count = 0
    for leaf in range(leaves):
        for a in range(row_starts[leaf] + 1, row_starts[leaf + 1]):
            panel = owners[rows[a]]
            low = top = row_starts[panel]
            corner, width = (
                value_starts[panel] + rows[a] - first[panel],
                first[panel + 1] - first[panel],
            )
            for b in range(a, row_starts[leaf + 1]):
                low = place_of(rows[b], rows, low, row_starts[panel + 1] - 1)
                targets[count] = corner + (low - top) * width
                count += 1
