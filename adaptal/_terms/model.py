"""The small language in which a large, structured model is stated."""

from typing import Any

import numpy as np
import scipy.sparse
from numpy.typing import ArrayLike

from .._core.matrices import Vector
from .._problem.problem import Problem
from .formula import Argument, Formula, Index, Term, trace
from .functions import TermFunctions


class Model:
    """A nonlinear program under construction. docs/terms.md is the guide.

    Variables, rows and sums are NumPy arrays of numbers, so slices, stacks and mesh tables select
    them. A formula is a Python function of CasADi scalars. Its positional arguments are variables
    or sums, and its keyword arguments data; they broadcast, and it applies at every place:

        model.equate(lambda a, b, rise: b - a - rise, x[:-1], x[1:], rise=np.diff(t))

    A formula may return a list or a column, which adds a last axis to its rows.
    """

    objective_row = -1
    """Stands for the objective among the rows of `add` and `add_linear`. Sums lie below it."""

    def __init__(self, *, maximize: bool = False) -> None:
        self._maximize, self._sums = maximize, 0
        self._blocks: dict[str, Index] = {}
        self._x0, self._xl, self._xu, self._cl, self._cu = (np.empty(0) for _ in range(5))
        self._terms: list[Term] = []

    def variables(
        self,
        name: str,
        shape: int | tuple[int, ...],
        *,
        start: ArrayLike = 0.0,
        lower: ArrayLike = -np.inf,
        upper: ArrayLike = np.inf,
    ) -> Index:
        """A new block of variables, as their positions in x. The shape () makes a single one."""
        if name in self._blocks:
            raise ValueError(f"the model already has variables called {name!r}")
        pairs = zip((self._x0, self._xl, self._xu), (start, lower, upper), strict=True)
        grown = [np.append(old, np.broadcast_to(new, shape)) for old, new in pairs]
        block = self._blocks[name] = _numbered(self._x0.size, shape)
        self._x0, self._xl, self._xu = grown
        return block

    def fix(self, variables: ArrayLike, value: ArrayLike) -> None:
        """Set both bounds and the start of some variables."""
        for array in (self._x0, self._xl, self._xu):
            array[_among(variables, 0, self._x0.size, "variable")] = value

    def rows(
        self, shape: int | tuple[int, ...], *, lower: ArrayLike = -np.inf, upper: ArrayLike = np.inf
    ) -> Index:
        """New constraints, as their positions in c. They are zero until `add` gives them terms."""
        rows, pairs = _numbered(self._cl.size, shape), ((self._cl, lower), (self._cu, upper))
        self._cl, self._cu = [np.append(old, np.broadcast_to(new, shape)) for old, new in pairs]
        return rows

    def sums(self, shape: int | tuple[int, ...]) -> Index:
        """New quantities that take terms as rows do, and that formulas take as they do variables.

        They do not show in the problem. A sum may depend only on sums made before it.
        """
        numbers = _numbered(self._sums, shape)
        self._sums += numbers.size
        return self.objective_row - 1 - numbers

    def objective(self, formula: Formula, /, *variables: Argument, **data: Argument) -> None:
        """Add all values of the formula to the objective."""
        self.add(self.objective_row, formula, *variables, **data)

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
        term, shape = self._traced(formula, variables, data)
        rows = self.rows(shape, lower=lower, upper=upper)
        self._terms.append(term.into(rows, shape))
        return rows

    def add(
        self, rows: ArrayLike, formula: Formula, /, *variables: Argument, **data: Argument
    ) -> None:
        """Add the formula's values into `rows`, which broadcast to them: a repeated row sums."""
        term, shape = self._traced(formula, variables, data)
        self._terms.append(term.into(_among(rows, -1 - self._sums, self._cl.size, "row"), shape))

    def add_linear(self, rows: ArrayLike, matrix: Any, variables: ArrayLike) -> None:
        """Add ``matrix @ variables`` into `rows`. The matrix is dense or sparse."""
        rows, variables, entries = (
            np.ravel(rows),
            np.ravel(variables),
            scipy.sparse.coo_array(matrix),
        )
        if entries.shape != (shape := (rows.size, variables.size)):
            raise ValueError(f"the matrix has shape {entries.shape}, expected {shape}")
        kept = entries.data != 0
        rows, variables = rows[entries.row[kept]], variables[entries.col[kept]]
        self.add(rows, lambda v, a: a * v, variables, a=entries.data[kept])

    def _traced(self, formula: Formula, variables: Any, data: Any) -> tuple[Term, tuple[int, ...]]:
        term, shape = trace(formula, variables, data)
        _among(term.variables, -1 - self._sums, self._x0.size, "variable")
        if (term.variables == self.objective_row).any():
            raise ValueError("the objective cannot be a formula's argument; use a sum")
        return term, shape

    def problem(self, name: str = "problem") -> Problem:
        """The model as it stands."""
        n, sums, m = self._x0.size, self._sums, self._cl.size
        terms = [
            term._replace(
                variables=np.where(term.variables < 0, n - 2 - term.variables, term.variables),
                rows=np.where(term.rows < -1, n - 2 - term.rows, n + sums + 1 + term.rows),
            )
            for term in self._terms
        ]
        box = self._x0, self._xl, self._xu, self._cl, self._cu
        return Problem._from_functions(
            TermFunctions(n, sums, m, terms), n, m, *box, maximize=self._maximize, name=name
        )

    def values(self, x: ArrayLike) -> dict[str, Vector]:
        """The point x, block by block."""
        return {name: np.asarray(x)[block] for name, block in self._blocks.items()}


def _numbered(first: int, shape: int | tuple[int, ...]) -> Index:
    return np.arange(first, first + np.prod(shape, dtype=int)).reshape(shape)


def _among(given: ArrayLike, least: int, end: int, noun: str) -> Index:
    """The kernels check no index."""
    numbers = np.asarray(given)
    if numbers.size and numbers.dtype.kind not in "iu":
        raise TypeError(f"expected {noun}s, as the model returns them, got {given!r:.60}")
    for number in numbers[(numbers < least) | (numbers >= end)][:1]:
        raise ValueError(f"the model has no {noun} {number}")
    return numbers.astype(np.intp, copy=False)
