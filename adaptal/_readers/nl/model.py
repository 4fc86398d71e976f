"""From a .nl file to a problem, and from its solution back to the file's rows and variables."""

import warnings
from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import islice
from pathlib import Path

import numpy as np

from ..._core.matrices import Vector
from ..._core.text_files import FileContentError, InputFile
from ..._problem.problem import Problem, name_in
from ..._terms.model import Model
from .complementarity import Reformulation
from .expressions import add_expressions
from .header import NlError, read_header
from .records import Records
from .segments import Segments

_MAX_BYTES = 500_000_000


class CrossedBoundsError(FileContentError):
    """A well-formed model that its bounds alone make infeasible."""


class NlModel:
    """A file's model with one of its objectives, counted from 1; 0 is none."""

    def __init__(self, path: Path, segments: Segments, objective: int) -> None:
        self.header, self._path, self._segments = segments.header, path, segments
        self._chosen = np.arange(objective)[-1:]
        self._form = Reformulation(segments)
        self.names: Mapping[str, Sequence[str]] = {
            "x": _listed(path, ".col", self.header.variables),
            "c": _listed(path, ".row", self.header.rows + self.header.objectives)[
                : self.header.rows
            ],
        }
        self._maximize = bool(segments.maximize[self._chosen].any())
        # AMPL's dual is the derivative of the objective, in its own sense, by the row's bound.
        self._dual_sign = 1.0 if self._maximize else -1.0

    def problem(self) -> Problem:
        segments, form, model = self._segments, self._form, Model(maximize=self._maximize)
        xl, xu = self._bounds("variable", segments.variable_bounds)
        cl, cu = self._bounds("constraint", form.row_bounds)
        x = model.variables("x", xl.size, start=segments.start, lower=xl, upper=xu)
        rows, objective = (
            model.rows(cl.size, lower=cl, upper=cu),
            0 * self._chosen + model.objective_row,
        )
        roots = np.append(np.delete(segments.rows, form.rows), segments.objectives[self._chosen])
        targets = np.append(np.delete(rows, form.rows), objective)
        bodies = add_expressions(
            model, segments.graph, x.size, roots, targets, segments.rows[form.rows]
        )
        rows[form.rows] = bodies
        model.add_linear(rows, segments.matrix, x)
        model.add_linear(objective, segments.costs.tocsr()[self._chosen], x)
        form.add_to(model, bodies)
        problem = model.problem(str(self._path))
        problem._names = self.names
        return problem

    def _bounds(self, noun: str, bounds: Vector) -> Vector:
        for i in np.flatnonzero(bounds[0] > bounds[1])[:1]:
            name = name_in(self.names, "x" if noun == "variable" else "c", i)
            raise CrossedBoundsError(
                f"{self._path}: the lower bound of {noun} {name}, {bounds[0, i]}, "
                f"is above its upper bound, {bounds[1, i]}"
            )
        return bounds

    def first_multipliers(self) -> Vector | None:
        """The file's initial duals as the problem's y, unless all are 0, the bounds' too."""
        duals = np.append(self._segments.duals, np.zeros(min(self._form.rows.size, 1)))
        return self._dual_sign * duals if duals.any() or self._segments.has_bound_duals else None

    def solution(self, x: Vector, y: Vector, z: Vector) -> tuple[Vector, Vector, Vector]:
        """The values of the file's variables, the duals of its rows, and its reduced costs."""
        multipliers, form = y[: self.header.rows].copy(), self._form
        multipliers[form.rows] += y[-1:] * (x[form.variables] - form.bounds)
        n, sign = self.header.variables, self._dual_sign
        return x[:n], sign * multipliers, sign * z[:n]


def _listed(path: Path, suffix: str, count: int) -> list[str]:
    """The names in the file beside it, unless that is missing or of another model."""
    stem = path.with_suffix("") if path.suffix.lower() == ".gz" else path
    with (
        suppress(OSError, FileContentError),
        InputFile(stem.with_suffix(suffix), _MAX_BYTES) as file,
    ):
        if len(names := list(islice(file.lines(), count + 1))) == count:
            return names
    return []


def read_model(
    path: Path, objective: int | None = None, relax_integrality: bool = False
) -> NlModel:
    """Faults name their line, or in a binary file their byte."""
    segments = _read_segments(path, relax_integrality)
    count = segments.header.objectives
    if objective is None:
        objective = min(count, 1)
        if count > 1:
            warnings.warn(f"{path}: only the first of {count} objectives is used", stacklevel=4)
    if objective > count:
        raise ValueError(f"{path}: there is no objective {objective}; the model has {count}")
    return NlModel(path, segments, objective)


def _read_segments(path: Path, relax_integrality: bool) -> Segments:
    header = None
    try:
        with InputFile(path, _MAX_BYTES) as file:
            binary = file.head.startswith(b"b")
            data = file.head if binary else file.text_head().encode()
            header = read_header(data, file.is_large, relax_integrality)
            if file.is_large:
                data = file.content() if binary else file.text().encode()
        return Segments(header, Records(data, header))
    except NlError as error:
        line = data.count(b"\n", 0, error.offset) + 1
        place = f"byte {error.offset}" if binary and header else f"line {line}"
        raise FileContentError(f"{path}, {place}: {error}") from None
