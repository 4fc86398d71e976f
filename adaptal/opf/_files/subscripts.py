"""Reading, assigning and deleting by MATLAB's subscripts, in matrices and cell arrays."""

import math

import numpy as np

from adaptal.opf._files.budget import Budget
from adaptal.opf._files.matrices import blank, is_cell
from adaptal.opf._files.scanner import ScriptError

Subscript = np.ndarray | None  # None is a bare colon


def positions(subscript: Subscript, extent: int, budget: Budget, grow: bool = False) -> np.ndarray:
    """The 0-based positions that a subscript picks among `extent`, or beyond it if `grow`."""
    budget.spend(extent if subscript is None else subscript.size)
    if subscript is None:
        return np.arange(extent)
    if subscript.size == 1 and 1 <= (number := subscript.item()) <= extent and number % 1 == 0:
        return np.array([int(number) - 1])  # the usual case in a loop, several times faster
    numbers = np.flatnonzero(subscript.T) + 1 if subscript.dtype == bool else subscript.ravel("F")
    if not ((numbers >= 1) & (numbers == np.floor(numbers))).all():
        raise ScriptError("a subscript must be a positive whole number")
    if (largest := numbers.max(initial=0)) > extent:
        if not grow:
            raise ScriptError(f"subscript {largest:g} is beyond the size {extent}")
        budget.spend(largest)
    return numbers.astype(int) - 1


def select(matrix: np.ndarray, subscripts: list[Subscript], budget: Budget) -> np.ndarray:
    """`matrix(rows, columns)` or `matrix(entries)`."""
    if len(subscripts) == 2:
        rows, columns = (positions(subscripts[k], matrix.shape[k], budget) for k in (0, 1))
        budget.spend(len(rows) * len(columns))
        return matrix[rows[:, None], columns]
    (subscript,) = subscripts
    picked = matrix.T.flat[positions(subscript, matrix.size, budget)]
    if subscript is None:
        return picked[:, None]
    shape = shape_of_found(subscript, len(picked)) if subscript.dtype == bool else subscript.shape
    if matrix.size != 1 and 1 in matrix.shape and 1 in shape:
        return picked[None] if len(matrix) == 1 else picked[:, None]
    return picked.reshape(shape, order="F")


def shape_of_found(mask: np.ndarray, count: int) -> tuple[int, int]:
    """The shape of `find(mask)`."""
    if mask.shape in ((0, 0), (1, 1)):
        return count, count
    return (1, count) if len(mask) == 1 else (count, 1)


def assign(
    matrix: np.ndarray, subscripts: list[Subscript], value: np.ndarray, budget: Budget
) -> np.ndarray:
    """`matrix(subscripts) = value`, in place where it fits, and else in a grown copy."""
    if is_cell(value) and not matrix.size:
        matrix = matrix.astype(object)
    if is_cell(matrix) != is_cell(value):
        raise ScriptError("cells and numbers do not mix; c{k} = ... sets the content of a cell")
    if matrix.dtype == bool and value.dtype != bool and ((value != 0) & (value != 1)).any():
        matrix = matrix.astype(float)  # As in Octave.
    if len(subscripts) == 1:
        return _assign_entries(matrix, subscripts[0], value, budget)
    extents = matrix.shape
    if extents == (0, 0):  # a colon takes its length from the value
        is_line = any(subscript is not None and subscript.size == 1 for subscript in subscripts)
        extents = (value.size, value.size) if is_line else value.shape
    rows, columns = (positions(subscripts[k], extents[k], budget, grow=True) for k in (0, 1))
    shape = (len(rows), len(columns))
    if value.size != 1:
        if [n for n in shape if n != 1] != [n for n in value.shape if n != 1]:
            raise ScriptError(f"cannot put values of size {value.shape} in places of size {shape}")
        value = value.reshape(shape)
    budget.spend(math.prod(shape))
    matrix = _grown(matrix, _reach(rows), _reach(columns), budget)
    matrix[rows[:, None], columns] = value
    return matrix


def _assign_entries(
    matrix: np.ndarray, subscript: Subscript, value: np.ndarray, budget: Budget
) -> np.ndarray:
    entries = positions(subscript, matrix.size, budget, grow=True)
    if value.size not in (1, len(entries)):
        raise ScriptError(f"cannot put {value.size} values in {len(entries)} places")
    if (length := _reach(entries)) > matrix.size:
        if len(matrix) == 1 or matrix.shape == (0, 0):
            matrix = _grown(matrix, 1, length, budget)
        elif matrix.shape[1] == 1 and (matrix.size or length == 1):
            matrix = _grown(matrix, length, 1, budget)
        else:
            raise ScriptError(f"one subscript cannot grow a matrix of size {matrix.shape}")
    if len(entries):
        matrix[entries % len(matrix), entries // len(matrix)] = value.ravel("F")
    return matrix


def _reach(places: np.ndarray) -> int:
    return int(places[0] if len(places) == 1 else places.max(initial=-1)) + 1


def _grown(matrix: np.ndarray, height: int, width: int, budget: Budget) -> np.ndarray:
    shape = max(height, matrix.shape[0]), max(width, matrix.shape[1])
    if shape == matrix.shape:
        return matrix
    budget.spend(math.prod(shape))
    grown = blank(shape, matrix.dtype)
    grown[: matrix.shape[0], : matrix.shape[1]] = matrix
    return grown


def delete(matrix: np.ndarray, subscripts: list[Subscript], budget: Budget) -> np.ndarray:
    """`matrix(rows, :) = []`, `matrix(:, columns) = []` or `vector(entries) = []`."""
    if len(subscripts) == 2 and any(subscript is None for subscript in subscripts):
        axis = 0 if subscripts[1] is None else 1
        subscript = subscripts[axis]
    elif len(subscripts) == 1 and subscripts[0] is not None and min(matrix.shape) <= 1:
        axis, subscript = int(len(matrix) == 1), subscripts[0]
    else:
        raise ScriptError("only whole rows or columns, or entries of a vector, can be deleted")
    budget.step(3)
    budget.spend(matrix.size + matrix.shape[axis])
    return np.delete(matrix, positions(subscript, matrix.shape[axis], budget), axis)
