"""The objective, or a block of constraints, with whatever derivatives its author gave."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import scipy.sparse

from .._core.matrices import Mask, Operator, Vector
from .callbacks import Callback, as_matrix, as_vector
from .differencer import Differencer
from .differences import complex_step_jacobian, in_turn
from .precision import Precision
from .sizes import Sizes
from .sparsity import Entries, Sparsity


@dataclass(frozen=True)
class Piece:
    name: str
    rows: int
    values: Callback
    jacobian: Callback | None = None
    hessian: Callback | None = None
    """`hessian(x, v)` is ∇²(vᵀ·values)."""
    jacobian_name: str = "jacobian"
    linear: bool = False
    sparsity: Sparsity | None = None
    complex_step: bool = False
    relative_step: Vector | None = None
    absolute_step: Vector | None = None
    workers: Callable[..., Iterable[Any]] | None = None
    """Like `map`; it evaluates `values` at the points of a difference."""

    @property
    def differenced(self) -> bool:
        """Whether its first derivatives have the errors of real differences."""
        return self.jacobian is None and not self.complex_step


class PieceEvaluator:
    """A piece within one solve. It counts the calls that are made for the sake of differences."""

    def __init__(self, piece: Piece, sizes: Sizes) -> None:
        self.piece, self._sizes = piece, sizes
        self.extra_calls = 0
        self.precision, self.slope_precision = Precision(), Precision()
        self._latest: tuple[bytes, Vector] = b"", np.empty(0)
        self._magnitudes = np.ones(piece.rows)

    @cached_property
    def _differencer(self) -> Differencer:
        shape = self.piece.rows, self._sizes.bounds[0].size
        return Differencer(Entries(shape, self.piece.sparsity), self._sizes, self.precision)

    def values(self, x: Vector) -> Vector:
        self._latest = x.tobytes(), self._checked(self.piece.values(x.copy()))
        return self._latest[1]

    def _checked(self, returned: Any) -> Vector:
        values = as_vector(self.piece.name, returned, self.piece.rows)
        self.precision.observe(returned, values)
        return values

    def _probed(self, x: Vector) -> Vector:
        return self._checked(self._extra_call(x))

    def _at_each(self, points: Iterable[Vector]) -> list[Vector]:
        if self.piece.workers is None:
            return in_turn(self._probed, points)
        found = [self._checked(each) for each in self.piece.workers(self.piece.values, points)]
        self.extra_calls += len(found)
        return found

    def _extra_call(self, x: Any) -> Any:
        self.extra_calls += 1
        return self.piece.values(x)

    def known_values(self, x: Vector) -> Vector:
        """The values at x, from the latest evaluation if that was there."""
        if self._latest[0] == x.tobytes():
            return self._latest[1]
        self.extra_calls += 1
        return self.values(x)

    def jacobian(self, x: Vector, order: int) -> Any:
        """A dense array, a SciPy matrix or an `Operator`. `order` is that of any differences."""
        piece = self.piece
        if piece.jacobian is None:
            if piece.complex_step:
                return complex_step_jacobian(self._extra_call, x, piece.rows, piece.sparsity)
            return self._differenced(x, order)
        returned = piece.jacobian(x.copy())
        if piece.name == "objective":
            gradient = as_vector(piece.jacobian_name, returned, x.size)
            self.slope_precision.observe(returned, gradient)
            return gradient[None]
        matrix = as_matrix(piece.jacobian_name, returned, (piece.rows, x.size))
        if piece.linear or isinstance(matrix, Operator):
            return matrix
        if scipy.sparse.issparse(matrix):
            matrix = scipy.sparse.csr_array(matrix, dtype=float, copy=True)
        stored = matrix.data if scipy.sparse.issparse(matrix) else matrix
        self.slope_precision.observe(returned, stored)
        return matrix

    def _differenced(self, x: Vector, order: int) -> Any:
        where = self._at_each, x, self.known_values(x)
        if (step := self._chosen_steps(x)) is not None:
            return self._differencer.at_steps(*where, step, max(order, 2))
        return self._differencer.jacobian(*where, order)

    def _chosen_steps(self, x: Vector) -> Vector | None:
        """The user's own."""
        if self.piece.relative_step is None:
            return self.piece.absolute_step
        given = self._sizes.given
        return self.piece.relative_step * (np.maximum(1.0, abs(x)) if given is None else given)

    @property
    def adapts(self) -> bool:
        """Whether it is differenced at steps of our choosing."""
        piece = self.piece
        return piece.differenced and piece.relative_step is None and piece.absolute_step is None

    def look_further(self, unseen: Mask, order: int) -> Any:
        """The latest Jacobian of a piece that `adapts`, with longer steps where `unseen`."""
        return self._differencer.look_further(unseen, order)

    def central_steps(self, x: Vector) -> Vector:
        """Those for second differences."""
        if (chosen := self._chosen_steps(x)) is not None:
            return chosen
        self._differencer.resolve_curvature()
        return self._differencer.steps(x, 2)

    def jacobian_aside(self, x: Vector, step: Vector) -> Any:
        """Central differences for the sake of a Hessian, from which nothing is learned."""
        kept = self._latest[0] == x.tobytes()
        value = self._latest[1] if kept else self._probed(x.copy())
        return self._differencer.aside(self._at_each, x, value, step)

    def rounding(self, weights: Vector) -> Vector:
        """For each variable, about what rounding left in the latest weightsᵀ·Jacobian."""
        if not self.piece.differenced:
            return np.zeros(self._sizes.bounds[0].size)
        return self._differencer.rounding(weights)

    def reach(self, jacobian: Any) -> Vector:
        """How far each variable must move to change a row by its magnitude; NaN if unknown."""
        if isinstance(jacobian, Operator) or not self.piece.rows:
            return np.full(jacobian.shape[1], np.nan)
        if self._latest[0]:
            self._magnitudes = np.fmax(self._magnitudes, abs(self._latest[1]))
        if scipy.sparse.issparse(jacobian):
            scaled = scipy.sparse.diags_array(1 / self._magnitudes) @ abs(jacobian)
            rates = scaled.max(axis=0).toarray().ravel()
        else:
            rates = (abs(jacobian) / self._magnitudes[:, None]).max(axis=0)
        return 1 / np.where((rates > 1e-300) & (rates < np.inf), rates, np.nan)


