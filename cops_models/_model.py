"""The small language in which the models are written.

Variables are NumPy arrays of positions in x, so slices, stacks and mesh tables select them.
A formula is a Python function of CasADi scalars. Its positional arguments are variables and its
keyword arguments data; they broadcast as in NumPy, and the formula applies at every place:

    model.equate(lambda a, b, rise: b - a - rise, x[:-1], x[1:], rise=np.diff(t))

`Whole(array)` hands the formula the last axis as one column. A formula may return a list or a
column, which adds a last axis to its rows.
"""

from collections.abc import Callable
from math import prod
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from adaptal import Problem
from adaptal._core.matrices import Vector

from ._assembly import AssembledFunctions
from ._terms import Argument, Expression, Formula, Index, Term, Whole, trace

if TYPE_CHECKING:
    from matplotlib.figure import Figure

__all__ = ["Expression", "Formula", "Index", "Model", "Whole"]

_OBJECTIVE = -1


class Model:
    """A nonlinear program under construction.

    `drawing`, if set, is called with a figure and the values of each block of variables by keyword.
    """

    def __init__(self, *, maximize: bool = False) -> None:
        self.drawing: Callable[..., None] | None = None
        self._maximize = maximize
        self._blocks: dict[str, Index] = {}
        self._x0, self._xl, self._xu, self._cl, self._cu = (np.empty(0) for _ in range(5))
        self._terms: list[Term] = []
        self._rows: list[Index] = []

    def variables(
        self,
        name: str,
        shape: int | tuple[int, ...],
        *,
        start: ArrayLike = 0.0,
        lower: ArrayLike = -np.inf,
        upper: ArrayLike = np.inf,
    ) -> Index:
        """A new block of variables; the shape () makes a single one."""
        if name in self._blocks:
            raise ValueError(f"the model already has variables called {name!r}")
        block = self._blocks[name] = _numbered(self._x0.size, shape)
        self._x0 = np.append(self._x0, np.broadcast_to(start, shape))
        self._xl = np.append(self._xl, np.broadcast_to(lower, shape))
        self._xu = np.append(self._xu, np.broadcast_to(upper, shape))
        return block

    def fix(self, variables: ArrayLike, value: ArrayLike) -> None:
        """Set both bounds and the start of some variables."""
        for array in (self._x0, self._xl, self._xu):
            array[np.asarray(variables)] = value

    def objective(self, formula: Formula, /, *variables: Argument, **data: Argument) -> None:
        """Add all values of the formula to the objective."""
        self.add(_OBJECTIVE, formula, *variables, **data)

    def equate(self, formula: Formula, /, *variables: Argument, **data: Argument) -> Index:
        """New rows formula = 0."""
        return self.between(0.0, 0.0, formula, *variables, **data)

    def between(
        self,
        lower: ArrayLike,
        upper: ArrayLike,
        formula: Formula,
        /,
        *variables: Argument,
        **data: Argument,
    ) -> Index:
        """New rows lower ≤ formula ≤ upper."""
        term = trace(formula, variables, data)
        rows = self.rows(term.shape, lower=lower, upper=upper)
        self._place(term, rows)
        return rows

    def rows(
        self, shape: int | tuple[int, ...], *, lower: ArrayLike = -np.inf, upper: ArrayLike = np.inf
    ) -> Index:
        """New constraints whose functions are zero until `add` gives them terms."""
        rows = _numbered(self._cl.size, shape)
        self._cl = np.append(self._cl, np.broadcast_to(lower, shape))
        self._cu = np.append(self._cu, np.broadcast_to(upper, shape))
        return rows

    def add(
        self, rows: ArrayLike, formula: Formula, /, *variables: Argument, **data: Argument
    ) -> None:
        """Add the formula's values into `rows`, which broadcast to them: a repeated row sums."""
        self._place(trace(formula, variables, data), rows)

    def _place(self, term: Term, rows: ArrayLike) -> None:
        table = (prod(term.places), term.formula.numel_out(0))
        self._rows.append(np.broadcast_to(rows, term.shape).reshape(table))
        self._terms.append(term)

    def problem(self, name: str = "problem") -> Problem:
        n, m = self._x0.size, self._cl.size
        rows = [np.where(table == _OBJECTIVE, m, table) for table in self._rows]
        functions = AssembledFunctions(n, m, self._terms, rows)
        bounds = self._xl, self._xu, self._cl, self._cu
        return Problem._from_functions(
            functions, n, m, self._x0, *bounds, maximize=self._maximize, name=name
        )

    def values(self, x: Vector) -> dict[str, Vector]:
        """The point x, block by block."""
        return {name: x[block] for name, block in self._blocks.items()}

    def draw(self, figure: "Figure", x: Vector) -> None:
        if self.drawing is not None:
            self.drawing(figure, **self.values(x))


def _numbered(first: int, shape: int | tuple[int, ...]) -> Index:
    return np.arange(first, first + np.prod(shape, dtype=int)).reshape(shape)
