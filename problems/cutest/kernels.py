"""A family's function as SX expressions, with its exact gradient and Hessian."""

import operator
from collections.abc import Callable
from typing import Any

import casadi
import numpy as np

from adaptal.terms import Differentiated, Model, Whole

from .structure import Family, Vector
from .terms import MembersDiffer, Term
from .tracing import Fork, NotConvertible, Tree, trace

_OPERATIONS: dict[str, Callable[..., Any]] = {
    "add": operator.add,
    "subtract": operator.sub,
    "multiply": operator.mul,
    "divide": operator.truediv,
    "power": operator.pow,
    "negative": operator.neg,
    "less": operator.lt,
    "less_equal": operator.le,
    "greater": operator.gt,
    "greater_equal": operator.ge,
    "equal": operator.eq,
    "not_equal": operator.ne,
    # CasADi's fabs has slope 0 at 0, which flattens smooth functions written in terms of |x|.
    "absolute": lambda x: (2 * (x >= 0) - 1) * x,
    "arcsin": casadi.asin,
    "arccos": casadi.acos,
    "arctan": casadi.atan,
    "arctan2": casadi.atan2,
    **{name: getattr(casadi, name) for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")},
    **{name: getattr(casadi, name) for name in ("exp", "log", "log10", "sqrt", "sign", "erf")},
}


def _has_infinite_slope(term: Term) -> bool:
    """Whether the term's first or second derivative is infinite at a point where it is finite."""
    if term.operation == "power":
        exponent = term.operands[1]
        if isinstance(exponent, Term):
            return bool(exponent.decide or (exponent.operands[0] % 1).any())
        return bool(0 < exponent < 2 and exponent != 1)
    return term.operation in ("sqrt", "arcsin", "arccos")


class Kernel:
    """`parts` holds the value, the gradient and the Hessian."""

    def __init__(self, source: Any, family: Family) -> None:
        self.family = family
        self._inputs = casadi.SX.sym("v", family.arity)
        self._data: dict[bytes, tuple[casadi.SX, Vector]] = {}
        self._expressions: dict[int, casadi.SX] = {}
        self.may_be_singular = False
        merged = self._merged(trace(source, family, 0), self._differentiated)
        self.parts = list(map(casadi.sparsify, merged))

    def mend_singularities(self, source: Any) -> None:
        """Use S2MPJ's formula for a derivative wherever ours is not finite.

        The chain rule gives 0·∞ for x²|x|^0.85 at 0, though the function is twice differentiable.
        """
        try:
            coded = self._merged(trace(source, self.family, 2), self._as_coded)
        except (MembersDiffer, NotConvertible):
            return
        for order in (1, 2):
            ours = self.parts[order]
            mended = casadi.if_else(casadi.fabs(ours) < np.inf, ours, coded[order])
            self.parts[order] = casadi.project(mended, ours.sparsity())

    def _function(self, parts: list[Any]) -> tuple[casadi.Function, Vector]:
        """Of the inputs and of the data, which have a row for each member."""
        symbols = casadi.vertcat(casadi.SX(0, 1), *(symbol for symbol, _ in self._data.values()))
        table = np.reshape(
            [values for _, values in self._data.values()], (-1, self.family.members.size)
        )
        return casadi.Function("kernel", [self._inputs, symbols], parts), table.T

    def add_to(self, model: Model, rows: Any, inputs: Any, members: Any, factors: Any) -> None:
        function, table = self._function(self.parts)

        def formula(v: Any, p: Any, factor: Any) -> Differentiated:
            return Differentiated(*(factor * part for part in function(v, p)))

        model.add(rows, formula, Whole(inputs), p=Whole(table[members]), factor=factors)

    def evaluate(self, inputs: Vector, members: Any, order: int = 2) -> list[Vector]:
        """The parts up to `order`, flattened. They and `inputs` have a row for each member."""
        function, table = self._function([casadi.vec(part) for part in self.parts[: order + 1]])
        data = casadi.DM(table[members].T) if table.size else casadi.DM()
        return [part.full().T for part in function.map(len(inputs)).call([inputs.T, data])]

    def _merged(self, tree: Tree, leaf: Callable[[list[Any] | None], list[Any]]) -> list[Any]:
        # Paths are differentiated before they are merged, so a NaN stays on its own path.
        if not isinstance(tree, Fork):
            return leaf(tree)
        condition = self._expression(tree.condition)
        sides = zip(
            self._merged(tree.if_true, leaf), self._merged(tree.if_false, leaf), strict=True
        )
        return [casadi.if_else(condition, *map(casadi.densify, pair)) for pair in sides]

    def _differentiated(self, returned: list[Any] | None) -> list[Any]:
        value = self._expression(np.nan if returned is None else returned[0])
        hessian, gradient = casadi.hessian(value, self._inputs)
        return [value, gradient, hessian]

    def _as_coded(self, returned: list[Any] | None) -> list[Any]:
        size = 1 + self.family.arity + self.family.arity**2
        if returned is not None and len(returned) != size:
            raise NotConvertible(f"{self.family.function} has derivatives of the wrong shape")
        entries = casadi.vertcat(*map(self._expression, returned or [np.nan] * size))
        arity = self.family.arity
        return [
            entries[0],
            entries[1 : 1 + arity],
            casadi.reshape(entries[1 + arity :], arity, arity),
        ]

    def _expression(self, root: Any) -> casadi.SX:
        if not isinstance(root, Term):
            return casadi.SX(float(root))
        # Long sums nest too deeply for recursion; serial numbers give an order of evaluation.
        needed, stack = {}, [root]
        while stack:
            term = stack.pop()
            if term.serial not in needed and term.serial not in self._expressions:
                needed[term.serial] = term
                stack += [operand for operand in term.operands if isinstance(operand, Term)]
        for serial in sorted(needed):
            self._expressions[serial] = self._translated(needed[serial])
        return self._expressions[root.serial]

    def _translated(self, term: Term) -> casadi.SX:
        if term.operation == "input":
            return self._inputs[term.operands[0]]
        if term.operation == "data":
            values = term.operands[0]
            return self._data.setdefault(values.tobytes(), (casadi.SX.sym("p"), values))[0]
        if term.operation not in _OPERATIONS:
            raise NotConvertible(f"{self.family.function} applies {term.operation} to a variable")
        self.may_be_singular |= _has_infinite_slope(term)
        operands = (
            self._expressions[operand.serial] if isinstance(operand, Term) else float(operand)
            for operand in term.operands
        )
        return _OPERATIONS[term.operation](*operands)


def kernels_of(source: Any, family: Family) -> list[Kernel]:
    """One kernel for the family, or one for each part of it that its parameters set apart."""
    try:
        return [Kernel(source, family)]
    except MembersDiffer as differ:
        _, part = np.unique(differ.labels, return_inverse=True)
    subsets = (family.subset(part == k) for k in range(part.max() + 1))
    return [kernel for subset in subsets for kernel in kernels_of(source, subset)]
