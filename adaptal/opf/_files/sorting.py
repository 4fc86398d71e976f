"""MATLAB's functions that sort, and its operations on sets."""

from typing import Any

import numpy as np

from adaptal.opf._files.calls import Call, Function
from adaptal.opf._files.matrices import is_cell
from adaptal.opf._files.subscripts import positions

_COST_OF_SORTING = 8  # for each number
_SET_OPTIONS = ("rows", "stable", "sorted")


def _order(matrix: np.ndarray, axis: int, descending: bool) -> np.ndarray:
    """Equal entries keep their order in both directions, and NaN is the largest."""
    if not descending:
        return np.argsort(matrix, axis, kind="stable")
    return matrix.shape[axis] - 1 - np.flip(_order(np.flip(matrix, axis), axis, False), axis)


def _sort(call: Call) -> tuple:
    matrix, axis = call.matrix(0), call.axis(1)
    call.budget.spend(_COST_OF_SORTING * matrix.size)
    order = _order(matrix, axis, "descend" in call.options)
    return np.take_along_axis(matrix, order, axis), order + 1


def _sortrows(call: Call) -> tuple:
    matrix = call.matrix(0)
    keys = call.matrix(1).ravel("F") * 1.0 if call.has(1) else np.arange(1.0, matrix.shape[1] + 1)
    call.budget.spend(_COST_OF_SORTING * len(keys) * (len(matrix) + 20))
    columns = positions(abs(keys), matrix.shape[1], call.budget)
    order = np.arange(len(matrix))
    for column, key in zip(columns[::-1], keys[::-1], strict=True):
        order = order[_order(matrix[order, column], 0, key < 0)]
    return matrix[order], order[:, None] + 1


class _Members:
    """The members of all arguments, one a row. Equal ones share a label; NaN equals nothing."""

    def __init__(self, call: Call) -> None:
        matrices = [call.matrix(k) for k in range(len(call.values))]
        by_rows = "rows" in call.options
        parts = [matrix if by_rows else matrix.reshape(-1, 1, order="F") for matrix in matrices]
        if len({part.shape[1] for part in parts}) > 1 or not parts[0].shape[1]:
            raise call.refusal()
        self._call = call
        self._rows = rows = np.vstack(parts)
        call.budget.step(10)
        call.budget.spend(_COST_OF_SORTING * (len(rows) + 20) * rows.shape[1])
        order = np.lexsort(rows.T[::-1])
        is_new = np.ones(len(rows), bool)
        is_new[1:] = (rows[order[1:]] != rows[order[:-1]]).any(axis=1)
        self.labels = np.empty(len(rows), int)
        self.labels[order] = np.cumsum(is_new) - 1
        self.firsts = order[is_new]  # where each label first occurs
        self.split = len(parts[0])  # where the second argument's members begin
        self.is_row = [not by_rows and len(matrix) == 1 for matrix in matrices]

    def places_in_second(self) -> np.ndarray:
        """For each label, its first place in the second argument, counted from 1, or 0."""
        labels, places = np.unique(self.labels[self.split :], return_index=True)
        found = np.zeros(len(self.firsts), int)
        found[labels] = places + 1
        return found

    def ordered(self, places: np.ndarray) -> np.ndarray:
        return np.sort(places) if "stable" in self._call.options else places

    def at(self, places: np.ndarray, as_row: bool) -> np.ndarray:
        return self._rows[places].T if as_row else self._rows[places]


def _unique(call: Call) -> tuple:
    members = _Members(call)
    places = members.ordered(members.firsts)
    ranks = np.argsort(members.labels[places])[members.labels]
    return members.at(places, members.is_row[0]), places[:, None] + 1, ranks[:, None] + 1


def _union(call: Call) -> np.ndarray:
    members = _Members(call)
    return members.at(members.ordered(members.firsts), all(members.is_row))


def _intersect(call: Call) -> tuple:
    members = _Members(call)
    second = members.places_in_second()
    places = members.ordered(members.firsts[(members.firsts < members.split) & (second > 0)])
    common = members.at(places, all(members.is_row))
    return common, places[:, None] + 1, second[members.labels[places], None]


def _setdiff(call: Call) -> tuple:
    members = _Members(call)
    places = members.ordered(members.firsts[members.places_in_second() == 0])
    return members.at(places, members.is_row[0]), places[:, None] + 1


def _ismember(call: Call) -> tuple:
    places: Any
    if any(map(is_cell, call.values)) and not call.options:
        wanted, among = call.texts(0), call.texts(1).ravel("F")
        firsts = dict(zip(among[::-1], range(len(among), 0, -1), strict=True))
        places = np.reshape([firsts.get(text, 0) for text in wanted.flat], wanted.shape)
    else:
        members = _Members(call)
        places = members.places_in_second()[members.labels[: members.split]]
        shape = (members.split, 1) if call.options else call.values[0].shape
        places = places.reshape(shape, order="F")
    return places > 0, places


SORTING_FUNCTIONS = {
    "sort": Function(_sort, 1, 2, ("ascend", "descend")),
    "sortrows": Function(_sortrows, 1, 2),
    "unique": Function(_unique, 1, 1, _SET_OPTIONS),
    "union": Function(_union, 2, 2, _SET_OPTIONS),
    "intersect": Function(_intersect, 2, 2, _SET_OPTIONS),
    "setdiff": Function(_setdiff, 2, 2, _SET_OPTIONS),
    "ismember": Function(_ismember, 2, 2, ("rows",)),
}
