"""Finite differences at given steps, which stay within the bounds and step around NaN."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from .._core.matrices import Mask, Vector
from .precision import EPSILON, granularity
from .sparsity import Entries, Sparsity

VectorFunction = Callable[[Vector], Vector]
AtEach = Callable[[Iterable[Vector]], Iterable[Vector]]
"""A function's values at several points, which may be found in parallel."""

# Multiples of the step, by order of accuracy, where there is room on both sides.
_CENTRED = {1: [1.0], 2: [1.0, -1.0], 3: [1.0, -1.0, 2.0], 4: [1.0, -1.0, 2.0, -2.0]}
# With less room than this share of a step, one secant across it is the least noisy.
_CRAMPED = 1e-3


def in_turn(function: VectorFunction, points: Iterable[Vector]) -> list[Vector]:
    """Unlike `map`, it does not take a user's StopIteration for its end."""
    return [function(x) for x in points]


class Reading(NamedTuple):
    """What differences show of each entry. Derivatives above their order are 0."""

    step: Vector
    """The one that the bounds allowed."""
    first: Vector
    """The slope times the step."""
    second: Vector
    """The second derivative times the step's square."""
    third: Vector
    gain: Vector
    """By how much errors of the values are multiplied in `first`."""
    peak: Vector
    """The largest magnitude among the values."""
    grain: Vector
    """The `granularity` of the changes in its row."""

    def noise(self, epsilon: float) -> Vector:
        """The rounding of the values."""
        return np.maximum(epsilon * self.peak, self.grain)

    def slopes(self, epsilon: float) -> Vector:
        """What rounding alone explains is no slope."""
        noise = 0.5 * epsilon * self.peak * self.gain
        return np.where(abs(self.first) <= noise, 0.0, self.first / self.step)

    def where(self, kept: Mask, other: "Reading") -> "Reading":
        return Reading(*np.where(kept, self, other))


class _Stencil(NamedTuple):
    """stepᵈ·∂ᵈF/∂x_jᵈ ≈ Σ_k weights[d − 1, k, j] · (F(x with x_j = nodes[k, j]) − F(x))."""

    nodes: Vector
    weights: Vector
    step: Vector


def _stencil(x: Vector, lower: Vector, upper: Vector, step: Vector, order: int) -> _Stencil:
    """Weights are derivatives at x of Lagrange's polynomials; NaN for a variable with no room."""
    centred = np.array(_CENTRED[order])[:, None]
    above, below = upper - x, x - lower
    fits = (above >= centred.max() * step) & (below >= -centred.min() * step)
    room = np.where(above >= below, above, -below)
    one_sided = np.arange(1, order + 1)[:, None] * np.clip(room / order, -step, step)
    cramped = abs(room) < np.maximum(_CRAMPED * step, 2 * order * np.spacing(abs(x)))
    offsets = np.where(fits, centred * step, np.where(cramped, room, one_sided))
    nodes = np.clip(x + offsets, lower, upper)
    taken = abs(nodes[0] - x)
    offsets = (nodes - x) / taken
    weights = np.zeros((3, order, x.size))
    weights[0] = 1 / offsets
    for k in range(order):
        # Multiply polynomial k by (t − other)/(own − other), for each other node.
        for other in (*offsets[:k], *offsets[k + 1 :]):
            raised = -other * weights[:, k]
            raised[1:] += weights[:2, k]
            weights[:, k] = raised / (offsets[k] - other)
    weights *= np.array([1.0, 2.0, 6.0])[:, None, None]
    weights[:, :, cramped] = 0.0
    weights[0, 0, cramped] = offsets[0, cramped]
    return _Stencil(nodes, np.where(np.isfinite(weights), weights, np.nan), taken)


