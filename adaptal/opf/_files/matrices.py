"""MATLAB's operators, functions and subscripts, on 2-D float or boolean arrays."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import sparse

from adaptal.opf._files.scanner import ScriptError

Subscript = np.ndarray | None  # None is a bare colon

_OPERATORS: dict[str, Callable] = {
    "+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "^": np.power,
    "<": np.less, "<=": np.less_equal, ">": np.greater, ">=": np.greater_equal,
    "==": np.equal, "~=": np.not_equal, "!=": np.not_equal,
    "&": np.logical_and, "&&": np.logical_and, "|": np.logical_or, "||": np.logical_or,
}  # fmt: skip
_OF_ONE_MATRIX: dict[str, Callable] = {
    "abs": np.abs, "sqrt": np.sqrt, "exp": np.exp, "log": np.log, "log10": np.log10,
    "sin": np.sin, "cos": np.cos, "tan": np.tan,
    "asin": np.arcsin, "acos": np.arccos, "atan": np.arctan,
    "floor": np.floor, "ceil": np.ceil, "round": lambda x: np.trunc(x + np.copysign(0.5, x)),
    "isinf": np.isinf, "isnan": np.isnan, "isempty": lambda x: x.size == 0,
    "numel": np.size, "length": lambda x: max(x.shape) if x.size else 0, "size": np.shape,
    "sum": lambda x: x.sum(axis=None if len(x) == 1 or x.shape == (0, 0) else 0),
    "find": lambda x: np.flatnonzero(x.T).reshape((1, -1) if len(x) == 1 else (-1, 1)) + 1,
}  # fmt: skip
FUNCTIONS = {*_OF_ONE_MATRIX, "zeros", "ones", "sparse", "min", "max"}


class Budget:
    """The numbers that a file's statements may still compute: a bound on time and memory."""

    def __init__(self, numbers: int) -> None:
        self._left: float = numbers

    def spend(self, numbers: float) -> None:
        self._left -= numbers
        if not self._left >= 0:
            raise ScriptError("the statements compute too many numbers for a file of this size")


def as_matrix(value: Any) -> np.ndarray:
    if not isinstance(value, np.ndarray):
        raise ScriptError("expected numbers, not text, a cell array, a struct or a sparse matrix")
    return value


def from_numbers(numbers: Any) -> np.ndarray:
    matrix = np.atleast_2d(numbers)
    return matrix if matrix.dtype == bool else matrix.astype(float, copy=False)


def operate(symbol: str, left: np.ndarray, right: np.ndarray, budget: Budget) -> np.ndarray:
    if (
        (symbol == "*" and left.size != 1 and right.size != 1)
        or (symbol == "/" and right.size != 1)
        or (symbol == "^" and (left.size, right.size) != (1, 1))
    ):
        raise ScriptError(f"'{symbol}' on matrices is not read; '.{symbol}' works entry by entry")
    return _entrywise(_OPERATORS[symbol.lstrip(".")], left, right, budget)


def _entrywise(
    function: Callable, left: np.ndarray, right: np.ndarray, budget: Budget
) -> np.ndarray:
    try:
        shape = np.broadcast_shapes(left.shape, right.shape)
    except ValueError:
        raise ScriptError(f"the sizes {left.shape} and {right.shape} do not agree") from None
    budget.spend(math.prod(shape))
    return function(left.astype(float, copy=False), right.astype(float, copy=False))


def span(parts: list[np.ndarray], budget: Budget) -> np.ndarray:
    """The range `first:last` or `first:step:last`."""
    if any(part.size != 1 or not np.isfinite(part).all() for part in parts):
        raise ScriptError("a range needs single finite numbers")
    first, *middle, last = (float(part.item()) for part in parts)
    step = middle[0] if middle else 1.0
    count = max((last - first) / step + 1 + 1e-10, 0) if step else 0
    budget.spend(count)
    return first + step * np.arange(int(count), dtype=float)[None]


