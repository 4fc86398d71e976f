"""The objective, or a block of constraints, with whatever derivatives its author gave."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.sparse

from .._core.matrices import Operator, Vector
from .callbacks import Callback, as_matrix, as_vector
from .differences import EPSILON, Sparsity, complex_step_jacobian, differenced_jacobian

_LONGEST_STEP = 0.1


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

    @property
    def differenced(self) -> bool:
        """Whether its first derivatives have the errors of real differences."""
        return self.jacobian is None and not self.complex_step


class PieceEvaluator:
    """A piece within one solve. It counts the calls that are made for the sake of differences."""

    def __init__(self, piece: Piece, bounds: tuple[Vector, Vector]) -> None:
        self.piece, self._bounds = piece, bounds
        self.extra_calls = 0
        self.rounding = np.zeros(piece.rows)
        """For each row, about the error that rounding left in the latest differences."""
        self._latest: tuple[bytes, Vector] = b"", np.empty(0)
        self._offset = 1.0  # |value| over |slope|: a large constant term calls for a longer step.

    def values(self, x: Vector) -> Vector:
        self._latest = x.tobytes(), self._checked(self.piece.values(x.copy()))
        return self._latest[1]

    def _checked(self, returned: Any) -> Vector:
        return as_vector(self.piece.name, returned, self.piece.rows)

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
            return as_vector(piece.jacobian_name, returned, x.size)[None]
        matrix = as_matrix(piece.jacobian_name, returned, (piece.rows, x.size))
        if scipy.sparse.issparse(matrix) and not piece.linear:
            return scipy.sparse.csr_array(matrix, dtype=float, copy=True)
        return matrix

    def _differenced(self, x: Vector, order: int) -> Any:
        piece, value, size = self.piece, self.known_values(x), np.maximum(1.0, abs(x))
        chosen = piece.absolute_step
        if piece.relative_step is not None:
            chosen = piece.relative_step * size
        if chosen is not None:
            order = max(order, 2)
        while True:
            offset = self._offset
            relative = min((EPSILON * offset) ** (1 / 2 if order == 1 else 1 / 3), _LONGEST_STEP)
            step = relative * size if chosen is None else chosen
            matrix = differenced_jacobian(
                lambda x: self._checked(self._extra_call(x)),
                *(x, value, self._bounds, step, order, piece.sparsity),
            )
            offsets = abs(value) / np.maximum(1.0, abs(matrix) @ size)
            self._offset = float(offsets[np.isfinite(offsets)].max(initial=1.0))
            if chosen is not None or self._offset < 1e3 * offset:
                self.rounding = 0.25 * EPSILON * abs(value) / step.min()
                return matrix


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
