"""f and c as sums of terms, with their derivatives on fixed sparse patterns."""

from typing import Any

import numpy as np

from .._core.matrices import Sparse, Symmetric, Vector, row_pointers
from .chain import Pattern, depths, recipes
from .formula import Index, Routine, Term
from .machine import Op, evaluate, packed
from .tape import Tape

_NOTHING = np.empty(0)


class TermFunctions:
    """The terms' variables and rows are quantities, as `machine` numbers them."""

    def __init__(self, n: int, sums: int, m: int, terms: list[Term]) -> None:
        top, size = n + sums, n + sums + 1 + m
        terms, stages = _in_order([term for term in terms if term.rows.size], n, top)
        tape = Tape(terms, size)
        values = _runs([tape.link(k, term.value, term.rows) for k, term in enumerate(terms)])

        entries = [(t.rows[:, t.slopes.rows], t.variables[:, t.slopes.columns]) for t in terms]
        partial, slots = _pattern([*entries, (np.full(n, top), np.arange(n))], size)
        slopes = _runs([tape.link(k, term.slopes, slots[k]) for k, term in enumerate(terms)])

        entries = [(t.variables[:, t.bends.rows], t.variables[:, t.bends.columns]) for t in terms]
        bends, slots = _pattern([(np.maximum(*pair), np.minimum(*pair)) for pair in entries], top)
        before = partial[1].size if sums else 0
        total = before + bends[1].size
        second = _runs(
            [
                tape.link(k, *_doubled(term.bends, before + slots[k], np.equal(*entries[k]), total))
                for k, term in enumerate(terms)
            ]
        )

        feeds = np.array([term.rows.min() < top for term in terms], bool)
        reads = np.array([term.variables.max(initial=0) >= n for term in terms], bool)
        staged, none = np.column_stack((values[stages[:, 0], :2], stages[:, 1:])), _runs([])
        inner = staged[feeds[stages[:, 0]]]
        runs = staged, none, none, inner, slopes, none, inner, slopes[feeds | reads], second
        chain = recipes(n, top, partial, bends) if sums else (none,) * 6
        (code, indices, self._data, registers), self._n = tape.arrays(), n
        sizes = sums, m, registers, 0, partial[1].size, total
        self._program = packed(
            sizes, code, indices, *(partial if sums else (none, none)), *chain, *runs
        )
        self._jacobian = _rows_of(chain[4:] if sums else partial, top + 1, size)
        self._hessian = _rows_of(chain[4:], size + sums, size + top) if sums else bends

    def values(self, x: Vector) -> tuple[float, Vector]:
        both = evaluate(0, x, _NOTHING, 0.0, self._program, self._data)
        return both.item(0), both[1:]

    def derivatives(self, x: Vector) -> tuple[Vector, Sparse]:
        both, n = evaluate(1, x, _NOTHING, 0.0, self._program, self._data), self._n
        return both[:n], Sparse(*self._jacobian, both[n:], n)

    def hessian(self, x: Vector, y: Vector, weight: float) -> Symmetric:
        return Symmetric(
            *self._hessian, evaluate(2, x, y, float(weight), self._program, self._data)
        )


def _in_order(terms: list[Term], n: int, top: int) -> tuple[list[Term], Index]:
    """Their places sorted by depth, and the term, start and end of each stretch that can run."""
    if n == top:
        return terms, _runs([(k, 0, len(term.rows), 0) for k, term in enumerate(terms)])[:, :3]
    ordered, stages = [], [_runs([])]
    for k, (term, depth) in enumerate(zip(terms, depths(terms, n, top), strict=True)):
        order = np.argsort(depth, kind="stable")
        ordered.append(Term(*term[:3], term.variables[order], term.data[order], term.rows[order]))
        levels, starts = np.unique(depth[order], return_index=True)
        ends = np.append(starts[1:], depth.size)
        stages.append(np.column_stack((np.full(levels.size, k), starts, ends, levels)))
    table = np.vstack(stages)
    return ordered, table[np.argsort(table[:, 3], kind="stable"), :3]


def _runs(rows: list[Any]) -> Index:
    return np.array(rows, np.intp).reshape(-1, 4)


def _pattern(entries: list[tuple[Any, Any]], size: int) -> tuple[Pattern, list[Index]]:
    """Compressed rows that hold all the entries, and the slot of each entry in them."""
    # By columns the keys come in long sorted stretches, which a stable sort only merges.
    keys = [(rows * size + columns).T for rows, columns in entries]
    every = np.concatenate([np.empty(0, np.intp), *(part.ravel() for part in keys)])
    positions, _, slots = np.unique(every, return_index=True, return_inverse=True)
    parts = np.split(slots, np.cumsum([part.size for part in keys], dtype=np.intp))
    pattern = row_pointers(positions // size, size), (positions % size).astype(np.int32)
    return pattern, [part.reshape(key.shape).T for part, key in zip(parts, keys, strict=False)]


def _doubled(bends: Routine, slots: Index, same: Any, nowhere: int) -> tuple[Routine, Index]:
    """Where a formula gets one variable twice, both of its mixed derivatives meet the diagonal."""
    twice = same.any(axis=0) & (bends.rows != bends.columns)
    stores = np.flatnonzero(bends.code[:, 0] == Op.OUTPUT)
    stores = stores[twice[bends.code[stores, 2]]]
    again = bends.code[stores]
    extra = np.where(same[:, again[:, 2]], slots[:, again[:, 2]], nowhere)
    again[:, 2] = twice.size + np.arange(len(again))
    code = np.insert(bends.code, stores, again, axis=0)
    return bends._replace(code=code), np.hstack((slots, extra))


def _rows_of(pattern: tuple[Any, ...], first: int, last: int) -> Pattern:
    indptr, indices = pattern[0][first : last + 1], pattern[1]
    return (indptr - indptr[0]).astype(np.int32), indices[indptr[0] : indptr[-1]]
