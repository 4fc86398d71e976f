"""Hessians, and their products, by differences of gradients."""

from functools import partial
from typing import Any

import numpy as np
import scipy.sparse

from .._core.matrices import Operator, Vector
from .differencer import Differencer
from .differences import VectorFunction, differenced_product, in_turn
from .pieces import PieceEvaluator, summed, transpose_product
from .precision import Precision
from .quasi_newton import LARGEST_DENSE
from .sizes import Sizes
from .sparsity import Entries, Sparsity


class SecondDifferences:
    """Gradients that were given are differenced as one sum, and each other one at its steps."""

    def __init__(
        self, evaluators: list[PieceEvaluator], sizes: Sizes, sparsity: Sparsity | None
    ) -> None:
        self._evaluators, self._sizes = evaluators, sizes
        self._n = n = sizes.bounds[0].size
        self._by_products = sparsity is None and n > LARGEST_DENSE
        if self._by_products:
            # To choose the steps, all variables move at once and each answers for its own slope.
            sparsity = Sparsity("diagonal", scipy.sparse.eye_array(n), (n, n), symmetric=False)
        self._entries, self._precision = Entries((n, n), sparsity), Precision()
        self._of_exact = Differencer(self._entries, sizes, self._precision)
        self._of_differenced = Differencer(self._entries, sizes, Precision())
        self._calls = np.zeros(len(evaluators), int)
        self._scouted = False

    @property
    def calls(self) -> int:
        """Evaluations of first derivatives, of the piece that needed most."""
        return int(self._calls.max())

    def hessian(self, x: Vector, multipliers: list[Vector], known: list[Any] | None) -> Any:
        """∇² of Σ multipliersᵀ·piece. `known` are the pieces' Jacobians at x, if at hand."""
        used = [k for k, v in enumerate(multipliers) if v.any()]
        exact = [k for k in used if not self._evaluators[k].piece.differenced]
        terms = [self._from_values(k, x, multipliers[k]) for k in used if k not in exact]
        if exact:
            terms.append(self._from_gradients(exact, x, multipliers, known))
        if terms:
            return summed(terms, self._n)
        if self._by_products:
            return Operator((self._n, self._n), np.zeros_like, np.zeros_like)
        return self._symmetric(self._entries.matrix(np.zeros(self._entries.rows.size)))

    def _from_values(self, k: int, x: Vector, v: Vector) -> Any:
        evaluator = self._evaluators[k]
        inner = evaluator.central_steps(x)
        # The user's own step may be meant for first differences, and be too short for second ones.
        usual = evaluator.precision.epsilon ** (1 / 3) * self._sizes.near(x)
        step = inner if evaluator.adapts else np.maximum(inner, usual)

        def gradient(x: Vector) -> Vector:
            self._calls[k] += 1
            return transpose_product(evaluator.jacobian_aside(x, inner), v)

        if self._by_products:
            return self._operator(gradient, x, gradient(x), step)
        at_each = partial(in_turn, gradient)
        return self._symmetric(self._of_differenced.at_steps(at_each, x, gradient(x), step, 1))

    def _from_gradients(
        self, pieces: list[int], x: Vector, multipliers: list[Vector], known: list[Any] | None
    ) -> Any:
        evaluators = [self._evaluators[k] for k in pieces]

        def total(jacobians: list[Any]) -> Vector:
            self._precision.epsilon = max(each.slope_precision.epsilon for each in evaluators)
            weights = [multipliers[k] for k in pieces]
            return np.sum(list(map(transpose_product, jacobians, weights)), axis=0)

        def gradient(x: Vector) -> Vector:
            self._calls[pieces] += 1
            return total([each.jacobian(x, 2) for each in evaluators])

        value = gradient(x) if known is None else total([known[k] for k in pieces])
        if self._by_products and self._scouted:
            return self._operator(gradient, x, value, self._of_exact.steps(x, 1))
        matrix = self._of_exact.jacobian(partial(in_turn, gradient), x, value, 1)
        if not self._scouted:
            self._scouted = True
            if self._by_products:
                return self._operator(gradient, x, value, self._of_exact.steps(x, 1))
            # A variable with a slope that no step changed may be very large.
            unseen = abs(matrix).sum(axis=0) == 0
            matrix = self._of_exact.look_further(unseen & (abs(value) < 1e-3), 1)
        return self._symmetric(matrix)

    def _operator(self, gradient: VectorFunction, x: Vector, value: Vector, step: Vector) -> Any:
        # The rounding of x bends a direction, which a short step cannot make up for.
        step = np.maximum(step, np.sqrt(np.spacing(abs(x)) * self._sizes.near(x)))

        def times(v: Vector) -> Vector:
            return differenced_product(gradient, x, value, self._sizes.bounds, step, 1, v)

        return Operator((self._n, self._n), times, times)

    @staticmethod
    def _symmetric(matrix: Any) -> Any:
        return 0.5 * (matrix + matrix.T)
