"""A problem's functions, with the derivatives that were left out filled in."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._core.matrices import Hessian, Jacobian, Mask, Operator, Vector
from .callbacks import Callback, Converter, as_matrix
from .differences import EPSILON, Sparsity, differenced_jacobian, differenced_product
from .pieces import Piece, PieceEvaluator, stacked, summed, transpose_product
from .quasi_newton import LARGEST_DENSE, QuasiNewton

# After a relative move above this, the solution is far enough for forward differences.
_LONG_MOVE = 1e-2
# Quasi-Newton steps that have not finished by now give way to differences, for n up to the second.
_PATIENCE, _LARGEST_DIFFERENCED = 100, 50


@dataclass(frozen=True)
class GivenFunctions:
    """What the user gave. It holds no state, so solves that share it do not affect each other."""

    pieces: list[Piece]
    """The objective, and then the blocks of constraints."""
    hessian: Callback | None = None
    """That of the whole Lagrangian, in place of the pieces' own."""
    hessian_sparsity: Sparsity | None = None
    difference_hessian: bool = False


class ApproximatedFunctions:
    """`Functions` for one solve, or with `iterating` off for calls that stand alone."""

    def __init__(
        self, given: GivenFunctions, lower: Vector, upper: Vector, iterating: bool = True
    ) -> None:
        self.given, self._bounds, self._n = given, (lower, upper), lower.size
        self.evaluators = [PieceEvaluator(piece, self._bounds) for piece in given.pieces]
        self._ends = np.cumsum([piece.rows for piece in given.pieces])
        self._converter = Converter(self._n, int(self._ends[-1]) - 1)
        self._curved = [
            k
            for k, piece in enumerate(given.pieces)
            if given.hessian is None and piece.hessian is None and not piece.linear
        ]
        by_differences = given.difference_hessian or given.hessian_sparsity or not iterating
        self._quasi_newton = QuasiNewton(lower, upper)
        self._updating = bool(self._curved) and not by_differences
        self._least_order, self._updates_left = 1 if iterating else 2, _PATIENCE
        self._latest: tuple[Vector, int, list[Any]] | None = None
        self.extra_derivatives = 0
        """Evaluations of the first derivatives for the sake of a Hessian."""

    @property
    def differenced(self) -> bool:
        return any(piece.differenced for piece in self.given.pieces)

    @property
    def extra_values(self) -> int:
        """Evaluations for the sake of differences, of the function that needed most."""
        return max(evaluator.extra_calls for evaluator in self.evaluators)

    @property
    def unknown_columns(self) -> Mask:
        """The variables that no difference within the bounds can move."""
        return (self._bounds[0] == self._bounds[1]) & self.differenced

    def sharpen(self) -> None:
        """Take differences of the fourth order from now on."""
        self._least_order = 4
        # Secants between differences of two orders would show their errors, not the curvature.
        self._quasi_newton = QuasiNewton(*self._bounds)
        self._updates_left = 0

    def rounding_error(self, y: Vector) -> float:
        """About what rounding left in the latest ∇f + Jᵀy."""
        errors = np.concatenate([evaluator.rounding for evaluator in self.evaluators])
        return float(max(errors[0], (errors[1:] * abs(y)).max(initial=0.0)))

    def values(self, x: Vector) -> tuple[float, Vector]:
        values = np.concatenate([evaluator.values(x) for evaluator in self.evaluators])
        return float(values[0]), values[1:]

    def jacobians(self, x: Vector) -> list[Any]:
        """Each piece's own. They are kept, and must not be changed."""
        order = max(2, self._least_order)
        if self._latest is not None:
            previous, previous_order, jacobians = self._latest
            move = (abs(x - previous) / np.maximum(1.0, abs(x))).max()
            if move == 0 and previous_order >= self._least_order:
                return jacobians
            if move > _LONG_MOVE:
                order = self._least_order
        jacobians = [evaluator.jacobian(x, order) for evaluator in self.evaluators]
        self._latest = x.copy(), order, jacobians
        if self._updating:
            self._quasi_newton.record(x, [jacobians[k] for k in self._curved])
        return jacobians

    def derivatives(self, x: Vector) -> tuple[Vector, Jacobian]:
        gradient, *blocks = self.jacobians(x)
        return gradient[0].copy(), self._converter.jacobian(stacked(blocks, self._n))

    def hessian(self, x: Vector, y: Vector, weight: float) -> Hessian:
        shape = (self._n, self._n)
        if self.given.hessian is not None:
            returned = self.given.hessian(x.copy(), y.copy(), weight)
            return self._converter.hessian(as_matrix("hessian", returned, shape))
        multipliers = np.split(np.concatenate([[weight], y]), self._ends[:-1])
        terms = [
            as_matrix(f"the Hessian of {piece.name}", piece.hessian(x.copy(), v.copy()), shape)
            for piece, v in zip(self.given.pieces, multipliers, strict=True)
            if piece.hessian is not None
        ]
        if self._curved:
            terms.append(self._missing_term(x, [multipliers[k] for k in self._curved]))
        return self._converter.hessian(summed(terms, self._n), keep_zeros=bool(self._curved))

    def _missing_term(self, x: Vector, multipliers: list[Vector]) -> Any:
        self._updates_left -= 1
        if self._updates_left < 0 and self._n <= _LARGEST_DIFFERENCED:
            self._updating = False
        if self._updating:
            return self._quasi_newton.hessian(multipliers)
        return self._differenced_term(x.copy(), multipliers)

    def _differenced_term(self, x: Vector, multipliers: list[Vector]) -> Any:
        evaluators = [self.evaluators[k] for k in self._curved]

        def gradient(x: Vector) -> Vector:
            self.extra_derivatives += 1
            total = np.zeros(self._n)
            for evaluator, v in zip(evaluators, multipliers, strict=True):
                if v.any():
                    total += transpose_product(evaluator.jacobian(x, 2), v)
            return total

        noisy = any(evaluator.piece.differenced for evaluator in evaluators)
        step = EPSILON ** (1 / 3 if noisy else 1 / 2) * np.maximum(1.0, abs(x))
        where = (gradient, x, gradient(x), self._bounds, step, 1)
        sparsity = self.given.hessian_sparsity
        if sparsity is None and self._n > LARGEST_DENSE:

            def times(v: Vector) -> Vector:
                return differenced_product(*where, v)

            return Operator((self._n, self._n), times, times)
        matrix = differenced_jacobian(*where, sparsity)
        return 0.5 * (matrix + matrix.T)
