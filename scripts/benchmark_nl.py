"""Large Pyomo models: reading against Pyomo's own time, and the whole process against IPOPT's.

With --growth: the time and memory of loading at two sizes, also with a dense row and column.
"""

import argparse
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from time import perf_counter

import numpy as np
import pyomo.environ as pyo
from benchmarking import ONE_THREAD
from tabulate import tabulate

from adaptal.opf import columns as c
from adaptal.opf import read_case

_LOAD = """
import resource, sys, time, adaptal
adaptal.load(sys.argv[2])
peak = lambda: int(next(l for l in open("/proc/self/status") if "VmHWM" in l).split()[1]) / 1e3
before, started = peak(), time.perf_counter()
problem = adaptal.load(sys.argv[1])
print(problem.n, time.perf_counter() - started, peak() - before)
"""


def control(n: int) -> pyo.ConcreteModel:
    """Van der Pol's oscillator, steered to rest by the trapezoidal rule."""
    m, steps = pyo.ConcreteModel(), n // 3
    nodes, h = range(steps + 1), 10 / steps
    m.x, m.v = pyo.Var(nodes, bounds=(-0.25, None), initialize=0), pyo.Var(nodes, initialize=1)
    m.u = pyo.Var(nodes, bounds=(-1, 1), initialize=0)
    m.x[0].fix(0), m.v[0].fix(1)
    rate = [(1 - m.v[k] ** 2) * m.x[k] - m.v[k] + m.u[k] for k in nodes]
    m.rows = pyo.ConstraintList()
    for k in range(steps):
        m.rows.add(m.x[k + 1] - m.x[k] == h / 2 * (rate[k] + rate[k + 1]))
        m.rows.add(m.v[k + 1] - m.v[k] == h / 2 * (m.x[k] + m.x[k + 1]))
    m.cost = pyo.Objective(expr=h * sum(m.x[k] ** 2 + m.v[k] ** 2 + m.u[k] ** 2 for k in nodes))
    return m


def pde(n: int) -> pyo.ConcreteModel:
    """Distributed control of −Δy − exp y = u on a square, with bounds on both."""
    m, side = pyo.ConcreteModel(), int(np.ceil((n / 2) ** 0.5))
    inner, h = [(i, j) for i in range(side) for j in range(side)], 1 / (side + 1)
    m.y = pyo.Var(inner, bounds=(None, 0.11), initialize=0)
    m.u = pyo.Var(inner, bounds=(-5, 5), initialize=0)

    def balance(m, i, j):
        around = ((i - 1, j), (i + 1, j), (i, j - 1), (i, j + 1))
        laplacian = 4 * m.y[i, j] - sum(m.y[at] for at in around if at in m.y)
        return laplacian == h**2 * (pyo.exp(m.y[i, j]) + m.u[i, j])

    m.rows, wave = (
        pyo.Constraint(inner, rule=balance),
        np.sin(2 * np.pi * h * np.arange(1, side + 1)),
    )
    errors = ((m.y[i, j] - wave[i] * wave[j]) ** 2 + 1e-3 * m.u[i, j] ** 2 for i, j in inner)
    m.cost = pyo.Objective(expr=h**2 / 2 * sum(errors))
    return m


def opf(n: int) -> pyo.ConcreteModel:
    """AC power flow with flow variables, on 6515 buses or, for a small n, on 588."""
    case = read_case("pglib_opf_case6515_rte" if n > 10_000 else "pglib_opf_case588_sdet")
    m, base, bus = pyo.ConcreteModel(), case.base_mva, {row[c.BUS_I]: row for row in case.bus}
    gen, branch = (
        case.gen[case.gen[:, c.GEN_STATUS] > 0],
        case.branch[case.branch[:, c.BR_STATUS] > 0],
    )
    m.a = pyo.Var(list(bus), initialize=0)
    box = {i: tuple(row[[c.VMIN, c.VMAX]]) for i, row in bus.items()}
    m.v = pyo.Var(list(bus), initialize={i: np.clip(1, *box[i]) for i in bus}, bounds=box)
    m.s = pyo.Var(range(len(gen)), (0, 1), initialize=0)
    m.flow, m.rows = pyo.Var(range(len(branch)), (0, 1), (0, 1), initialize=0), pyo.ConstraintList()
    out = {
        i: [row[c.PD] + row[c.GS] * m.v[i] ** 2, row[c.QD] - row[c.BS] * m.v[i] ** 2]
        for i, row in bus.items()
    }
    for k, row in enumerate(gen):
        for part, limits in enumerate(([c.PMIN, c.PMAX], [c.QMIN, c.QMAX])):
            m.s[k, part].bounds = tuple(row[limits] / base)
            out[row[c.GEN_BUS]][part] -= base * m.s[k, part]
    for k, row in enumerate(branch):
        ends, y, tap = row[[c.F_BUS, c.T_BUS]], 1 / complex(*row[[c.BR_R, c.BR_X]]), row[c.TAP] or 1
        difference = m.a[ends[0]] - m.a[ends[1]]
        m.rows.add((np.radians(row[c.ANGMIN]), difference, np.radians(row[c.ANGMAX])))
        for end, (i, j) in enumerate((ends, ends[::-1])):
            own, mutual = (y + 0.5j * row[c.BR_B]) / (1 if end else tap**2), y / tap
            angle = (1 - 2 * end) * (difference - np.radians(row[c.SHIFT]))
            real, imag = (m.v[i] * m.v[j] * turn(angle) for turn in (pyo.cos, pyo.sin))
            p, q, rating = m.flow[k, end, 0], m.flow[k, end, 1], row[c.RATE_A] / base
            m.rows.add(p == own.real * m.v[i] ** 2 - mutual.real * real - mutual.imag * imag)
            m.rows.add(q == -own.imag * m.v[i] ** 2 + mutual.imag * real - mutual.real * imag)
            m.rows.add(p**2 + q**2 <= rating**2)
            p.bounds = q.bounds = -rating, rating
            out[i] = [out[i][0] + base * p, out[i][1] + base * q]
    for i, row in bus.items():
        m.rows.add(out[i][0] / base == 0), m.rows.add(out[i][1] / base == 0)
        if row[c.BUS_TYPE] == c.REF:
            m.a[i].fix(0)
    costs, mw = (
        case.gencost[case.gen[:, c.GEN_STATUS] > 0, c.COST :],
        base * np.array([m.s[k, 0] for k in range(len(gen))]),
    )
    m.cost = pyo.Objective(
        expr=sum(a * p**2 + b * p + fixed for (a, b, fixed), p in zip(costs, mw, strict=True))
    )
    return m


