"""Telling a minimum of the violation from a slope that is merely slight, a maximum or a saddle."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from .._core.matrices import Hessian, Operator, Sparse, Symmetric, Vector, transpose_times
from .._core.rules import Rule
from .._forms.model import Model, NotFiniteError, Point, excess
from .._forms.scaling import with_scaled_rows
from .._problem.probes import nearby
from .curvature import Curvature, stored
from .preconditioner import diagonal_estimate
from .quadratic import Quadratic


class Probe(Rule):
    """A violation that looks stationary may fall along Newton's step or negative curvature."""

    gain, cuts = 1e-4, 12  # The share of ½‖c‖² that a step must gain, in this many quarterings.
    # Where second derivatives vanish too, or cannot be had, points at random are tried.
    distances, directions = (1.0, 0.1), 4
    # A slope that is too slight for those is followed for so many doublings of a first distance,
    # and a step that passes the constraints' bounds is bisected so often.
    first_distance, doublings, bisections = 0.01, 40, 30
    gauss_newton_steps = 20  # So many undamped steps are tried before an attempt is `infeasible`.


def less_violated_neighbour(model: Model, point: Point, exact: bool) -> Point | None:
    """A point where ½‖c‖² is clearly lower. `exact` says that the model's Hessian is."""
    residual = excess(model, point)
    goal = (1 - Probe.gain) * float(residual @ residual)
    for x in _trial_points(model, point, residual, exact):
        with suppress(NotFiniteError):
            trial = model.evaluate(np.clip(x, model.xl, model.xu))
            if np.sum(excess(model, trial) ** 2) < goal:
                model.differentiate(trial)
                return trial
    return _along_slight_slope(model, point, residual, goal)


def _along_slight_slope(model: Model, point: Point, residual: Vector, goal: float) -> Point | None:
    """Far out on the tail of an exponential, only the sign of the slope shows the way."""
    downhill = -np.sign(transpose_times(point.jacobian, residual))
    step = Probe.first_distance * downhill * np.maximum(1.0, abs(point.x))
    level, past = 0.0, np.inf  # Lengths at which nothing has changed yet, and too much has.
    for _ in range(Probe.doublings + Probe.bisections):
        length = max(1.0, 2 * level) if past == np.inf else (level + past) / 2
        x = np.clip(point.x + length * step, model.xl, model.xu)
        if (x == np.clip(point.x + level * step, model.xl, model.xu)).all():
            return None
        try:
            found = excess(model, trial := model.evaluate(x))
            if found @ found < goal:
                model.differentiate(trial)
                return trial
        except NotFiniteError:
            past = length
            continue
        if found @ residual < 0:
            past = length
        elif found @ found > (1 + Probe.gain) * residual @ residual:
            return None
        else:
            level = length
    return None


def _trial_points(model: Model, point: Point, residual: Vector, exact: bool) -> Iterator[Vector]:
    x, square = point.x, residual @ residual
    slope = transpose_times(point.jacobian, residual)
    rows = stored(
        with_scaled_rows(point.jacobian, 1.0 * ((residual != 0) | (model.cl == model.cu))), x.size
    )
    bends = model.hessian(point, residual, 0.0) if exact else _differenced(model, point, residual)
    hessian = stored(bends, x.size, symmetric=True)
    if isinstance(rows, Sparse) and isinstance(hessian, Symmetric):
        # Measured by its own diagonal, the model is the same in any units.
        diagonal = diagonal_estimate(Quadratic(slope, hessian, 1.0, rows))
        room = np.where(slope > 0, x - model.xl, model.xu - x)
        free = (room > 0) | (abs(slope) <= 1e-8 * (diagonal * square) ** 0.5)
        springs = np.where(room > 0, abs(slope) / room, 0.0)
        if hessian.data.any():
            diagonal = np.maximum(diagonal, 1e-8 * abs(hessian.data).max() * (slope == 0))
        curvature = Curvature(hessian, rows, 1.0, diagonal, free, 1e-12, springs, most_shift=1e20)
        step = -curvature.solve(slope)
        for length in 0.25 ** np.arange(Probe.cuts):
            if -2 * length * (slope @ step) > Probe.gain * square:
                yield x + length * step
        if not curvature.convex:
            step = curvature.falling_direction()
            bend = curvature.along(step)
            for length in (square / -bend) ** 0.5 * 0.5 ** np.arange(8) if bend < 0 else ():
                yield from (x + length * step, x - length * step)
    random = np.random.default_rng(0)
    for k in range(Probe.directions):
        signs = np.where(random.permutation(x.size) < k * x.size / Probe.directions, -1, 1)
        direction = signs * random.uniform(0.5, 1, x.size)
        for distance in Probe.distances:
            yield from (nearby(model, x, side * distance, direction) for side in (1, -1))


def _differenced(model: Model, point: Point, residual: Vector) -> Hessian:
    """Σ cᵢ∇²cᵢ, by differences of the Jacobian."""
    slope = transpose_times(point.jacobian, residual)

    def product(unit: Vector) -> Vector:
        x = nearby(model, point.x, 1e-4, unit)
        with suppress(NotFiniteError):
            if length := (x - point.x) @ unit:
                return (transpose_times(model.completed(x).jacobian, residual) - slope) / length
        return 0 * unit

    return Operator((slope.size, slope.size), product, product)
