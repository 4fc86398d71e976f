"""A smooth function with known derivatives, in other units, origins and precisions."""

import numpy as np

from adaptal import Problem

SHAPES = [
    (lambda u: u**2, lambda u: 2 * u, lambda u: 2 + 0 * u),
    (np.cosh, np.sinh, np.cosh),
    (np.sin, np.cos, lambda u: -np.sin(u)),
    (np.exp, np.exp, np.exp),
    (lambda u: np.hypot(1, u), lambda u: u / np.hypot(1, u), lambda u: np.hypot(1, u) ** -3),
    (np.tanh, lambda u: np.cosh(u) ** -2, lambda u: -2 * np.tanh(u) / np.cosh(u) ** 2),
]


class Disguised:
    """Σ shape_j(u_j − centre_j) + 0.3·sin u_0·sin u_1 + constant, at x = origin + scale·u."""

    def __init__(self, seed, decades=9, origin=0.0, constant=0.0, cast=float, n=3):
        random = np.random.default_rng(seed)
        self.scale = 10 ** random.uniform(-decades, decades, n)
        self.origin = origin * self.scale * random.choice([-1, 1], n)
        self.centre = random.uniform(0.4, 1.2, n) * random.choice([-1, 1], n)
        self.kinds = random.integers(len(SHAPES), size=n)
        self.x0 = self.at(random.choice([0, 1], n) * random.uniform(-1, 1, n))
        bounded = random.random(n) < 0.3
        self.xl = np.where(bounded, np.where(random.random(n) < 0.5, self.x0, self.at(-2)), -np.inf)
        self.xu = np.where(bounded, self.at(3), np.inf)
        self.constant, self.cast, self.calls = constant, cast, 0

    def at(self, u):
        return self.origin + self.scale * u

    def _parts(self, x, order):
        assert (self.xl <= x).all() and (x <= self.xu).all()
        u = (x - self.origin) / self.scale
        with np.errstate(all="ignore"):
            return u, np.choose(self.kinds, [shape[order](u - self.centre) for shape in SHAPES])

    def objective(self, x):
        self.calls += 1
        u, parts = self._parts(x, 0)
        with np.errstate(all="ignore"):
            return self.cast(parts.sum() + 0.3 * np.sin(u[:2]).prod() + self.constant)

    def gradient(self, x):
        u, parts = self._parts(x, 1)
        parts[:2] += 0.3 * np.cos(u[:2]) * np.sin(u[1::-1])
        with np.errstate(all="ignore"):
            return parts / self.scale

    def hessian(self, x, y=(), weight=1.0):
        u, parts = self._parts(x, 2)
        matrix = np.diag(parts)
        matrix[[0, 1], [0, 1]] -= 0.3 * np.sin(u[:2]).prod()
        matrix[[0, 1], [1, 0]] += 0.3 * np.cos(u[:2]).prod()
        return weight * matrix / np.outer(self.scale, self.scale)

    def problem(self, **given):
        return Problem(self.objective, self.x0, xl=self.xl, xu=self.xu, **given)

    def slope_error(self, found, x):
        return abs((found - self.gradient(x)) * self.scale).max()

    def curvature_error(self, found, x):
        return abs((found - self.hessian(x)) * np.outer(self.scale, self.scale)).max()
