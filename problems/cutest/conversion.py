"""From S2MPJ's object to verified CasADi functions."""

from collections.abc import Sequence
from typing import Any

import casadi
import numpy as np
from casadi import MX

from adaptal._problem.symbolic import CasadiFunctions

from .assembly import Assembly, gather, stacked
from .kernels import Kernel, kernels_of
from .structure import Family, Structure
from .verification import check_derivatives, check_kernel, check_values, trial_points

# A flat SX graph runs several times faster than MX's loops over the families, but each of its
# operations has to be built, stored and read back.
_MOST_OPERATIONS_EXPANDED = 600_000


def _evaluated(kernels: list[Kernel], point: MX, orders: Sequence[int]) -> list[MX]:
    """The values (0), gradients (1) and Hessians (2) of all members; those not asked for are 0."""
    results = []
    for kernel in kernels:
        inputs = kernel.family.inputs
        columns = casadi.reshape(gather(point, inputs), *inputs.T.shape)
        results.append(dict(zip(orders, kernel.evaluate(columns, orders), strict=True)))
    return [stacked(result[order] for result in results if order in result) for order in range(3)]


def _graphs(
    structure: Structure, elements: list[Kernel], groups: list[Kernel]
) -> list[casadi.Function]:
    assembly = Assembly(structure, *([one.layout for one in side] for side in (elements, groups)))
    x, y = MX.sym("x", structure.box.x0.size), MX.sym("y", structure.box.cl.size)
    weight = MX.sym("weight")

    t = assembly.arguments(x, _evaluated(elements, x, [0])[0])
    values = assembly.values(x, t, _evaluated(groups, t, [0])[0])

    # Lower derivatives of the elements matter only inside a group function.
    inner, gradients, _ = _evaluated(elements, x, [0, 1] if groups else [1])
    t = assembly.arguments(x, inner) if groups else t
    derivatives = assembly.derivatives(x, gradients, _evaluated(groups, t, [1])[1])

    inner, gradients, hessians = _evaluated(elements, x, [0, 1, 2] if groups else [2])
    t = assembly.arguments(x, inner) if groups else t
    hessian = assembly.hessian(y, weight, gradients, hessians, *_evaluated(groups, t, [1, 2])[1:])

    graphs = [
        casadi.Function("values", [x], values),
        casadi.Function("derivatives", [x], derivatives),
        casadi.Function("hessian", [x, y, weight], hessian),
    ]
    limit = _MOST_OPERATIONS_EXPANDED
    sizes = _operation_counts(structure, elements, groups)
    return [one.expand() if size <= limit else one for one, size in zip(graphs, sizes, strict=True)]


def _operation_counts(
    structure: Structure, elements: list[Kernel], groups: list[Kernel]
) -> list[int]:
    """Rough sizes of the three graphs, were they expanded."""
    uses = np.bincount(structure.weights.indices, minlength=structure.weights.shape[1])
    counts = np.full(3, 2 * (structure.linear.nnz + structure.quadratic.nnz))
    widths = np.zeros_like(uses)
    for kernel in elements + groups:
        members = kernel.family.members
        counts += [members.size * casadi.n_nodes(part) for part in kernel.parts]
        if not kernel.family.of_groups:
            counts += [2 * uses[members].sum() * part.numel() for part in kernel.parts]
            widths[members] = kernel.family.arity
    lengths = np.diff(structure.linear.indptr) + (structure.weights != 0) @ widths
    for kernel in groups:
        counts[2] += (np.minimum(lengths[kernel.family.members], structure.box.x0.size) ** 2).sum()
    return counts.tolist()


def _checked_kernels(
    source: Any, families: list[Family], points: Any, miscoded: set[str]
) -> list[Kernel]:
    kernels = [kernel for family in families for kernel in kernels_of(source, family)]
    for kernel in kernels:
        if not check_kernel(source, kernel, points):
            miscoded.add(kernel.family.function)
        elif kernel.may_be_singular:
            kernel.mend_singularities(source)
    return kernels


def _group_arguments(structure: Structure, elements: list[Kernel], points: Any) -> Any:
    values = np.zeros((structure.weights.shape[1], len(points)))
    for kernel in elements:
        family = kernel.family
        rows = np.tile(np.arange(family.members.size), len(points))
        inputs = casadi.DM(points[:, family.inputs].reshape(-1, family.arity).T)
        (found,) = kernel.evaluate(inputs, [0], rows)
        values[family.members] = found.full().reshape(len(points), -1).T
    return (structure.linear @ points.T + structure.weights @ values).T - structure.constants


def convert(source: Any, structure: Structure) -> tuple[CasadiFunctions, list[str]]:
    """The functions, and the names of those of S2MPJ's whose hand-coded derivatives are wrong.

    Raises `NotConvertible` if a function cannot be traced or the result fails a check.
    """
    miscoded: set[str] = set()
    points = trial_points(structure.box)
    with np.errstate(all="ignore"):
        elements = _checked_kernels(source, structure.elements, points, miscoded)
        arguments = _group_arguments(structure, elements, points) if structure.groups else None
        groups = _checked_kernels(source, structure.groups, arguments, miscoded)
        functions = CasadiFunctions(*_graphs(structure, elements, groups))
        check_values(source, functions, points)
        if not miscoded:  # Otherwise S2MPJ's sums are known to be wrong.
            for x in points[:2]:
                check_derivatives(source, structure, functions, x)
    return functions, sorted(miscoded)
