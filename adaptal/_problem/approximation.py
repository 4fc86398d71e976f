"""A problem's functions, with the derivatives that were left out filled in."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._core.matrices import Hessian, Jacobian, Mask, Vector
from .callbacks import Callback, Converter, as_matrix
from .pieces import Piece, PieceEvaluator, stacked, summed
from .quasi_newton import QuasiNewton
from .second_differences import SecondDifferences
from .sizes import Sizes
from .sparsity import Sparsity

# After a move above this share of a size, the solution is far enough for forward differences.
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
        self,
        given: GivenFunctions,
        lower: Vector,
        upper: Vector,
        iterating: bool = True,
        x_scale: Vector | None = None,
    ) -> None:
        self.given, self._bounds, self._n = given, (lower, upper), lower.size
        self.scales = Sizes(lower, upper, x_scale)
        self.evaluators = [PieceEvaluator(piece, self.scales) for piece in given.pieces]
        self._ends = np.cumsum([piece.rows for piece in given.pieces])
        self._converter = Converter(self._n, int(self._ends[-1]) - 1)
        self._curved = [
            k
            for k, piece in enumerate(given.pieces)
            if given.hessian is None and piece.hessian is None and not piece.linear
        ]
        by_differences = given.difference_hessian or given.hessian_sparsity or not iterating
        self.uses_secants = bool(self._curved) and not by_differences
        self._least_order = 1 if iterating else 2
        self.forget()
        self._latest: tuple[Vector, int, list[Any]] | None = None
        self._second: SecondDifferences | None = None

    @property
    def sizes(self) -> Vector:
        """The present estimate of each variable's size, or NaN where there is no evidence."""
        return self.scales.estimate

    @property
    def has_hessian(self) -> bool:
        """Whether `hessian` returns the user's own second derivatives, with nothing filled in."""
        return not self._curved

    @property
    def extra_derivatives(self) -> int:
        """Evaluations of the first derivatives for the sake of a Hessian."""
        return 0 if self._second is None else self._second.calls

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

    def forget(self) -> None:
        """Drop the secants, which would mislead a method that starts again."""
        self._quasi_newton, self._updating = QuasiNewton(self.scales), self.uses_secants
        self._updates_left = 0 if self.sharpened else _PATIENCE

    @contextmanager
    def without_secants(self) -> Iterator[None]:
        """Meanwhile, missing second derivatives come from differences."""
        updating, self._updating = self._updating, False
        try:
            yield
        finally:
            self._updating = updating

    @property
    def sharpened(self) -> bool:
        return self._least_order == 4

    def sharpen(self) -> None:
        """Take differences of the fourth order from now on."""
        self._least_order = 4
        # Secants between differences of two orders would show their errors, not the curvature.
        self.forget()

    def rounding_errors(self, y: Vector) -> Vector:
        """About what rounding left in each entry of the latest ∇f + Jᵀy."""
        weights = np.split(np.concatenate([[1.0], y]), self._ends[:-1])
        return np.max(list(map(PieceEvaluator.rounding, self.evaluators, weights)), axis=0)

    def values(self, x: Vector) -> tuple[float, Vector]:
        values = np.concatenate([evaluator.values(x) for evaluator in self.evaluators])
        return float(values[0]), values[1:]

    def jacobians(self, x: Vector) -> list[Any]:
        """Each piece's own. They are kept, and must not be changed."""
        order = max(2, self._least_order)
        if self._latest is not None:
            previous, previous_order, jacobians = self._latest
            move = (abs(x - previous) / self.scales.near(x)).max()
            if move == 0 and previous_order >= self._least_order:
                return jacobians
            if move > _LONG_MOVE:
                order = self._least_order
        jacobians = self._evaluated(x, order)
        self._latest = x.copy(), order, jacobians
        if self._updating:
            self._quasi_newton.record(x, [jacobians[k] for k in self._curved])
        return jacobians

    def _evaluated(self, x: Vector, order: int) -> list[Any]:
        self.scales.visit(x)
        jacobians = [evaluator.jacobian(x, order) for evaluator in self.evaluators]
        reach = self._reach(jacobians)
        if order > 1 and (unseen := np.isnan(reach) & ~self.scales.measured).any():
            for k, evaluator in enumerate(self.evaluators):
                if evaluator.adapts:
                    jacobians[k] = evaluator.look_further(unseen, order)
            reach = self._reach(jacobians)
        self.scales.note_reach(reach)
        return jacobians

    def _reach(self, jacobians: list[Any]) -> Vector:
        """The objective's where it has a slope, since a row's value is often 0."""
        reach = self.evaluators[0].reach(jacobians[0])
        if len(jacobians) > 1 and np.isnan(reach).any():
            rows = list(map(PieceEvaluator.reach, self.evaluators[1:], jacobians[1:]))
            reach = np.where(np.isnan(reach), np.fmin.reduce(rows), reach)
        return reach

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
        if self._latest is None:
            # The steps rest on what first derivatives show.
            self.values(x)
            self.jacobians(x)
        assert self._latest is not None
        if self._second is None:
            evaluators = [self.evaluators[k] for k in self._curved]
            self._second = SecondDifferences(evaluators, self.scales, self.given.hessian_sparsity)
        at, _, jacobians = self._latest
        known = [jacobians[k] for k in self._curved] if np.array_equal(at, x) else None
        return self._second.hessian(x, multipliers, known)
