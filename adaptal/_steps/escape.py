"""Telling a minimum of the violation from a maximum or a saddle, such as a start where J = 0."""

from contextlib import suppress

import numpy as np

from .._core.matrices import transpose_times
from .._forms.model import Model, NotFiniteError, Point, excess
from .._problem.probes import nearby


def less_violated_neighbour(
    model: Model, point: Point, distances: tuple[float, ...]
) -> Point | None:
    """A point nearby where ½‖c‖² is lower than its slope explains, if a few probes find one."""
    residual = excess(model, point)
    violation = 0.5 * residual @ residual
    slope = transpose_times(point.jacobian, residual)
    random = np.random.default_rng(0)
    for distance in distances:
        direction = random.uniform(0.5, 1, point.x.size)
        mixed = direction * random.choice([-1, 1], direction.size)
        for probe in (direction, -direction, mixed, -mixed):
            with suppress(NotFiniteError):
                trial = model.evaluate(nearby(model, point.x, distance, probe))
                explained = 2 * abs(slope @ (trial.x - point.x)) + 1e-10 * violation
                if 0.5 * np.sum(excess(model, trial) ** 2) < violation - explained:
                    model.differentiate(trial)
                    return trial
    return None
