"""A problem's group-partially-separable structure, read off S2MPJ's object into arrays.

Group i has the argument tᵢ = (Ax + We(x) − b)ᵢ, where each element eⱼ is a function of a few
variables, and the value φᵢ(tᵢ). Then (f, c) = Sφ, with ½xᵀQx added to f.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

Integers: TypeAlias = NDArray[np.int64]
Vector: TypeAlias = NDArray[np.float64]

# S2MPJ takes a smaller scale to mean "not scaled".
_SMALLEST_SCALE = 1e-15


class Box(NamedTuple):
    """The starting point and the bounds."""

    x0: Vector
    xl: Vector
    xu: Vector
    cl: Vector
    cu: Vector


@dataclass(frozen=True)
class Family:
    """The elements, or the groups, that share one function. Arrays have a row for each member."""

    function: str
    of_groups: bool
    members: Integers
    inputs: Integers  # Indices into x for elements, and into t for groups.
    parameters: Vector

    @property
    def arity(self) -> int:
        return self.inputs.shape[1]

    def subset(self, rows: Any) -> Self:
        return replace(
            self,
            members=self.members[rows],
            inputs=self.inputs[rows],
            parameters=self.parameters[rows],
        )

    def call(self, source: Any, row: int, inputs: Vector, order: int) -> list[Vector]:
        """One member's value and first `order` derivatives, flattened, by S2MPJ's own code."""
        argument = inputs[0] if self.of_groups else inputs.reshape(-1, 1)
        try:
            result = getattr(source, self.function)(source, order + 1, argument, self.members[row])
        except (ArithmeticError, UnboundLocalError):
            # Python's floats raise outside a function's domain, and a NaN takes no branch.
            return [np.full(self.arity**k, np.nan) for k in range(order + 1)]
        return [np.asarray(part, float).ravel() for part in (result if order else [result])]


@dataclass(frozen=True)
class Structure:
    box: Box
    linear: csr_array  # A
    weights: csr_array  # W
    constants: Vector  # b
    outputs: csr_array  # S
    quadratic: csr_array  # Q
    elements: list[Family]
    groups: list[Family]  # Those whose φ is not the identity.


def _entry(source: Any, table: str, position: int) -> Any:
    """S2MPJ's tables may be missing, end early or have gaps, all of which give None."""
    entries = getattr(source, table, ())
    return entries[position] if position < len(entries) else None


def _listed(source: Any, table: str, position: int) -> Any:
    entry = _entry(source, table, position)
    return () if entry is None else entry


def _padded(source: Any, table: str, size: int, default: float) -> Vector:
    given = np.array(getattr(source, table, ()), float).ravel()[:size]
    return np.append(np.where(np.isnan(given), default, given), [default] * (size - given.size))


def _resized(source: Any, table: str, shape: tuple[int, int]) -> csr_array:
    matrix = csr_array(getattr(source, table, shape), dtype=float, copy=True)
    matrix.resize(shape)
    matrix.eliminate_zeros()
    return matrix


def read_box(source: Any) -> Box:
    n, m = source.n, source.m
    return Box(
        _padded(source, "x0", n, 0.0),
        _padded(source, "xlower", n, 0.0),
        _padded(source, "xupper", n, np.inf),
        _padded(source, "clower", m, -np.inf),
        _padded(source, "cupper", m, np.inf),
    )


def _families(source: Any, members: Iterable[int], of_groups: bool) -> list[Family]:
    rows = defaultdict(list)
    for member in members:
        function = _entry(source, "grftype" if of_groups else "elftype", member)
        if function not in (None, "TRIVIAL"):
            inputs = [member] if of_groups else source.elvar[member]
            parameters = _listed(source, "grpar" if of_groups else "elpar", member)
            rows[str(function), len(inputs), len(parameters)].append((member, inputs, parameters))
    families = []
    for (function, *_), same in rows.items():
        indices, variables, data = zip(*same, strict=True)
        arrays = np.array(indices), np.array(variables, np.int64), np.array(data, float)
        families.append(Family(function, of_groups, *arrays))
    return families


def _weights(source: Any, groups: Integers, count: int) -> csr_array:
    rows: list[int] = []
    elements: list[int] = []
    weights: list[float] = []
    for group in groups.tolist():
        used, given = _listed(source, "grelt", group), _entry(source, "grelw", group)
        rows += [group] * len(used)
        elements.extend(used)
        weights.extend([1.0] * len(used) if given is None else given[: len(used)])
    positions = np.array(rows, np.int64), np.array(elements, np.int64)
    shape = count, len(getattr(source, "elftype", ()))
    return csr_array((np.array(weights, float), positions), shape)


def read_structure(source: Any) -> Structure:
    objective = np.array(source.objgrps, np.int64)
    constraints = np.array(getattr(source, "congrps", ()), np.int64)
    groups = np.append(objective, constraints)
    count, n, m = int(groups.max(initial=-1)) + 1, source.n, constraints.size
    scales = _padded(source, "gscale", count, 1.0)
    scales[abs(scales) <= _SMALLEST_SCALE] = 1.0
    output_rows = np.append(np.zeros_like(objective), np.arange(1, m + 1))
    weights = _weights(source, groups, count)
    return Structure(
        box=read_box(source),
        linear=_resized(source, "A", (count, n)),
        weights=weights,
        constants=_padded(source, "gconst", count, 0.0),
        outputs=csr_array((1 / scales[groups], (output_rows, groups)), (m + 1, count)),
        quadratic=_resized(source, "H", (n, n)),
        elements=_families(source, np.unique(weights.indices).tolist(), of_groups=False),
        groups=_families(source, groups.tolist(), of_groups=True),
    )
