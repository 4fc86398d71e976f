"""Solving again and again, from the tools that people loop in, beside the usual way."""

import argparse
import os
from time import perf_counter

from benchmarking import ONE_THREAD

os.environ.update(ONE_THREAD | {"XLA_FLAGS": "--xla_cpu_multi_thread_eigen=false"})

import casadi
import numpy as np

import adaptal

WARM_IPOPT = {
    **{"print_level": 0, "sb": "yes", "tol": 1e-6, "warm_start_init_point": "yes", "mu_init": 1e-6},
    **{f"warm_start_{kind}_push": 1e-8 for kind in ("bound", "slack_bound", "mult_bound")},
}


def control(solve) -> tuple[np.ndarray, float]:
    """A pendulum on a cart follows a moving target: 200 steps, each with a horizon of 40."""
    s, u = casadi.SX.sym("s", 4), casadi.SX.sym("u")

    def rate(s):
        push = (u + 0.1 * casadi.sin(s[1]) * (s[3] ** 2 - 9.81 * casadi.cos(s[1]))) / (
            1 + 0.1 * casadi.sin(s[1]) ** 2
        )
        return casadi.vertcat(s[2], s[3], push, 9.81 * casadi.sin(s[1]) - push * casadi.cos(s[1]))

    step = casadi.Function("step", [s, u], [s + 0.05 * rate(s + 0.025 * rate(s))])
    opti = casadi.Opti()
    states, forces, now, target = (
        opti.variable(4, 41),
        opti.variable(1, 40),
        opti.parameter(4),
        opti.parameter(),
    )
    opti.minimize(
        casadi.sumsqr(states[0, :] - target)
        + casadi.sumsqr(states[1:, :]) / 2
        + casadi.sumsqr(forces) / 100
    )
    opti.subject_to([states[:, 0] == now, opti.bounded(-5, forces, 5)])
    opti.subject_to(states[:, 1:] == step.map(40)(states[:, :-1], forces))
    opti.solver(
        "ipopt", {"print_time": False, "expand": True, "detect_simple_bounds": True}, WARM_IPOPT
    )
    path = [np.array([0, 0.3, 0, 0])]
    for k in range(201):
        if k == 1:  # The first solve also builds.
            started = perf_counter()
        opti.set_value(now, path[-1]), opti.set_value(target, 2 * np.sign(np.sin(k / 20)))
        solution = solve(opti)
        opti.set_initial(opti.x, solution.value(opti.x))
        opti.set_initial(opti.lam_g, solution.value(opti.lam_g))
        path.append(step(path[-1], solution.value(forces[0])).full().ravel())
    return np.array(path), perf_counter() - started


def mpc(_: argparse.Namespace) -> None:
    (ours, seconds), (theirs, others) = control(adaptal.solve_opti), control(casadi.Opti.solve)
    print(f"200 steps: {seconds:.2f} s, {seconds / others:.2f} of Opti with IPOPT")
    print(f"The trajectories differ by {abs(ours - theirs).max():.0e}")


def pyomo(given: argparse.Namespace) -> None:
    import pyomo.environ as pyo

    import adaptal.pyomo  # noqa: F401

    m = pyo.ConcreteModel()
    m.x, m.least = pyo.Var(range(4), bounds=(1, 5)), pyo.Param(initialize=25, mutable=True)
    m.cost = pyo.Objective(expr=m.x[0] * m.x[3] * (m.x[0] + m.x[1] + m.x[2]) + m.x[2])
    m.product = pyo.Constraint(expr=pyo.prod(m.x.values()) >= m.least)
    m.sphere = pyo.Constraint(expr=sum(x**2 for x in m.x.values()) == 40)
    seconds = []
    for solver in (
        pyo.SolverFactory("adaptal"),
        pyo.SolverFactory("ipopt", executable=given.ipopt),
    ):
        for k in range(101):
            if k == 1:
                started = perf_counter()
            m.least = 25 + k / 20
            m.x.set_values(dict(enumerate([1, 5, 5, 1])))
            pyo.assert_optimal_termination(solver.solve(m))
        seconds.append(perf_counter() - started)
    print(f"100 solves: {seconds[0]:.2f} s, {seconds[0] / seconds[1]:.2f} of IPOPT's executable")


def jax(_: argparse.Namespace) -> None:
    import jax.numpy as jnp

    def objective(x, total):
        return total(100 * (x[1:] - x[:-1] ** 2) ** 2 + (1 - x[:-1]) ** 2)

    def rows(x, xp):  # Lukšan and Vlček's chained trigonometric-exponential constraints.
        a, b, c = x[:-2], x[1:-1], x[2:]
        return 3 * b**3 + 2 * c - 5 + xp.sin(b - c) * xp.sin(b + c) + 4 * b - a * xp.exp(a - b) - 3

    x, given = casadi.SX.sym("x", 10_000), {"x0": np.tile([-1.2, 1], 5000), "cl": 0, "cu": 0}
    started = perf_counter()
    ours = adaptal.Problem.from_jax(
        lambda x: objective(x, jnp.sum), constraints=lambda x: rows(x, jnp), **given
    )
    print(f"Detecting and compiling: {perf_counter() - started:.1f} s")
    twin = adaptal.Problem.from_casadi(
        x, objective(x, casadi.sum1), constraints=rows(x, casadi), **given
    )
    first, second = (
        min((adaptal.solve(p) for _ in range(5)), key=lambda r: r.time) for p in (ours, twin)
    )
    print(
        f"{first.status}, {first.fun:.8g} against {second.fun:.8g}: "
        f"{first.time / second.time:.2f} of its twin's time"
    )


def starts(_: argparse.Namespace) -> None:
    for name in ("methanol", "polygon"):
        for seed in range(3):
            best = adaptal.multistart(
                adaptal.load(f"cops:{name}"), 30, seed, max_iter=300, progress=False
            )
            print(f"{name}, seed {seed}: {best.fun:.6g}, {best.count} times, {best.time:.0f} s")


def infeasible(_: argparse.Namespace) -> None:
    """Most starts of these end at a stationary point of the violation."""
    for name in ("cutest:HIMMELBD", "cutest:FREURONE", "cutest:POWELLSQ", "cutest:HS93"):
        for method in ("algencan", "algencan-adaptive"):
            best = adaptal.multistart(
                adaptal.load(name), 100, method=method, max_iter=2000, progress=False
            )
            print(f"{name}, {method}: {best.time:.2f} s, {best.outcomes}")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (mpc, pyomo, jax, starts, infeasible)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="+", choices=parts)
    parser.add_argument("--ipopt", default="ipopt", help="its executable")
    arguments = parser.parse_args()
    for chosen in arguments.parts:
        parts[chosen](arguments)
