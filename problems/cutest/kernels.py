"""A family's function as SX expressions, with its exact gradient and Hessian."""

import operator
from collections.abc import Callable, Sequence
from typing import Any

import casadi
import numpy as np

from adaptal._core.matrices import Vector

from .assembly import Layout
from .structure import Family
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
    """`parts` holds the value, then the nonzeros of the gradient and of the Hessian's triangle."""

    def __init__(self, source: Any, family: Family) -> None:
        self.family = family
        self._inputs = casadi.SX.sym("v", family.arity)
        self._data: dict[bytes, tuple[casadi.SX, Vector]] = {}
        self._expressions: dict[int, casadi.SX] = {}
        self.may_be_singular = False
        self.parts = self._merged(trace(source, family, 0), self._differentiated)
        value, gradient, hessian = map(casadi.sparsify, self.parts)
        rows, columns = (np.array(side, np.int64) for side in hessian.sparsity().get_triplet())
        self.layout = Layout(family, np.array(gradient.row(), np.int64), rows, columns)
        self.parts = [casadi.densify(value), _nonzeros(gradient), _nonzeros(hessian)]

    def mend_singularities(self, source: Any) -> None:
        """Use S2MPJ's formula for a derivative wherever ours is not finite.

        The chain rule gives 0·∞ for x²|x|^0.85 at 0, though the function is twice differentiable.
        """
        try:
            (coded,) = self._merged(trace(source, self.family, 2), self._as_coded)
        except (MembersDiffer, NotConvertible):
            return
        layout, arity = self.layout, self.family.arity
        positions = 1 + layout.gradient, 1 + arity + arity * layout.rows + layout.columns
        for order, where in enumerate(positions, start=1):
            if where.size:
                ours = self.parts[order]
                finite = casadi.fabs(ours) < np.inf
                self.parts[order] = casadi.if_else(finite, ours, coded[where.tolist()])

    def evaluate(self, inputs: Any, orders: Sequence[int], rows: Any = slice(None)) -> list[Any]:
        """The chosen `parts` of the members `rows`, given a column of inputs for each."""
        symbols = casadi.vertcat(casadi.SX(0, 1), *(symbol for symbol, _ in self._data.values()))
        parts = [self.parts[order] for order in orders]
        function = casadi.Function("kernel", [self._inputs, symbols], parts, {"cse": True})
        count = inputs.shape[1]
        table = np.array([values[rows] for _, values in self._data.values()]).reshape(-1, count)
        return function.map(count).call([inputs, casadi.DM(table) if table.size else casadi.DM()])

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
        return [value, gradient, casadi.triu(hessian)]

    def _as_coded(self, returned: list[Any] | None) -> list[Any]:
        size = 1 + self.family.arity + self.family.arity**2
        if returned is not None and len(returned) != size:
            raise NotConvertible(f"{self.family.function} has derivatives of the wrong shape")
        return [casadi.vertcat(*map(self._expression, returned or [np.nan] * size))]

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


def _nonzeros(matrix: casadi.SX) -> casadi.SX:
    return casadi.vertcat(casadi.SX(0, 1), *matrix.nonzeros())


def kernels_of(source: Any, family: Family) -> list[Kernel]:
    """One kernel for the family, or one for each part of it that its parameters set apart."""
    try:
        return [Kernel(source, family)]
    except MembersDiffer as differ:
        _, part = np.unique(differ.labels, return_inverse=True)
    subsets = (family.subset(part == k) for k in range(part.max() + 1))
    return [kernel for subset in subsets for kernel in kernels_of(source, subset)]
