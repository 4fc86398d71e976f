"""Reading a mesh from PATH.nodes.txt and PATH.elems.txt; docs/cops-meshes.md has the format."""

import math
import os.path
import re
from array import array
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from adaptal.collection_tools import read_text

from ._mesh import Floats, Mesh, outer_sides

_MAX_BYTES = 200_000_000
_LONGEST_ROW = 100_000
_ROW = re.compile(r"([^\s#][^#\n]*)|#.*")  # or a comment
_NUMBER = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?")


@dataclass(frozen=True)
class _Table:
    path: Path
    values: Floats
    line_numbers: array

    def refuse(self, faulty: NDArray[np.bool_], fault: str) -> None:
        """Raise for the first of the faulty rows, if there is one."""
        if faulty.any():
            raise ValueError(f"{self.path}, line {self.line_numbers[faulty.argmax()]}: {fault}")


def read_mesh(stem: str, dimension: int, fields: tuple[str, ...] = ()) -> tuple[Mesh, Floats]:
    """The mesh, and a row of nodal values for each of `fields`, which vanish at fixed nodes."""
    if stem.endswith((".nodes.txt", ".elems.txt")):
        raise ValueError(f"mesh is the path without .nodes.txt or .elems.txt, got {stem}")
    nodes = _read_table(f"{stem}.nodes.txt", (*"xyz"[:dimension], "fixed", *fields))
    elements = _read_table(f"{stem}.elems.txt", ("node",) * (dimension + 1))
    flags, values = nodes.values[:, dimension], nodes.values[:, dimension + 1 :]
    nodes.refuse((flags != 0) & (flags != 1), f"column {dimension + 1} (fixed) must be 0 or 1")
    nodes.refuse((flags == 1) & values.any(1), f"{' and '.join(fields)} must be 0 at a fixed node")
    if flags.all():
        raise ValueError(f"{nodes.path}: every node is fixed, which leaves nothing to optimize")

    numbers = np.arange(1, len(flags) + 1)
    elements.refuse(
        np.count_nonzero(~np.isin(elements.values, numbers), axis=1) > 0,
        f"nodes are numbered from 1 to {len(flags)}, in the order of {nodes.path.name}",
    )
    mesh = Mesh(nodes.values[:, :dimension], elements.values.astype(int) - 1, flags == 1)
    corners = np.sort(mesh.elements)
    elements.refuse((np.diff(corners) == 0).any(1), "the element names a node twice")
    first_rows = np.unique(corners, axis=0, return_index=True)[1]
    elements.refuse(~np.isin(np.arange(len(corners)), first_rows), "the element is listed twice")
    volumes = mesh.volumes()
    elements.refuse(volumes == 0, "the element is flat")
    elements.refuse(volumes < 0, "the element is negatively oriented; swap two of its nodes")
    nodes.refuse(
        ~np.isin(numbers, elements.values) & ~mesh.fixed,
        f"this free node is in no element of {elements.path.name}",
    )
    nodes.refuse(
        np.isin(numbers - 1, outer_sides(mesh.elements)[0]) & ~mesh.fixed,
        f"this node is on the boundary but not fixed; or does {elements.path.name} lack elements?",
    )
    return mesh, values.T


def _read_table(name: str, columns: tuple[str, ...]) -> _Table:
    path = Path(os.path.expanduser(name))  # noqa: PTH111 (Path's raises for an unknown user)
    values, line_numbers = array("d"), array("q")
    text, line_number, start = read_text(path, _MAX_BYTES), 1, 0
    # Not split into lines: a wrong file would take many times its size before it is refused.
    for row in _ROW.finditer(text):
        line_number += text.count("\n", start, row.start())
        start, place = row.start(), f"{path}, line {line_number}"
        if row.end(1) - start > _LONGEST_ROW:
            raise ValueError(f"{place}: far too long for {len(columns)} numbers")
        if not (words := row[1] and row[1].split()):
            continue
        for word in words:
            if not (_NUMBER.fullmatch(word) and math.isfinite(float(word))):
                raise ValueError(
                    f"{place}: {word[:40]!r} is not a finite number "
                    "(blanks separate columns, the decimal mark is a point, # starts a comment)"
                )
        if len(words) != len(columns):
            raise ValueError(
                f"{place}: expected {len(columns)} numbers ({' '.join(columns)}), "
                f"found {len(words)}"
            )
        values.extend(map(float, words))
        line_numbers.append(line_number)
    if not values:
        raise ValueError(f"{path}: the file holds no numbers")
    return _Table(path, np.reshape(values, (-1, len(columns))), line_numbers)