def product(matrix: Any, vector: Vector) -> Vector:
    return matrix.times(vector) if isinstance(matrix, Operator) else matrix @ vector


def transpose_product(matrix: Any, vector: Vector) -> Vector:
    return matrix.transpose_times(vector) if isinstance(matrix, Operator) else vector @ matrix


def stacked(blocks: list[Any], n: int) -> Any:
    """Dense, sparse and operator blocks, one below the other."""
    if all(isinstance(block, np.ndarray) for block in blocks):
        return np.vstack([np.empty((0, n)), *blocks])
    if len(blocks) == 1:
        return blocks[0]
    if not any(isinstance(block, Operator) for block in blocks):
        return scipy.sparse.vstack([scipy.sparse.csr_array(block) for block in blocks], "csr")
    ends = np.cumsum([block.shape[0] for block in blocks])
    return Operator(
        (int(ends[-1]), n),
        lambda v: np.concatenate([product(block, v) for block in blocks]),
        lambda v: np.sum(list(map(transpose_product, blocks, np.split(v, ends[:-1]))), axis=0),
    )


def summed(terms: list[Any], n: int) -> Any:
    """The sum of symmetric dense, sparse and operator terms."""
    if not any(isinstance(term, Operator) for term in terms):
        terms = [scipy.sparse.csr_array(t) if scipy.sparse.issparse(t) else t for t in terms]
        return sum(terms[1:], terms[0]) if terms else scipy.sparse.csr_array((n, n))

    def times(v: Vector) -> Vector:
        return np.sum([product(term, v) for term in terms], axis=0)

    return Operator((n, n), times, times)
