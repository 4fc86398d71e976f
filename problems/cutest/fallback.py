"""A problem evaluated by S2MPJ's own element and group functions, called directly."""

from typing import Any

import casadi
import numpy as np
from casadi import MX

from adaptal._core.matrices import Sparse, Symmetric, Vector
from adaptal._problem.symbolic import _Buffered, _compressed

from .arguments import Arguments
from .assembly import Assembly, Layout
from .source import instantiate
from .structure import Family, Structure, read_structure


def _dense_layout(family: Family) -> Layout:
    return Layout(family, np.arange(family.arity), *np.triu_indices(family.arity))


def _symbols(layouts: list[Layout]) -> list[MX]:
    sizes = np.zeros(3, int)
    for layout in layouts:
        sizes += layout.family.members.size * np.array([1, layout.gradient.size, layout.rows.size])
    return [MX.sym("part", int(size)) for size in sizes]


class InterpretedFunctions:
    """Python does the calls, and the compiled assembly of converted problems does the rest."""

    def __init__(self, name: str, arguments: Arguments, source: Any, structure: Structure) -> None:
        self._identity, self._source = (name, arguments), source
        self._elements = [_dense_layout(family) for family in structure.elements]
        self._groups = [_dense_layout(family) for family in structure.groups]
        assembly = Assembly(structure, self._elements, self._groups)
        values, gradients, hessians = _symbols(self._elements)
        phi, slopes, bends = _symbols(self._groups)
        x, y = MX.sym("x", structure.box.x0.size), MX.sym("y", structure.box.cl.size)
        t, weight = assembly.arguments(x, values), MX.sym("weight")
        second = [y, weight, gradients, hessians, slopes, bends]
        stages = [
            casadi.Function("arguments", [x, values], [t]),
            casadi.Function("values", [x, values, phi], assembly.values(x, t, phi)),
            casadi.Function(
                "derivatives", [x, gradients, slopes], assembly.derivatives(x, gradients, slopes)
            ),
            casadi.Function("hessian", second, assembly.hessian(*second)),
        ]
        self._stages = stages  # A buffer does not keep its function alive.
        self._arguments, self._values, self._derivatives, self._hessian = map(_Buffered, stages)
        self._jacobian_pattern = _compressed(stages[2].sparsity_out(1))
        self._hessian_pattern = _compressed(stages[3].sparsity_out(0))

    def __reduce__(self) -> tuple[Any, ...]:
        return _rebuilt, self._identity

    def _called(self, layouts: list[Layout], point: Vector, order: int) -> list[Vector]:
        parts = [[np.empty(0)] for _ in range(order + 1)]
        for family, gradient, rows, columns in layouts:
            kept = [0], gradient, rows * family.arity + columns
            for row, inputs in enumerate(point[family.inputs]):
                for k, part in enumerate(family.call(self._source, row, inputs, order)):
                    parts[k].append(part[kept[k]])
        return [np.concatenate(part) for part in parts]

    def _parts(self, x: Vector, order: int) -> tuple[list[Vector], list[Vector]]:
        with np.errstate(all="ignore"):
            elements = self._called(self._elements, x, order)
            return elements, self._called(self._groups, self._arguments(x, elements[0])[0], order)

    def values(self, x: Vector) -> tuple[float, Vector]:
        elements, groups = self._parts(x, 0)
        f, c = self._values(x, elements[0], groups[0])
        return float(f[0]), c

    def derivatives(self, x: Vector) -> tuple[Vector, Sparse]:
        elements, groups = self._parts(x, 1)
        gradient, entries = self._derivatives(x, elements[1], groups[1])
        return gradient, Sparse(*self._jacobian_pattern, entries, x.size)

    def hessian(self, x: Vector, y: Vector, weight: float) -> Symmetric:
        elements, groups = self._parts(x, 2)
        (entries,) = self._hessian(y, weight, *elements[1:], *groups[1:])
        return Symmetric(*self._hessian_pattern, entries)


def _rebuilt(name: str, arguments: Arguments) -> InterpretedFunctions:
    source = instantiate(name, arguments)
    return InterpretedFunctions(name, arguments, source, read_structure(source))