class Probe:
    """Differences of one function about one point."""

    def __init__(
        self,
        function: AtEach,
        x: Vector,
        value: Vector,
        bounds: tuple[Vector, Vector],
        entries: Entries,
    ) -> None:
        self.x, self.value, self.bounds, self.entries = x, value, bounds, entries
        self.function = function
        self._known: dict[tuple[int, bytes], Vector] = {}

    def read(self, step: Vector, order: int, wanted: Mask, shorten: bool = True) -> Reading:
        """Slopes have an error of O(step^order), for an order of 1 to 4.

        They are 0 for variables that are fixed or not `wanted`, and NaN where no step reaches.
        With `shorten`, a much shorter step is tried there.
        """
        entries, (lower, upper) = self.entries, self.bounds
        wanted = wanted & (lower < upper)
        found = np.zeros((len(Reading._fields), entries.rows.size))
        found[0] = step[entries.columns]
        with np.errstate(all="ignore"):
            stencils = partial(self._stencils, step, order, shorten)
            missing = self._fill(found, wanted[entries.columns], stencils(), entries.groups)
            if entries.sparsity is not None and missing.any():
                self._fill_apart(found, missing, list(stencils()))
            grains = np.full(self.value.size, np.inf)
            np.fmin.at(grains, entries.rows, np.where(found[6] > 0, found[6], np.inf))
            # A coarser grain is not rounding, but a function that has reached a round limit.
            grains[~(grains < 1e-6 * np.maximum(1.0, abs(self.value)))] = 0.0
            found[6] = grains[entries.rows]
        return Reading(*found)

    def _stencils(self, step: Vector, order: int, shorten: bool) -> Iterator[_Stencil]:
        """The best one, and then those that may keep clear of where the function is undefined."""
        x, (lower, upper) = self.x, self.bounds
        yield _stencil(x, lower, upper, step, order)
        for length in (step, 1e-3 * step) if shorten else (step,):
            yield _stencil(x, x, upper, length, order)
            yield _stencil(x, lower, x, length, order)

    def _fill_apart(self, found: Vector, missing: Mask, stencils: list[_Stencil]) -> None:
        """Some variables of a group may have to go up and others down."""
        columns = self.entries.columns
        for group in self.entries.groups:
            suspects = np.unique(columns[group[missing[group]]])
            for column in suspects if np.ptp(columns[group]) else ():
                own = group[columns[group] == column]
                if self._fill(found, missing, stencils, [own])[own].any():
                    break

    def _fill(
        self, found: Vector, missing: Mask, stencils: Iterable[_Stencil], groups: list[np.ndarray]
    ) -> Mask:
        """Enter the `missing` entries in `found`, and return those that are still not finite."""
        rows, columns = self.entries.rows, self.entries.columns
        for stencil in stencils:
            groups = [kept for group in groups if (kept := group[missing[group]]).size]
            if not groups:
                break
            values = self._values(stencil, [(rows[group], columns[group]) for group in groups])
            chosen = np.concatenate(groups)
            base, own = self.value[rows[chosen]], columns[chosen]
            changes, weights = np.hstack(values) - base, stencil.weights[:, :, own]
            found[0, chosen] = stencil.step[own]
            found[1:4, chosen] = (weights * changes).sum(axis=1)
            found[4, chosen] = abs(weights[0]).sum(axis=0)
            found[5, chosen] = np.maximum(abs(base), abs(base + changes).max(axis=0))
            found[6, chosen] = granularity(changes)
            finite = np.isfinite(found[1, chosen])
            found[1:, chosen[~finite]] = np.nan
            missing[chosen[finite]] = False
            if finite.all():
                break
        return missing

    def _values(self, stencil: _Stencil, groups: list[tuple[Any, Any]]) -> list[Vector]:
        """Of each group, its rows at each node, with its variables moved all at once."""
        keys, new = [], {}
        for rows, moved in groups:
            moved = moved[:1] if moved[0] == moved[-1] else moved
            # Stencils of different orders or sides share nodes.
            group, every = hash(moved.tobytes() + rows.tobytes()), stencil.nodes[:, moved]
            keys.append(own := [(group, nodes.tobytes()) for nodes in every])
            for key, nodes in zip(own, every, strict=True):
                if key not in self._known:
                    new[key] = rows, moved, nodes
        points = (self._moved(moved, nodes) for _, moved, nodes in new.values())
        for (key, (rows, *_)), values in zip(new.items(), self.function(points), strict=True):
            self._known[key] = values[rows]
        return [np.array([self._known[key] for key in own]) for own in keys]

    def _moved(self, variables: np.ndarray, nodes: Vector) -> Vector:
        x = self.x.copy()
        x[variables] = nodes
        return x


def differenced_product(
    function: VectorFunction,
    x: Vector,
    value: Vector,
    bounds: tuple[Vector, Vector],
    step: Vector,
    order: int,
    direction: Vector,
    epsilon: float = EPSILON,
) -> Vector:
    """The Jacobian times `direction`, moving no variable by more than its `step` at a time."""
    lower, upper = bounds
    direction = direction * (lower < upper)
    ahead = np.where(direction > 0, upper - x, x - lower)
    behind = np.where(direction > 0, x - lower, upper - x)
    blocked = (ahead < order * step) & (ahead < behind)

    entries = Entries((value.size, 1), None)

    def along(part: Vector) -> Vector:
        if not (moved := part != 0).any():
            return np.zeros(value.size)
        length, back, forth = (
            np.min(distance[moved] / abs(part[moved]), keepdims=True)
            for distance in (step, behind, ahead)
        )

        def on_line(t: Vector) -> Vector:
            return function(np.clip(x + t * part, lower, upper))

        probe = Probe(partial(in_turn, on_line), np.zeros(1), value, (-back, forth), entries)
        return probe.read(length, order, np.ones(1, bool)).slopes(epsilon)

    return along(direction * ~blocked) + along(direction * blocked)


def complex_step_jacobian(
    function: Callable[[Any], Any], x: Vector, rows: int, sparsity: Sparsity | None
) -> Any:
    """Im F(x + ih·e_j)/h, exact to rounding for an analytic F (Squire and Trapp, 1998)."""

    def slopes(moved: Any) -> Vector:
        point = x.astype(complex)
        point[moved] += 1e-30j
        return 1e30 * np.imag(np.ravel(function(point)))

    if sparsity is None:
        return np.column_stack([slopes(column) for column in range(x.size)]).reshape(rows, x.size)
    matrix = 0.0 * sparsity.pattern
    for group in sparsity.groups:
        matrix.data[group] = slopes(sparsity.columns[group])[matrix.indices[group]]
    return matrix
