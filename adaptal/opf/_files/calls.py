"""One call of a MATLAB function: its arguments, checked as the function asks for them."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from adaptal.opf._files.budget import COST_OF_STEP, Budget
from adaptal.opf._files.matrices import as_array, as_matrix, is_cell
from adaptal.opf._files.scanner import ScriptError


class Function(NamedTuple):
    """`compute` returns a value, or a tuple of all the outputs."""

    compute: Callable[["Call"], Any]
    fewest: int = 1
    most: int = 1
    options: tuple[str, ...] = ()  # words that may follow the arguments


class Call:
    def __init__(
        self, name: str, function: Function, values: list, outputs: int, budget: Budget
    ) -> None:
        self.name = name
        self.values = list(values)
        self.outputs = outputs
        self.budget = budget
        self.options: set[str] = set()
        while self.values and isinstance(last := self.values[-1], str) and last in function.options:
            self.options.add(self.values.pop())
        if not function.fewest <= len(self.values) <= function.most:
            raise self.refusal()

    def refusal(self) -> ScriptError:
        return ScriptError(f"{self.name} is not read with these arguments")

    def has(self, k: int) -> bool:
        return k < len(self.values)

    def array(self, k: int) -> np.ndarray:
        array = as_array(self.values[k])
        self.budget.spend(array.size or sum(array.shape))  # sum(zeros(0, n)) has n entries
        return array

    def matrix(self, k: int) -> np.ndarray:
        return as_matrix(self.array(k))

    def number(self, k: int) -> float:
        if self.matrix(k).size != 1:
            raise self.refusal()
        return float(self.values[k].item())

    def count(self, k: int) -> int:
        if not (number := self.number(k)).is_integer() or number < 0:
            raise self.refusal()
        return int(number)

    def text(self, k: int) -> str:
        if not isinstance(self.values[k], str):
            raise self.refusal()
        return self.values[k]

    def texts(self, k: int) -> np.ndarray:
        """Text or a cell array of text, as a cell array."""
        cell = self.array(k) if is_cell(self.values[k]) else np.array([[self.text(k)]], object)
        self.budget.spend(COST_OF_STEP * cell.size)
        if not all(isinstance(item, str) for item in cell.flat):
            raise self.refusal()
        self.budget.spend(sum(map(len, cell.flat)))
        return cell

    def axis(self, k: int) -> int:
        """The dimension that argument `k` names, or else the first argument's first long one."""
        if not self.has(k):
            height, width = as_array(self.values[0]).shape
            return int(height == 1 and width != 1)
        if self.number(k) not in (1, 2):
            raise self.refusal()
        return self.count(k) - 1

    def shape(self, first: int) -> tuple[int, int]:
        """The size that the arguments from `first` on give: none, `n`, `m, n` or `[m n]`."""
        parts = [self.matrix(k).ravel() for k in range(first, len(self.values))]
        sizes = [float(size) for part in parts for size in part[:3]] if parts else [1.0]
        is_plain = len(sizes) in (1, 2) and all(part.size for part in parts)
        if not is_plain or not all(size.is_integer() for size in sizes):
            raise ScriptError("a size must be one or two whole numbers")
        height, width = max(int(sizes[0]), 0), max(int(sizes[-1]), 0)
        self.budget.spend(max(height, width))
        return height, width
