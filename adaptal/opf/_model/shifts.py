"""Phase shifts, which mean the same modulo 360°."""

import numpy as np
import scipy.sparse
from scipy.sparse.csgraph import minimum_spanning_tree

from ..._core.matrices import Vector
from .program import Rows


def consistent_shifts(degrees: Vector, ends: Rows) -> Vector:
    """Each shift plus whole turns, so that those around a loop add up to under half a turn."""
    shifts = degrees - 360 * np.round(degrees / 360)
    if abs(shifts).sum() < 180:
        return shifts
    near, far = _no_load_angles(shifts, ends)[ends]
    return shifts + 360 * np.round((near - far - shifts) / 360)


def _no_load_angles(shifts: Vector, ends: Rows) -> Vector:
    """Those that the shifts give along a spanning tree, which takes the least shifts first."""
    size, drops = ends.max() + 1, {}
    for k in np.argsort(-abs(shifts)):
        near, far = ends[:, k]
        drops[near, far], drops[far, near] = shifts[k], -shifts[k]
    pairs = np.array(list(drops), np.int32).T
    graph = scipy.sparse.csr_array((1 + np.abs(list(drops.values())), pairs), shape=(size, size))
    tree = minimum_spanning_tree(graph)
    neighbours, angles = (tree + tree.T).tolil().rows, np.full(size, np.nan)
    for root in range(size):
        reached = [root] if np.isnan(angles[root]) else []
        angles[reached] = 0.0
        for near in reached:
            for far in neighbours[near]:
                if np.isnan(angles[far]):
                    angles[far] = angles[near] - drops[near, far]
                    reached.append(far)
    return angles
