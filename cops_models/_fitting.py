"""Least-squares estimation of the nonnegative parameters θ of y′ = rate(y, θ), by collocation."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ._collocation import Collocation, Partition, Rate
from ._model import Model, Vector

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, kw_only=True)
class Experiment:
    """Each row of `table` is a time and the measured `quantity` of each of the `species`.

    `initial` is y(0), if that is known.
    """

    quantity: str
    species: Sequence[str]
    table: Sequence[Sequence[float]]
    initial: Sequence[float] | None = None

    @property
    def times(self) -> Vector:
        return np.array(self.table, float)[:, 0]

    @property
    def measurements(self) -> Vector:
        return np.array(self.table, float)[:, 1:]


def fit(
    rate: Rate,
    experiment: Experiment,
    *,
    intervals: int,
    points: int,
    theta_start: ArrayLike,
    y_start: float | None = None,
) -> Model:
    """Minimize Σ ‖y(time) − measurement‖²; without `y_start`, y starts from the measurements."""
    partition = Partition(experiment.times[-1], intervals)
    start = _staircase(experiment, partition)[:, None] if y_start is None else y_start

    model = Model()
    theta = model.variables("theta", np.size(theta_start), start=theta_start, lower=0.0)
    y = Collocation(
        model, partition, components=len(experiment.species), points=points, start=start
    )
    if experiment.initial is not None:
        model.fix(y.initial_state, experiment.initial)
    y.obey(rate, parameters=theta)
    y.minimize_misfit(experiment.times, experiment.measurements)

    model.drawing = partial(_draw, experiment, y)
    return model


def _staircase(experiment: Experiment, partition: Partition) -> Vector:
    """For each interval the first measurement in or after it; a known y(0) replaces the first."""
    steps = experiment.measurements
    if experiment.initial is not None:
        steps[0] = experiment.initial
    measured_in, _ = partition.locate(experiment.times)
    return steps[np.searchsorted(measured_in, np.arange(partition.intervals))]


def _draw(
    experiment: Experiment, y: Collocation, figure: "Figure", v: Vector, w: Vector, **_: Vector
) -> None:
    axes = figure.subplots()
    t = np.linspace(0, experiment.times[-1], 400)
    curves = axes.plot(t, y.evaluate(t, v, w), label=experiment.species)
    for curve, measured in zip(curves, experiment.measurements.T, strict=True):
        axes.plot(experiment.times, measured, "o", markersize=3, color=curve.get_color())
    axes.set(xlabel="time", ylabel=f"{experiment.quantity} (dots: measured)")
    axes.legend(ncols=2, fontsize="small")
