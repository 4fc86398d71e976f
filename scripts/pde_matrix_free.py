"""Optimal control of a semilinear elliptic PDE, with derivatives given only as operators.

    minimize ½‖y − target‖² + ½α‖u‖²   subject to   −Δy + y³ = u + source,  |u| ≤ 25

on the unit square, with y = 0 on its boundary. The data are manufactured from a known solution, so
the errors shown must fall as h². Each mesh is solved in a fresh process, for its peak memory.
"""

import argparse
import multiprocessing
import os
import resource
import sys
from concurrent.futures import ProcessPoolExecutor
from typing import Any, NamedTuple

import numpy as np
from scipy.fft import dstn
from scipy.sparse.linalg import LinearOperator
from tabulate import tabulate

import adaptal

ALPHA, CONTROL_LIMIT = 1e-3, 25.0
# The variables are y and √α·u, which makes the objective's Hessian the identity.
CONTROL_UNIT = ALPHA**-0.5


class Manufactured(NamedTuple):
    """Values at the interior nodes, row by row."""

    state: np.ndarray
    control: np.ndarray
    source: np.ndarray
    target: np.ndarray


def manufactured(cells: int) -> Manufactured:
    """Choose y and the adjoint p; then u = clip(−p/α) and −Δp + 3y²p = y − target give the rest."""
    angles = np.pi * np.arange(1, cells) / cells
    state = 2 * np.outer(np.sin(angles), np.sin(angles)).ravel()
    adjoint = 40 * ALPHA * np.outer(np.sin(2 * angles), np.sin(angles)).ravel()
    control = np.clip(-adjoint / ALPHA, -CONTROL_LIMIT, CONTROL_LIMIT)
    source = 2 * np.pi**2 * state + state**3 - control
    return Manufactured(state, control, source, state - (5 * np.pi**2 + 3 * state**2) * adjoint)


def control_problem(cells: int) -> adaptal.Problem:
    """The PDE is stated as y + (−Δ)⁻¹(y³ − u − source) = 0.

    Its Jacobian is then the identity plus a compact operator, as well conditioned on any mesh. The
    norms are plain sums, so that a tolerance means the same at each node of any mesh.
    """
    side, nodes = cells - 1, (cells - 1) ** 2
    _, _, source, target = manufactured(cells)
    along_axis = (2 * cells * np.sin(np.pi * np.arange(1, cells) / (2 * cells))) ** 2
    eigenvalues = np.add.outer(along_axis, along_axis)
    wanted = np.concatenate([target, np.zeros(nodes)])

    def poisson(load: np.ndarray) -> np.ndarray:
        """The inverse of the five-point −Δ, which the sine transform makes diagonal."""
        modes = dstn(load.reshape(side, side), type=1, norm="ortho")
        modes /= eigenvalues
        return dstn(modes, type=1, norm="ortho", overwrite_x=True).ravel()

    def constraints(x: np.ndarray) -> np.ndarray:
        y = x[:nodes]
        return y + poisson(y * y * y - CONTROL_UNIT * x[nodes:] - source)

    def jacobian(x: np.ndarray) -> LinearOperator:
        slope = 3 * x[:nodes] ** 2

        def times(v: np.ndarray) -> np.ndarray:
            return v[:nodes] + poisson(slope * v[:nodes] - CONTROL_UNIT * v[nodes:])

        def transpose_times(w: np.ndarray) -> np.ndarray:
            smoothed = poisson(w)
            return np.concatenate([w + slope * smoothed, -CONTROL_UNIT * smoothed])

        return LinearOperator((nodes, 2 * nodes), times, transpose_times, dtype=float)

    def hessian(x: np.ndarray, multipliers: np.ndarray, weight: float) -> LinearOperator:
        diagonal = np.full(2 * nodes, weight)
        diagonal[:nodes] += 6 * x[:nodes] * poisson(multipliers)
        return LinearOperator((2 * nodes, 2 * nodes), lambda v: diagonal * v, dtype=float)

    limit = np.repeat([np.inf, CONTROL_LIMIT / CONTROL_UNIT], nodes)
    return adaptal.Problem(
        lambda x: 0.5 * np.sum((x - wanted) ** 2),
        np.zeros(2 * nodes),
        gradient=lambda x: x - wanted,
        constraints=constraints,
        jacobian=jacobian,
        hessian=hessian,
        xl=-limit,
        xu=limit,
        cl=0,
        cu=0,
    )


def peak_megabytes() -> float:
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6


def measure(cells: int, method: str) -> dict[str, Any]:
    adaptal.solve(control_problem(8), method)  # Loads the kernels.
    before = peak_megabytes()
    result = adaptal.solve(control_problem(cells), method)
    peak, exact = peak_megabytes(), manufactured(cells)
    state, control = np.split(result.x, 2)
    return {
        "variables": result.x.size,
        "status": result.status.name,
        "iterations": result.nit,
        "seconds": result.time,
        "peak MB": round(peak),
        "added bytes a variable": round(1e6 * (peak - before) / result.x.size),
        "error of y": abs(state - exact.state).max(),
        "error of u": abs(CONTROL_UNIT * control - exact.control).max(),
    }


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument(
        "--cells", type=int, nargs="+", default=[180, 360, 512, 720], help="along a side"
    )
    parser.add_argument("--method", default="auto")
    arguments = parser.parse_args()
    if min(arguments.cells) < 2:
        parser.error("a mesh needs at least 2 cells along a side")
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")
    spawn = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(1, spawn, max_tasks_per_child=1) as fresh:
        rows = [fresh.submit(measure, n, arguments.method).result() for n in arguments.cells]
    print(tabulate(rows, "keys", "github", floatfmt=".3g", intfmt=","))
    return int(any(row["status"] != "optimal" for row in rows))


if __name__ == "__main__":
    sys.exit(main())
