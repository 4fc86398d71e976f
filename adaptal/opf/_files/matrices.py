"""MATLAB's values and operators.

Values are 2-D arrays of floats, booleans or objects (cell arrays), sparse matrices, str and dicts
(structs). None is a reading of the clock, on which no case can depend.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from adaptal.opf._files.budget import COST_OF_STEP, Budget
from adaptal.opf._files.expressions import MAX_DEPTH
from adaptal.opf._files.scanner import ScriptError

_OPERATORS: dict[str, Callable] = {
    "+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "^": np.power,
    "<": np.less, "<=": np.less_equal, ">": np.greater, ">=": np.greater_equal,
    "==": np.equal, "~=": np.not_equal, "!=": np.not_equal,
    "&": lambda a, b: as_logical(a) & as_logical(b),
    "|": lambda a, b: as_logical(a) | as_logical(b),
}  # fmt: skip
_PRODUCTS_PER_NUMBER = 20  # the terms of a matrix product are fast and take no memory


def is_cell(value: Any) -> bool:
    return isinstance(value, np.ndarray) and value.dtype.kind == "O"


def as_array(value: Any) -> np.ndarray:
    if not isinstance(value, np.ndarray):
        raise ScriptError(f"expected numbers or a cell array, not {_describe(value)}")
    return value


def as_matrix(value: Any) -> np.ndarray:
    if not isinstance(value, np.ndarray) or value.dtype.kind == "O":
        raise ScriptError(f"expected numbers, not {_describe(value)}")
    return value


def as_logical(matrix: np.ndarray) -> np.ndarray:
    return matrix.astype(bool, copy=False)


def _describe(value: Any) -> str:
    kinds = {str: "text", dict: "a struct", np.ndarray: "a cell array", type(None): "a time"}
    return kinds.get(type(value), "a sparse matrix")


def from_numbers(numbers: Any) -> np.ndarray:
    matrix = np.atleast_2d(numbers)
    return matrix if matrix.dtype == bool else matrix.astype(float, copy=False)


def cell_of(rows: list[list]) -> np.ndarray:
    cell = np.empty((len(rows), len(rows[0]) if rows else 0), object)
    for i, row in enumerate(rows):
        for j, item in enumerate(row):
            cell[i, j] = item
    return cell


def blank(shape: tuple[int, ...], dtype: np.dtype) -> np.ndarray:
    """What MATLAB fills new places with: 0, false, or [] in a cell array."""
    filled = np.zeros(shape, dtype)
    if is_cell(filled):
        filled.fill(np.zeros((0, 0)))
    return filled


def copy_value(value: Any, budget: Budget, depth: int = 0) -> Any:
    """MATLAB assigns by value."""
    if depth > MAX_DEPTH:
        raise ScriptError(f"nested more than {MAX_DEPTH} deep")
    budget.spend(
        COST_OF_STEP + (len(value) if isinstance(value, str) else getattr(value, "size", 0))
    )
    if isinstance(value, dict):
        return {name: copy_value(item, budget, depth + 1) for name, item in value.items()}
    if is_cell(value):
        budget.spend(COST_OF_STEP * len(value))
        rows = [[copy_value(item, budget, depth + 1) for item in row] for row in value]
        return cell_of(rows).reshape(value.shape)
    return value if isinstance(value, str | None) else value.copy()


def operate(symbol: str, left: np.ndarray, right: np.ndarray, budget: Budget) -> np.ndarray:
    if symbol == "*" and left.size != 1 and right.size != 1:
        return _product(left, right, budget)
    if (symbol == "/" and right.size != 1) or (symbol == "^" and (left.size, right.size) != (1, 1)):
        raise ScriptError(f"'{symbol}' on matrices is not read; '.{symbol}' works entry by entry")
    return entrywise(_OPERATORS[symbol.lstrip(".")], left, right, budget)


def _product(left: np.ndarray, right: np.ndarray, budget: Budget) -> np.ndarray:
    (height, inner), width = left.shape, right.shape[1]
    if inner != len(right):
        raise ScriptError(
            f"the sizes {left.shape} and {right.shape} do not agree for '*'; "
            "'.*' works entry by entry"
        )
    budget.spend(left.size + right.size + height * width * (1 + inner / _PRODUCTS_PER_NUMBER))
    # Not by BLAS, whose kernels raise the invalid flag for harmless infinities.
    product = np.einsum("ij,jk", left.astype(float), right.astype(float))
    if np.isnan(product).any() and not (np.isnan(left).any() or np.isnan(right).any()):
        raise FloatingPointError
    return product


def entrywise(
    function: Callable, left: np.ndarray, right: np.ndarray, budget: Budget
) -> np.ndarray:
    pairs = list(zip(left.shape, right.shape, strict=True))
    if any(m != n and 1 not in (m, n) for m, n in pairs):
        raise ScriptError(f"the sizes {left.shape} and {right.shape} do not agree")
    budget.spend(math.prod([n if m == 1 else m for m, n in pairs]))
    return function(left.astype(float, copy=False), right.astype(float, copy=False))


def span(parts: list[np.ndarray], budget: Budget) -> np.ndarray:
    """The range `first:last` or `first:step:last`."""
    if any(part.size != 1 or not math.isfinite(part.item()) for part in parts):
        raise ScriptError("a range needs single finite numbers")
    first, *middle, last = (float(part.item()) for part in parts)
    step = middle[0] if middle else 1.0
    count = max((last - first) / step + 1 + 1e-10, 0) if step else 0
    budget.spend(count)
    numbers = first + step * np.arange(int(count), dtype=float)[None]
    return (np.minimum if step > 0 else np.maximum)(numbers, last, out=numbers)


def join(blocks: list[np.ndarray], axis: int, budget: Budget) -> np.ndarray:
    """`[a; b]` (axis 0) or `[a, b]`. Empty blocks count for the type but need not fit."""
    kinds = {block.dtype.kind for block in blocks}
    dtype = object if "O" in kinds else bool if kinds == {"b"} else float
    kept = [block for block in blocks if block.size]
    if dtype is object and not all(map(is_cell, kept)):
        raise ScriptError("a cell array is only joined with other cell arrays")
    kept = kept or [block for block in blocks if block.shape != (0, 0)]
    if len({block.shape[1 - axis] for block in kept}) == 1:
        budget.spend(sum(block.size or sum(block.shape) for block in kept))
        return np.concatenate(kept, axis, dtype=dtype)
    if any(block.size for block in kept):
        raise ScriptError(f"the parts differ in {'height' if axis else 'width'}")
    return np.zeros((0, 0), dtype)
