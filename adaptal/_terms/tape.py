"""The instructions of all terms, linked to one table of indices and one of data."""

from typing import Any

import numpy as np

from .formula import Index, Routine, Term
from .machine import BLOCK, Op


class _Table:
    """Grows by columns, in which the places follow each other."""

    def __init__(self, dtype: type) -> None:
        self._parts: list[Any] = [np.empty(0, dtype)]
        self._dtype, self._size = dtype, 0

    def add(self, table: Any) -> Index:
        """Where each column begins."""
        starts = self._size + len(table) * np.arange(table.shape[1])
        self._parts.append(table.T.astype(self._dtype, order="C").ravel())
        self._size += table.size
        return starts

    def array(self) -> Any:
        return np.concatenate(self._parts)


class Tape:
    """`size` counts the quantities, after which their multipliers begin."""

    def __init__(self, terms: list[Term], size: int) -> None:
        self._indices, self._data = _Table(np.int32), _Table(np.float64)
        self._code, self._length, self._size = [np.empty((0, 4), np.intp)], 0, size
        self._inputs = [
            (self._indices.add(np.hstack((term.variables, term.rows))), self._data.add(term.data))
            for term in terms
        ]
        self._widths = [term.variables.shape[1] for term in terms]

    def link(self, term: int, routine: Routine, slots: Index) -> tuple[int, int, int, int]:
        """A run of the routine at all places, which adds its nonzeros into `slots`."""
        code = routine.code.copy()
        op, to, a, b = code.T
        indices, data = self._inputs[term]
        to *= BLOCK
        code[op > Op.OUTPUT, 2:] *= BLOCK
        gathers, loads, constants, outputs = (op == k for k in range(Op.GATHER, Op.OUTPUT + 1))
        a[gathers] = indices[a[gathers] + b[gathers] * self._widths[term]]
        b[gathers] *= self._size
        a[loads] = data[a[loads]]
        a[constants] = self._data.add(routine.constants[None])[a[constants]]
        a[outputs] = self._indices.add(slots)[a[outputs]]
        b[outputs] *= BLOCK
        self._code.append(code)
        self._length += len(code)
        return self._length - len(code), self._length, 0, len(slots)

    def arrays(self) -> tuple[Any, ...]:
        code = np.concatenate(self._code)
        registers = int(code[:, 1].max(initial=0)) // BLOCK + 1
        return code, self._indices.array(), self._data.array(), registers
