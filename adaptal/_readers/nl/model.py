"""From a .nl file to a problem, and from its solution back to the file's rows and variables."""

import warnings
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse

from ..._core.matrices import Vector
from ..._core.text_files import FileContentError, decode_text, read_bytes
from ..._problem.problem import Problem
from .complementarity import Reformulation
from .functions import SplitFunctions
from .header import LINES, read_header
from .segments import Entries, Segments
from .source import BinarySource, NlError, Source, TextSource

_MAX_BYTES = 500_000_000


class CrossedBoundsError(FileContentError):
    """A well-formed model that its bounds alone make infeasible."""


class Model:
    """A file's model with one of its objectives, counted from 1; 0 is none."""

    def __init__(self, path: Path, segments: Segments, objective: int) -> None:
        self.header = header = segments.header
        self._path, self._segments, self._objective = path, segments, objective - 1
        self._matrix = _matrix(segments.row_entries, header.rows, header.variables)
        self._form = Reformulation(segments, self._matrix)
        self._maximize = segments.maximize.get(self._objective, False)
        # AMPL's dual is the derivative of the objective, in its own sense, by the row's bound.
        self._dual_sign = 1.0 if self._maximize else -1.0

    def problem(self) -> Problem:
        segments, form = self._segments, self._form
        m, n = len(form.row_bounds), len(form.variable_bounds)
        xl, xu = self._bounds("variable", form.variable_bounds)
        cl, cu = self._bounds("constraint", form.row_bounds)
        cost = np.zeros(n)
        if self._objective >= 0:
            costs = _matrix(segments.objective_entries, self.header.objectives, n)
            cost = costs[[self._objective]].toarray()[0]
        self._matrix.resize(m, n)
        objective = segments.objectives.get(self._objective, 0.0)
        functions = SplitFunctions(cost, objective, self._matrix, form.rows, form.symbols)
        x0 = _scattered(segments.start, n)
        return Problem._from_functions(
            functions, n, m, x0, xl, xu, cl, cu, maximize=self._maximize, name=str(self._path)
        )

    def _bounds(self, noun: str, bounds: list[tuple[float, float]]) -> tuple[Vector, Vector]:
        lower, upper = np.array(bounds).reshape(-1, 2).T
        for i in np.flatnonzero(lower > upper)[:1]:
            raise CrossedBoundsError(
                f"{self._path}: the lower bound of {noun} {i}, {lower[i]}, "
                f"is above its upper bound, {upper[i]}"
            )
        return lower, upper

    def first_multipliers(self) -> Vector | None:
        """The file's initial duals as the problem's y, unless they are all zero."""
        duals = _scattered(self._segments.duals, len(self._form.rows))
        return self._dual_sign * duals if duals.any() else None

    def solution(self, x: Vector, y: Vector) -> tuple[Vector, Vector]:
        """The values of the file's variables and the duals of its rows."""
        multipliers = y[: self.header.rows].copy()
        for row, variable, bound in self._form.factors:
            multipliers[row] += y[-1] * (x[variable] - bound)
        return x[: self.header.variables], self._dual_sign * multipliers


def read_model(path: Path, objective: int | None = None, relax_integrality: bool = False) -> Model:
    """Faults name their line, or in a binary file their byte."""
    segments = _read_segments(path, relax_integrality)
    count = segments.header.objectives
    if objective is None:
        objective = min(count, 1)
        if count > 1:
            warnings.warn(f"{path}: only the first of {count} objectives is used", stacklevel=4)
    if objective > count:
        raise ValueError(f"{path}: there is no objective {objective}; the model has {count}")
    return Model(path, segments, objective)


def _read_segments(path: Path, relax_integrality: bool) -> Segments:
    data = read_bytes(path, _MAX_BYTES)
    binary = data.startswith(b"b")
    head = data[: _header_size(data)] if binary else data
    text = TextSource(head.decode("latin-1") if binary else decode_text(data, path))
    source: Source = text
    try:
        header = read_header(text, relax_integrality)
        if binary:
            source = BinarySource(data, len(head), header.byte_order)
        return Segments(header, source)
    except NlError as error:
        raise FileContentError(f"{path}, {source.place()}: {error}") from None


def _header_size(data: bytes) -> int:
    size = 0
    for _ in range(LINES):
        size = data.find(b"\n", size) + 1 or len(data)
    return size


def _matrix(entries: Entries, rows: int, columns: int) -> Any:
    places = (np.asarray(entries.rows), np.asarray(entries.columns))
    matrix = scipy.sparse.csr_array((np.asarray(entries.values), places), (rows, columns))
    matrix.eliminate_zeros()
    return matrix


def _scattered(values: dict[int, float], size: int) -> Vector:
    vector = np.zeros(size)
    vector[list(values)] = list(values.values())
    return vector
