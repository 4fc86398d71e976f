"""Small problems with answers known apart from our solvers."""

import casadi
import numpy as np
from numpy.testing import assert_allclose

from adaptal import Problem, methods
from adaptal._methods.registry import PEERS

OURS = [name for name in methods() if name not in {peer.name for peer in PEERS}]

# Hock and Schittkowski's problem 71; the multipliers are those of IPOPT's documentation.
HS71_X = np.array([1.0, 4.74299964, 3.82114998, 1.37940829])
HS71_F = 17.0140173
HS71_Y = np.array([-0.55229366, 0.16146856])
HS71_Z = np.array([-1.08787121, 0, 0, 0])


def symbolic(n, objective, x0, constraints=None, **settings):
    x = casadi.SX.sym("x", n)
    rows = None if constraints is None else constraints(x)
    return Problem.from_casadi(x, objective(x), x0, constraints=rows, **settings)


def hs71(**changes):
    settings = {"xl": 1, "xu": 5, "cl": [25, 40], "cu": [None, 40]} | changes
    return symbolic(
        4,
        lambda x: x[0] * x[3] * (x[0] + x[1] + x[2]) + x[2],
        [1, 5, 5, 1],
        lambda x: [x[0] * x[1] * x[2] * x[3], casadi.sumsqr(x)],
        **settings,
    )


def as_callbacks(problem, convert=lambda matrix: matrix.toarray(), **changes):
    """The same problem through the callback interface, with matrices in another form."""
    arguments = {
        "objective": problem.objective,
        "x0": problem.x0,
        "gradient": problem.gradient,
        "hessian": lambda x, y, weight: convert(problem.hessian(x, y, weight)),
        "xl": problem.xl,
        "xu": problem.xu,
        "maximize": problem.maximize,
    }
    if problem.m:
        arguments |= {
            "constraints": problem.constraints,
            "jacobian": lambda x: convert(problem.jacobian(x)),
            "cl": problem.cl,
            "cu": problem.cu,
        }
    return Problem(**arguments | changes)


def assert_same_functions(ours, theirs, random):
    x, y = random.normal(size=theirs.n), random.normal(size=theirs.m)
    for function in ("objective", "constraints", "gradient"):
        assert_allclose(getattr(ours, function)(x), getattr(theirs, function)(x), atol=1e-10)
    assert_allclose(ours.jacobian(x).toarray(), theirs.jacobian(x).toarray(), atol=1e-10)
    hessians = [problem.hessian(x, y, -0.7).toarray() for problem in (ours, theirs)]
    assert_allclose(*hessians, atol=1e-10)


def planted_qp(seed, n=8, m=5):
    """A strictly convex QP built backwards from its solution: the problem, x and y."""
    random = np.random.default_rng(seed)
    root, rows = random.normal(size=(n, n)), random.normal(size=(m, n))
    curvature, x = root @ root.T + np.eye(n), random.normal(size=n)
    y = random.choice([-1, 0, 1], m) * random.uniform(0.5, 2, m)
    z = np.zeros(n)
    z[: n - m - 1] = random.choice([-1, 0, 1], n - m - 1) * random.uniform(0.5, 2, n - m - 1)
    linear, c = -(curvature @ x + rows.T @ y + z), rows @ x
    equality = (y != 0) & (random.random(m) < 0.4)
    problem = Problem(
        lambda x: 0.5 * x @ curvature @ x + linear @ x,
        3 * random.normal(size=n),
        gradient=lambda x: curvature @ x + linear,
        constraints=lambda x: rows @ x,
        jacobian=lambda x: rows,
        hessian=lambda x, y, weight: weight * curvature,
        xl=np.where(z < 0, x, x - 2),
        xu=np.where(z > 0, x, np.inf),
        cl=np.where((y < 0) | equality, c, -np.inf),
        cu=np.where((y > 0) | equality, c, c + 1),
    )
    return problem, x, y


def random_nonconvex(seed, n=4, m=2):
    """Indefinite quadratics over a box, feasible at a hidden point."""
    random = np.random.default_rng(seed)
    squares = random.normal(size=(m + 1, n, n))
    squares += squares.transpose(0, 2, 1)
    slopes = random.normal(size=(m + 1, n)) * 10 ** random.uniform(-1, 2, (m + 1, 1))

    def values(x):
        return 0.5 * squares @ x @ x + slopes @ x

    c = values(random.uniform(-1, 1, n))[1:]
    return Problem(
        lambda x: values(x)[0],
        random.uniform(-3, 3, n),
        gradient=lambda x: squares[0] @ x + slopes[0],
        constraints=lambda x: values(x)[1:],
        jacobian=lambda x: squares[1:] @ x + slopes[1:],
        hessian=lambda x, y, weight: np.tensordot([weight, *y], squares, 1),
        xl=-2,
        xu=2,
        cl=c,
        cu=c + random.choice([0, 1], m),
    )


def pipe():
    """Each row defines one variable, and these start at their tiny lower bounds."""

    def rows(x):
        bore, area, speed, reynolds, friction, drop = casadi.vertsplit(x)
        return [
            area - 0.785 * bore**2,
            speed - 0.2 / area,
            reynolds - 1e6 * speed * bore,
            friction - 0.316 / reynolds**0.25,
            drop - 1.5e5 * friction * speed**2 / bore,
        ]

    start, bounds = [0.3] + [0] * 5, {"xl": [0.01] + [1e-6] * 5, "xu": [3] + [None] * 5}
    return symbolic(6, lambda x: 3 * x[0] ** 1.5 + x[5] / 3500, start, rows, **bounds, cl=0, cu=0)