def arrow(n: int) -> pyo.ConcreteModel:
    """One variable is in every row, and one row holds every variable."""
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(n), initialize=1)
    m.rows = pyo.Constraint(range(n), rule=lambda m, i: m.x[i] * m.x[0] >= 1)
    m.ball = pyo.Constraint(expr=sum(x**2 for x in m.x.values()) <= 4 * n)
    m.cost = pyo.Objective(expr=m.x[0])
    return m


def run(*command: object) -> tuple[str, float]:
    started = perf_counter()
    printed = subprocess.check_output(
        [*map(str, command)], env=os.environ | ONE_THREAD, text=True, timeout=900
    )
    return printed, perf_counter() - started


def written(build, n: int, folder: Path) -> tuple[Path, float, list[float]]:
    """The file, Pyomo's seconds, and the variables, seconds and MB of our loading."""
    started, path = perf_counter(), folder / f"{build.__name__}{n}.nl"
    build(n).write(str(path))
    seconds = perf_counter() - started
    control(300).write(str(small := folder / "small.nl"))  # To load the kernels.
    loads = [run(sys.executable, "-c", _LOAD, path, small)[0].split() for _ in range(2)]
    return path, seconds, np.array(loads, float).min(axis=0).tolist()


def whole(build, n: int, folder: Path, ipopt: str) -> dict:
    path, pyomo, (size, reading, _) = written(build, n, folder)
    row = {
        "model": build.__name__,
        "n": int(size),
        "Pyomo, s": pyomo,
        "reading / Pyomo": reading / pyomo,
    }
    run(sys.executable, "-m", "adaptal", path, "-AMPL", "max_iter=30")  # To compile the kernels.
    printed, row["ours, s"] = run(sys.executable, "-m", "adaptal", path, "-AMPL")
    row["our end"] = re.search(r"\w+, objective \S+\d", printed)[0]
    printed, row["IPOPT, s"] = run(ipopt, path, "-AMPL")
    ending, value = (
        re.search(r"EXIT: (\w+)", printed)[1],
        re.search(r"Objective\.+: +\S+ +(\S+)", printed)[1],
    )
    return row | {
        "its end": f"{ending}, {float(value):.10g}",
        "ours / IPOPT": row["ours, s"] / row["IPOPT, s"],
    }


def growth(build, n: int, folder: Path) -> dict:
    small, large = (np.array(written(build, size, folder)[2]) for size in (n // 10, n))
    ratios = dict(zip(("size grows", "time grows", "memory grows"), large / small, strict=True))
    return {"model": build.__name__, "n": int(large[0]), "s": large[1], "MB": large[2]} | ratios


def start_up(folder: Path) -> dict:
    """The least of five, for a whole small solve and for the imports that it cannot do without."""
    control(30).write(str(path := folder / "small.nl"))
    commands = ("-m", "adaptal", path, "-AMPL"), ("-c", "import numba, scipy.sparse")
    ours, bare = np.min([[run(sys.executable, *c)[1] for c in commands] for _ in range(5)], axis=0)
    return {"a small solve, s": ours, "over the imports": ours / bare}


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--ipopt", default="ipopt", help="its executable")
    parser.add_argument("--variables", type=int, default=60_000)
    parser.add_argument("--growth", action="store_true")
    parser.add_argument("--start-up", action="store_true")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        if given.start_up:
            rows = [start_up(Path(name))]
        elif given.growth:
            rows = [
                growth(each, given.variables, Path(name)) for each in (control, pde, opf, arrow)
            ]
        else:
            rows = [
                whole(each, given.variables, Path(name), given.ipopt)
                for each in (control, pde, opf)
            ]
    print(tabulate(rows, "keys", floatfmt=".3g"))
