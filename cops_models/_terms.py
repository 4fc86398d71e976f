"""A small formula, traced and differentiated once, that applies at many places of a model."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from math import prod
from typing import Any, TypeAlias

import casadi
import numpy as np
from numpy.typing import ArrayLike, NDArray

Index: TypeAlias = NDArray[np.intp]
Expression: TypeAlias = Any
Formula: TypeAlias = Callable[..., Expression]


@dataclass(frozen=True)
class Whole:
    """An argument whose last `axes` axes reach the formula whole, as a CasADi column or matrix."""

    array: ArrayLike
    axes: int = 1


Argument: TypeAlias = ArrayLike | Whole


@dataclass(frozen=True)
class Term:
    """`formula(v, p)` at each place of an array of shape `places`.

    `variables` (positions in x) and `data` have one row for each place.
    """

    formula: casadi.Function
    variables: Index
    data: NDArray[np.float64]
    places: tuple[int, ...]

    @property
    def shape(self) -> tuple[int, ...]:
        """That of its values: a formula with several adds a last axis."""
        outputs = self.formula.numel_out(0)
        return self.places if outputs == 1 else (*self.places, outputs)

    def first_derivatives(self) -> casadi.Function:
        """v, p → the Jacobian of the formula."""
        v, p = self.formula.sx_in()
        return _function([v, p], casadi.jacobian(self.formula(v, p), v))

    def second_derivatives(self) -> casadi.Function:
        """v, p, w → the lower triangle of the Hessian of wᵀformula."""
        v, p = self.formula.sx_in()
        w = casadi.SX.sym("w", self.formula.numel_out(0))
        hessian = casadi.hessian(casadi.dot(w, self.formula(v, p)), v)[0]
        return _function([v, p, w], casadi.tril(hessian))


def trace(formula: Formula, variables: Sequence[Argument], data: Mapping[str, Argument]) -> Term:
    """Broadcast the arguments against each other, and run `formula` on symbols for one place."""
    arguments = [_Traced(argument) for argument in (*variables, *data.values())]
    unknown, known = arguments[: len(variables)], arguments[len(variables) :]
    if any(argument.array.dtype.kind != "i" for argument in unknown):
        raise TypeError("positional arguments must be variables; pass data by keyword")
    places = np.broadcast_shapes(*(argument.places for argument in arguments))
    value = formula(
        *(argument.symbol for argument in unknown),
        **{name: argument.symbol for name, argument in zip(data, known, strict=True)},
    )
    parts = value if isinstance(value, list | tuple) else [value]
    symbols = [_column([argument.symbol for argument in group]) for group in (unknown, known)]
    return Term(
        _function(symbols, casadi.densify(_column(parts))),
        _table(unknown, places, np.intp),
        _table(known, places, np.float64),
        places,
    )


class _Traced:
    """An argument, with the symbol that stands for it at one place."""

    def __init__(self, argument: Argument) -> None:
        whole = argument if isinstance(argument, Whole) else Whole(argument, axes=0)
        self.array = np.asarray(whole.array)
        split = self.array.ndim - whole.axes
        self.places, self.inner = self.array.shape[:split], self.array.shape[split:]
        self.symbol = casadi.SX.sym("a", *self.inner)

    def table(self, places: tuple[int, ...]) -> NDArray[Any]:
        spread = np.broadcast_to(self.array, places + self.inner)
        return spread.reshape(prod(places), prod(self.inner))


def _table(arguments: list[_Traced], places: tuple[int, ...], dtype: type) -> NDArray[Any]:
    tables = [argument.table(places) for argument in arguments]
    return np.hstack([np.empty((prod(places), 0), dtype), *tables]).astype(dtype, order="C")


def _column(parts: Sequence[Expression]) -> Expression:
    """The entries of all parts, a matrix row by row as NumPy orders it."""
    return casadi.vertcat(casadi.SX(0, 1), *(casadi.vec(casadi.SX(part).T) for part in parts))


def _function(inputs: list[Expression], output: Expression) -> casadi.Function:
    return casadi.Function("term", inputs, [output], {"cse": True})
