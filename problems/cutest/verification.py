"""Checks of a conversion against S2MPJ's own code, at x0 and at seeded points away from it."""

from collections.abc import Callable
from typing import Any

import numpy as np

from adaptal import Problem

from .kernels import Kernel
from .structure import Box, Structure, Vector
from .tracing import NotConvertible

_DISTANCES = (0.1, 0.5, 2.0)
_MEMBERS_CHECKED = 4
_ROWS_CHECKED = 4
_LARGEST_OBJECTIVE_CHECKED, _LARGEST_OBJECTIVE_DIFFERENTIATED = 2000, 300
_ROUNDING = 1e-8
_DIFFERENCE_STEPS = (1e-4, 1e-5, 1e-6, 1e-7, 1e-3, 1e-9)
_DIFFERENCE_ERROR = 1e-5


def trial_points(box: Box, seed: int = 0) -> Vector:
    """In rows, x0 and then points ever farther from it, all within the bounds."""
    random = np.random.default_rng(seed)
    start = np.clip(box.x0, box.xl, box.xu)
    points = [start]
    for distance in _DISTANCES:
        reach = distance * np.maximum(1, abs(start))
        low, high = np.maximum(box.xl, start - reach), np.minimum(box.xu, start + reach)
        points.append(low + (high - low) * random.random(start.size))
    return np.array(points)


def discrepancy(ours: Any, theirs: Any) -> float:
    """The largest relative difference on the entries that are finite in `theirs`."""
    ours, theirs = np.ravel(ours), np.ravel(theirs)
    finite = np.isfinite(theirs)
    difference = abs(ours[finite] - theirs[finite]).max(initial=0)
    error = difference / abs(theirs[finite]).max(initial=1)
    return float(error) if np.isfinite(error) else np.inf


def _differences_confirm(source: Any, kernel: Kernel, row: int, inputs: Vector) -> bool:
    """Whether our gradient is the slope of S2MPJ's values, and our Hessian that of our gradient."""
    family, arity = kernel.family, inputs.size
    _, gradient, hessian = kernel.evaluate(inputs[None], [row])
    gradient_errors, hessian_errors = [], []
    for relative in _DIFFERENCE_STEPS:
        steps = relative * np.maximum(1, abs(inputs))
        around = np.vstack([inputs + np.diag(steps), inputs - np.diag(steps)])
        values = np.concatenate([family.call(source, row, point, 0)[0] for point in around])
        gradients = kernel.evaluate(around, [row] * len(around))[1]
        slopes = (values[:arity] - values[arity:]) / (2 * steps)
        bends = (gradients[:arity] - gradients[arity:]) / (2 * steps[:, None])
        gradient_errors.append(discrepancy(slopes, gradient))
        hessian_errors.append(discrepancy(bends, hessian))
        if max(min(gradient_errors), min(hessian_errors)) <= _DIFFERENCE_ERROR:
            return True
    return False


def check_kernel(source: Any, kernel: Kernel, points: Vector) -> bool:
    """Check some members at each point, and tell whether S2MPJ's derivatives are right there."""
    family, random = kernel.family, np.random.default_rng(0)
    size = family.members.size
    chosen = [random.choice(size, min(size, _MEMBERS_CHECKED), replace=False) for _ in points]
    inputs = np.vstack([x[family.inputs[rows]] for x, rows in zip(points, chosen, strict=True)])
    rows = np.concatenate(chosen)
    verdicts = []
    for row, point, *ours in zip(rows, inputs, *kernel.evaluate(inputs, rows), strict=True):
        theirs = family.call(source, row, point, 2)
        if discrepancy(ours[0], theirs[0]) > _ROUNDING:
            raise NotConvertible(f"{family.function} has other values when traced")
        if not all(np.isfinite(part).all() for part in (theirs[0], *ours)):
            continue  # Outside the domain, or at a singularity that is mended later.
        if any(
            mine.size != coded.size or discrepancy(mine, coded) > _ROUNDING
            for mine, coded in zip(ours, theirs, strict=True)
        ):
            verdicts.append(_differences_confirm(source, kernel, row, point))
    # Differences fail at a kink, as x0 may be; but failing wherever the codes differ is our fault.
    if len(verdicts) > len(chosen[0]) and not any(verdicts):
        raise NotConvertible(f"differences do not confirm the derivatives of {family.function}")
    return not any(verdicts)


def _require(
    what: str, ours: Any, theirs: Any, along: Callable[[float], Any] | None = None
) -> None:
    """Ours must equal theirs or else, since theirs may be miscoded, the slope of `along`."""
    error = discrepancy(ours, theirs)
    if error <= 100 * _ROUNDING:
        return
    if along is not None and np.isfinite(ours).all():
        slopes = ((along(step) - along(-step)) / (2 * step) for step in _DIFFERENCE_STEPS)
        if any(discrepancy(slope, ours) <= _DIFFERENCE_ERROR for slope in slopes):
            return
    raise NotConvertible(f"the assembled {what} differs from S2MPJ's by {error:.1e}")


def check_values(source: Any, problem: Problem, points: Vector) -> None:
    """Check the assembly on the objective and a few rows only, since S2MPJ's evaluator is slow."""
    random = np.random.default_rng(0)
    for x in points[:2]:
        rows, groups = _some_rows(source, random)
        f, c, column = problem.objective(x), problem.constraints(x), x.reshape(-1, 1)
        if len(source.objgrps) <= _LARGEST_OBJECTIVE_CHECKED:
            _require("objective", f, source.evalgrsum(True, source.objgrps, column, 1))
        _require("constraint", c[rows], source.evalgrsum(False, groups, column, 1))


def check_derivatives(source: Any, structure: Structure, problem: Problem, x: Vector) -> None:
    """Check the assembly by products with a Lagrangian of a few rows and a cheap objective."""
    random = np.random.default_rng(1)
    rows, groups = _some_rows(source, random)
    objective = structure.outputs[[0]].indices
    size = objective.size + structure.weights[objective].nnz
    weight = float(size <= _LARGEST_OBJECTIVE_DIFFERENTIATED)
    y, v = np.zeros(source.m), random.standard_normal(x.size)
    y[rows] = random.standard_normal(rows.size)

    def value(step: float) -> float:
        return (
            weight * problem.objective(x + step * v)
            + y[rows] @ problem.constraints(x + step * v)[rows]
        )

    def gradient(step: float) -> Vector:
        return weight * problem.gradient(x + step * v) + problem.jacobian(x + step * v).T @ y

    if not np.isfinite(np.append(problem.objective(x), problem.constraints(x))).all():
        return
    column, direction = x.reshape(-1, 1), v.reshape(-1, 1)
    coded, product = np.zeros_like(column), np.zeros_like(column)
    if weight:
        coded += source.evalgrsum(True, objective, column, 2)[1]
        product += source.evalHJv("Hv", objective, column, direction, [])
    if rows.size:
        coded += source.evalHJv("Jtv", groups, column, y[rows], [])
        product += source.evalHJv("HIv", groups, column, direction, y[rows])
    _require("gradient", gradient(0) @ v, v @ coded, value)
    _require("Hessian", problem.hessian(x, y, weight) @ v, product, gradient)


def _some_rows(source: Any, random: np.random.Generator) -> tuple[Any, list[int]]:
    rows = random.choice(source.m, min(source.m, _ROWS_CHECKED), replace=False)
    return rows, [source.congrps[row] for row in rows]
