"""From S2MPJ's object to a verified model of terms. The symbols are those of `structure`."""

from typing import Any

import numpy as np
from scipy.sparse import diags_array, triu

from adaptal import Problem
from adaptal.terms import Model

from .kernels import Kernel, kernels_of
from .structure import Family, Structure
from .verification import check_derivatives, check_kernel, check_values, trial_points

# Up to this many uses on average, an element is evaluated anew for each, and needs no sum.
_FEW_USES = 3


def _model(structure: Structure, elements: list[Kernel], groups: list[Kernel]) -> Model:
    model, box = Model(), structure.box
    x = model.variables("x", box.x0.size, start=box.x0, lower=box.xl, upper=box.xu)
    rows = np.append(model.objective_row, model.rows(box.cl.size, lower=box.cl, upper=box.cu))
    weights = structure.weights.tocsc()
    uses = [weights[:, kernel.family.members].tocoo() for kernel in elements]
    shared = [model.sums(w.shape[1] * (w.nnz > _FEW_USES * w.shape[1])) for w in uses]

    # A group's argument is added to its row, with its scale, or else to a sum of which φ is taken.
    outputs, count = structure.outputs.tocoo(), structure.constants.size
    targets, scales = np.full(count, model.objective_row), np.zeros(count)
    targets[outputs.col], scales[outputs.col] = rows[outputs.row], outputs.data
    for kernel in groups:
        members = kernel.family.members
        t = model.sums(members.size)
        kernel.add_to(model, targets[members], t[:, None], slice(None), scales[members])
        targets[members], scales[members] = t, 1.0

    for kernel, use, sums in zip(elements, uses, shared, strict=True):
        inputs = kernel.family.inputs
        if sums.size:
            kernel.add_to(model, sums, inputs, slice(None), 1.0)
            model.add_linear(targets, diags_array(scales) @ use, sums)
        else:
            factors = scales[use.row] * use.data
            kernel.add_to(model, targets[use.row], inputs[use.col], use.col, factors)
    model.add_linear(targets, diags_array(scales) @ structure.linear, x)
    shifted = np.flatnonzero(constants := -scales * structure.constants)
    model.add(targets[shifted], lambda b: b, b=constants[shifted])
    if (q := triu(structure.quadratic + structure.quadratic.T, format="coo")).nnz:
        model.objective(
            lambda u, v, q: q * u * v, q.row, q.col, q=q.data / (2 + 2 * (q.row == q.col))
        )
    return model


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
        members = np.tile(np.arange(family.members.size), len(points))
        (found,) = kernel.evaluate(points[:, family.inputs].reshape(-1, family.arity), members, 0)
        values[family.members] = found.reshape(len(points), -1).T
    return (structure.linear @ points.T + structure.weights @ values).T - structure.constants


def convert(source: Any, structure: Structure, name: str) -> tuple[Problem, list[str]]:
    """The problem, and the names of S2MPJ's functions whose hand-coded derivatives are wrong.

    Raises `NotConvertible` if a function cannot be traced or the result fails a check.
    """
    miscoded: set[str] = set()
    points = trial_points(structure.box)
    with np.errstate(all="ignore"):
        elements = _checked_kernels(source, structure.elements, points, miscoded)
        arguments = _group_arguments(structure, elements, points) if structure.groups else None
        groups = _checked_kernels(source, structure.groups, arguments, miscoded)
        problem = _model(structure, elements, groups).problem(name)
        check_values(source, problem, points)
        if not miscoded:  # Otherwise S2MPJ's sums are known to be wrong.
            for x in points[:2]:
                check_derivatives(source, structure, problem, x)
    return problem, sorted(miscoded)
