"""A small formula, traced and differentiated once, and the places at which it applies."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from math import prod
from typing import Any, NamedTuple, TypeAlias

import casadi
import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._core.matrices import Vector
from .machine import Op

Index: TypeAlias = NDArray[np.intp]
Formula: TypeAlias = Callable[..., Any]

_MANY_VARIABLES = 20
_ALIASES = {"SQ": Op.MUL, "TWICE": Op.ADD, "CONSTPOW": Op.POW, "INPUT": Op.GATHER}
_OPS = {
    getattr(casadi, f"OP_{name}"): op
    for name, op in {**Op.__members__, **_ALIASES}.items()
    if hasattr(casadi, f"OP_{name}")
}


@dataclass(frozen=True)
class Whole:
    """An argument whose last `axes` axes reach the formula whole, as a CasADi column or matrix."""

    array: ArrayLike
    axes: int = 1


@dataclass(frozen=True)
class Differentiated:
    """What a scalar formula returns if it has better derivatives than the chain rule gives.

    They are by all its variables, in order. Only the Hessian's lower triangle is read.
    """

    value: Any
    gradient: Any
    hessian: Any


Argument: TypeAlias = ArrayLike | Whole


class Routine(NamedTuple):
    """The instructions for the nonzeros of a matrix, which lie at `rows` and `columns`.

    Each is an `Op`, a register and two operands. A GATHER's are a variable and 0, or an output and
    1 for its multiplier. An OUTPUT's are a nonzero and a register. A DATA has a column of the data.
    """

    code: Index
    constants: Vector
    rows: Index
    columns: Index


class Term(NamedTuple):
    """The tables have a row for each place. `rows` says where each of its values is added."""

    value: Routine
    slopes: Routine
    """The Jacobian of the values."""
    bends: Routine
    """The lower triangle of the Hessian of their sum, weighted by the multipliers."""
    variables: Index
    data: Vector
    rows: Index

    def into(self, rows: Index, shape: tuple[int, ...]) -> "Term":
        table = len(self.variables), self.value.rows.size
        return self._replace(rows=np.broadcast_to(rows, shape).reshape(table).copy())


def trace(
    formula: Formula, variables: Sequence[Argument], data: Mapping[str, Argument]
) -> tuple[Term, tuple[int, ...]]:
    """Broadcast the arguments and run `formula` on symbols: a term without rows, and its shape."""
    arguments = [_Traced(argument) for argument in (*variables, *data.values())]
    unknown, known = arguments[: len(variables)], arguments[len(variables) :]
    if any(argument.array.dtype.kind not in "iu" for argument in unknown):
        raise TypeError("positional arguments must be variables; pass data by keyword")
    places = np.broadcast_shapes(*(argument.places for argument in arguments))
    given = formula(
        *(argument.symbol for argument in unknown),
        **{name: argument.symbol for name, argument in zip(data, known, strict=True)},
    )
    v, p = (_column([argument.symbol for argument in group]) for group in (unknown, known))
    value = casadi.densify(_column(given.value if isinstance(given, Differentiated) else given))
    w = casadi.SX.sym("w", outputs := value.numel())
    if isinstance(given, Differentiated):
        slopes, bends = _column(given.gradient).T, w[0] * casadi.SX(given.hessian)
        if (outputs, slopes.numel(), *bends.shape) != (1, *[v.numel()] * 3):
            raise ValueError(f"Differentiated needs one value, and {v.numel()} variables' slopes")
    else:
        slopes, bends = casadi.jacobian(value, v), _hessian(casadi.dot(w, value), v)
    matrices = value, casadi.sparsify(slopes), casadi.sparsify(casadi.tril(bends))
    value, slopes, bends = (_routine([v, w, p], matrix) for matrix in matrices)
    tables = _table(unknown, places, np.intp), _table(known, places, np.float64)
    term = Term(value, slopes, bends, *tables, np.empty(0, np.intp))
    return term, places if outputs == 1 else (*places, outputs)


def _hessian(total: casadi.SX, v: casadi.SX) -> casadi.SX:
    """CasADi takes that of a maximum for dense, and needs cubic time to find it all zeros."""
    if (size := v.numel()) > _MANY_VARIABLES:
        product = casadi.jtimes(casadi.gradient(total, v), v, casadi.SX.sym("d", size))
        if product.is_zero():
            return casadi.SX(size, size)
    return casadi.hessian(total, v)[0]


class _Traced:
    """An argument, with the symbol that stands for it at one place."""

    def __init__(self, argument: Argument) -> None:
        whole = argument if isinstance(argument, Whole) else Whole(argument, axes=0)
        self.array = np.asarray(whole.array)
        if not 0 <= whole.axes <= min(2, self.array.ndim):
            raise ValueError(f"Whole cannot take {whole.axes} axes of shape {self.array.shape}")
        split = self.array.ndim - whole.axes
        self.places, self.inner = self.array.shape[:split], self.array.shape[split:]
        self.symbol = casadi.SX.sym("a", *self.inner)

    def table(self, places: tuple[int, ...]) -> NDArray[Any]:
        spread = np.broadcast_to(self.array, places + self.inner)
        return spread.reshape(prod(places), prod(self.inner))


def _table(arguments: list[_Traced], places: tuple[int, ...], dtype: type) -> NDArray[Any]:
    tables = [argument.table(places) for argument in arguments]
    return np.hstack([np.empty((prod(places), 0), dtype), *tables]).astype(dtype, copy=False)


def _column(parts: Any) -> casadi.SX:
    """The entries of one part or several, a matrix row by row as NumPy orders it."""
    parts = parts if isinstance(parts, list | tuple) else [parts]
    return casadi.vertcat(casadi.SX(0, 1), *(casadi.vec(casadi.SX(part).T) for part in parts))


def _routine(inputs: list[casadi.SX], matrix: casadi.SX) -> Routine:
    function = casadi.Function("term", inputs, [matrix], {"cse": True, "allow_free": True})
    if function.has_free():
        raise ValueError(f"a formula uses the symbol {function.get_free()[0]}, not its arguments")
    code: list[tuple[int, ...]] = []
    constants: list[float] = []
    # Each of CasADi's registers is two of ours in turn: a loop in place would not be vectorized.
    held = list(range(0, 2 * function.sz_w(), 2))
    for k in range(function.n_instructions()):
        if (op := _OPS.get(function.instruction_id(k))) is None:
            raise ValueError(f"a formula has an operation that terms lack: {str(matrix)[:80]}")
        given, to = function.instruction_input(k), function.instruction_output(k)
        if op == Op.OUTPUT:
            code.append((op, 0, to[1], held[given[0]]))
            continue
        if op == Op.CONST:
            a, b = len(constants), 0
            constants.append(function.instruction_constant(k))
        elif op == Op.GATHER:
            op, a, b = Op.DATA if given[0] == 2 else op, given[1], given[0]
        else:
            a, b = held[given[0]], held[given[-1]]
        held[to[0]] ^= 1
        code.append((op, held[to[0]], a, b))
    rows, columns = (np.array(side, np.intp) for side in matrix.sparsity().get_triplet())
    return Routine(np.array(code, np.intp).reshape(-1, 4), np.array(constants), rows, columns)
