"""A starting point from the case's data alone."""

from typing import NamedTuple

import numpy as np
import qdldl
import scipy.sparse

from ..._core.matrices import Vector
from .network import Network, Range

# Against branch admittances, which are mostly between 10 and 10,000 p.u.
_PULL_TO_MIDDLE = 1.0


class Start(NamedTuple):
    angle: Vector
    magnitude: Vector
    active: Vector
    reactive: Vector


def start_of(network: Network, stored: bool = False) -> Start:
    """Mid-range dispatch, and the voltages that drive the least current through the branches.

    Equal voltages would do that but for taps and phase shifts, across which they can drive
    hundreds of times a branch's rating. A `stored` start has the case's own voltages.
    """
    generators = network.generators
    active, reactive = middle(generators.active_range), middle(generators.reactive_range)
    if stored:
        return Start(network.buses.angle, network.buses.magnitude, active, reactive)
    return Start(_angles(network), _magnitudes(network), active, reactive)


def middle(limits: Range, default: float = 0.0) -> Vector:
    """The middle of each range, or the point nearest to `default` of one that has no middle."""
    point = np.clip(default, *limits)
    finite = np.isfinite(limits.lower) & np.isfinite(limits.upper)
    point[finite] = (limits.lower[finite] + limits.upper[finite]) / 2
    return point


def _angles(network: Network) -> Vector:
    """Minimize Σ |y| (θ_f − θ_t − shift)² with the references fixed."""
    buses, branches = network.buses, network.branches
    origin = np.zeros(buses.island.max() + 1)
    origin[buses.island[buses.reference]] = buses.angle[buses.reference]
    angle = np.where(buses.reference, buses.angle, origin[buses.island])
    difference = _differences(network, np.ones(branches.rows.size))
    gaps = branches.shift - difference @ angle
    free = ~buses.reference
    if gaps.any() and free.any():
        angle[free] += _least_squares(network, difference[:, free], gaps, 0.0)
    return angle


def _magnitudes(network: Network) -> Vector:
    """Minimize Σ |y| (v_f / tap − v_t)² + pull Σ (v − mid-range)²."""
    limits = network.buses.magnitude_range
    magnitude = middle(limits, 1.0)
    difference = _differences(network, 1 / np.abs(network.branches.tap))
    gaps = -(difference @ magnitude)
    if gaps.any():
        magnitude += _least_squares(network, difference, gaps, _PULL_TO_MIDDLE)
    return np.clip(magnitude, *limits)


def _differences(network: Network, on_from: Vector) -> scipy.sparse.csc_array:
    count = on_from.size
    places = np.tile(np.arange(count), 2), network.branches.ends.ravel()
    entries = np.concatenate([on_from, -np.ones(count)])
    return scipy.sparse.csc_array((entries, places), shape=(count, network.buses.rows.size))


def _least_squares(
    network: Network, matrix: scipy.sparse.csc_array, gaps: Vector, damping: float
) -> Vector:
    weighted = matrix.T @ scipy.sparse.diags_array(1 / np.abs(network.branches.impedance))
    normal = weighted @ matrix + damping * scipy.sparse.eye_array(matrix.shape[1])
    return qdldl.Solver(scipy.sparse.csc_matrix(normal)).solve(weighted @ gaps)