def call(name: str, arguments: list[np.ndarray], budget: Budget) -> Any:
    count = len(arguments)
    budget.spend(sum(argument.size for argument in arguments))
    if name in _OF_ONE_MATRIX and count == 1:
        return from_numbers(_OF_ONE_MATRIX[name](arguments[0].astype(float)))
    if name == "size" and count == 2 and arguments[1].tolist() in ([[1]], [[2]]):
        return from_numbers(arguments[0].shape[int(arguments[1].item()) - 1])
    if name in ("min", "max") and count == 2:
        return _entrywise(np.fmin if name == "min" else np.fmax, arguments[0], arguments[1], budget)
    if name in ("zeros", "ones") and count in (1, 2):
        shape = _shape(arguments, budget)
        budget.spend(math.prod(shape))
        return np.full(shape, float(name == "ones"))
    if name == "sparse" and count == 1:
        return sparse.coo_array(arguments[0])
    if name == "sparse" and count == 2:
        return sparse.coo_array(_shape(arguments, budget))
    if name == "sparse" and count == 5:
        shape = _shape(arguments[3:], budget)
        rows, columns = (_positions(arguments[k], shape[k], budget) for k in (0, 1))
        if len(rows) == len(columns) == arguments[2].size:
            return sparse.coo_array((arguments[2].ravel("F"), (rows, columns)), shape=shape)
    raise ScriptError(f"{name} is not read with these arguments")


def _shape(arguments: list[np.ndarray], budget: Budget) -> tuple[int, int]:
    sizes = np.concatenate([argument.ravel() for argument in arguments])
    if len(sizes) not in (1, 2) or not (np.isfinite(sizes) & (sizes == abs(sizes.round()))).all():
        raise ScriptError("a size must be one or two whole numbers")
    budget.spend(sizes.max())
    return int(sizes[0]), int(sizes[-1])


def _positions(subscript: Subscript, extent: int, budget: Budget, grow: bool = False) -> np.ndarray:
    """The 0-based positions that a subscript picks among `extent`, or beyond it if `grow`."""
    budget.spend(extent if subscript is None else subscript.size)
    if subscript is None:
        return np.arange(extent)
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
        rows, columns = (_positions(subscripts[k], matrix.shape[k], budget) for k in (0, 1))
        budget.spend(len(rows) * len(columns))
        return matrix[np.ix_(rows, columns)]
    (subscript,) = subscripts
    picked = matrix.T.flat[_positions(subscript, matrix.size, budget)]
    if subscript is None:
        return picked[:, None]
    is_vector = matrix.size != 1 and 1 in matrix.shape
    if subscript.dtype == bool or (is_vector and 1 in subscript.shape):
        is_row = len(matrix if is_vector else subscript) == 1
        return picked[None] if is_row else picked[:, None]
    return picked.reshape(subscript.shape, order="F")


def assign(
    matrix: np.ndarray, subscripts: list[Subscript], value: np.ndarray, budget: Budget
) -> np.ndarray:
    """`matrix(subscripts) = value`, in place where it fits. Rows and columns grow with zeros."""
    if matrix.dtype == bool and value.dtype != bool:
        matrix = matrix.astype(float)
    if len(subscripts) == 1:
        entries = _positions(subscripts[0], matrix.size, budget)
        if value.size not in (1, len(entries)):
            raise ScriptError(f"cannot put {value.size} values in {len(entries)} places")
        matrix.T.flat[entries] = value.ravel("F")
        return matrix
    extents = value.shape if matrix.shape == (0, 0) else matrix.shape
    rows, columns = (_positions(subscripts[k], extents[k], budget, grow=True) for k in (0, 1))
    shape = (len(rows), len(columns))
    if value.size != 1:
        if [n for n in shape if n != 1] != [n for n in value.shape if n != 1]:
            raise ScriptError(f"cannot put values of size {value.shape} in places of size {shape}")
        value = value.reshape(shape)
    budget.spend(math.prod(shape))
    needed = np.maximum(matrix.shape, (rows.max(initial=-1) + 1, columns.max(initial=-1) + 1))
    if (needed > matrix.shape).any():
        budget.spend(needed.prod())
        matrix = np.pad(matrix, [(0, more) for more in needed - matrix.shape])
    matrix[np.ix_(rows, columns)] = value
    return matrix


def delete(matrix: np.ndarray, subscripts: list[Subscript], budget: Budget) -> np.ndarray:
    """`matrix(rows, :) = []` or `matrix(:, columns) = []`."""
    if len(subscripts) != 2 or all(subscript is not None for subscript in subscripts):
        raise ScriptError("only whole rows or columns can be deleted")
    axis = 0 if subscripts[1] is None else 1
    budget.spend(matrix.size + matrix.shape[axis])
    return np.delete(matrix, _positions(subscripts[axis], matrix.shape[axis], budget), axis)
