"""Random problems of each kind, built around their answer."""

import itertools
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from .functions import (
    Array,
    Smooth,
    ball,
    exponentials,
    hyperbolic_cosines,
    linear,
    log_sum_exp,
    plus,
    powers,
    quadratic,
    quartics,
    ridges,
    squares,
    times,
)
from .plain import Plain, Row


@dataclass
class Draw:
    """Random data of size 1 for n variables.

    If `sparse`, rows are short and functions separable. If `steep`, curved functions grow like
    exponentials or high powers.
    """

    rng: Generator
    n: int
    sparse: bool
    steep: bool = False

    def chance(self, probability: float) -> bool:
        return self.rng.random() < probability

    def size(self) -> float:
        return self.rng.uniform(0.5, 2)

    def sizes(self, count: int) -> Array:
        return self.rng.uniform(0.5, 2, count)

    def signs(self, count: int) -> Array:
        return self.rng.choice([-1.0, 1.0], count)

    def point(self) -> Array:
        return self.rng.uniform(-2, 2, self.n) * (self.rng.random(self.n) > 0.15)

    def normal(self) -> Array:
        a = self.sizes(self.n) * self.signs(self.n)
        if self.sparse:
            a[self.rng.permutation(self.n)[self.rng.integers(1, 4) :]] = 0
        return a / np.linalg.norm(a)

    def rotation(self) -> Array:
        if self.sparse:
            return np.eye(self.n)
        return np.linalg.qr(self.rng.normal(size=(self.n, self.n)))[0]

    def matrix(self) -> Array:
        return np.sqrt(self.sizes(self.n))[:, None] * self.rotation()

    def box(self, x: Array, styles: Iterable[str] = ("none", "near", "loose", "mixed")) -> Array:
        """Lower and upper bounds that are not active at x."""
        near = self.rng.uniform(0.5, 3, (2, self.n))
        loose = 10 ** self.rng.uniform(3, 10, (2, self.n))
        none = np.full((2, self.n), np.inf)
        mixed = np.choose(self.rng.integers(3, size=(2, self.n)), [near, loose, none])
        rooms = {"none": none, "near": near, "loose": loose, "mixed": mixed}
        return x + np.array([[-1], [1]]) * rooms[self.rng.choice(list(styles))]

    def function(self, family: str, x: Array) -> Smooth:
        """A convex function that is of size 1 near x, where its gradient does not vanish."""
        if family == "linear":
            return linear(self.normal())
        center = x + self.size() * self.normal()
        if family == "ball":
            return ball(center)
        curved: dict[str, Callable[[Array, Array], Smooth]]
        curved = {"squares": squares, "exp": exponentials, "log-sum-exp": log_sum_exp}
        function = (self._steep_curve if self.steep else curved[family])(self.matrix(), center)
        return times(1 / np.linalg.norm(function(x)[1]), function)

    def _steep_curve(self, a: Array, center: Array) -> Smooth:
        """Each is strictly convex."""
        family = self.rng.choice(["cosh", "exp", "power"])
        if family == "power":
            return plus(powers(int(self.rng.choice([6, 8, 12])), a, center), squares(a, center))
        curve = hyperbolic_cosines if family == "cosh" else exponentials
        return curve(self.rng.uniform(1, 2) * a, center)

    def slack_rows(self, x: Array, families: Iterable[str] = ("linear",)) -> list[Row]:
        rows = []
        for family in self.rng.choice(list(families), self.rng.integers(3)):
            function = self.function(family, x)
            value = function(x)[0]
            lower = value - self.size() if family == "linear" and self.chance(0.3) else -np.inf
            rows.append(Row(function, lower, value + self.size()))
        return rows


def multiple(factor: float, row: Row) -> Row:
    """The same constraint; a negative factor swaps its sides."""
    lower, upper = sorted([factor * row.lower, factor * row.upper])
    return Row(times(factor, row.function), lower, upper)


# Solvable and degenerate problems


def convex(
    draw: Draw,
    objective: str,
    families: tuple[str, ...] = ("linear",),
    flaw: str = "",
) -> Plain:
    """Limits are made active at a point, and the objective is tilted until that is a solution."""
    rng, n, x = draw.rng, draw.n, draw.point()
    xl, xu = draw.box(x)
    if flaw == "non-unique":
        count = int(rng.integers(1, n))
    elif objective == "linear" and families == ("linear",):
        count = n
    else:
        count = int(rng.integers(objective != "quartic", n + 1))
    on_bounds = 1.0 if not families else 0.3 if np.isfinite([xl, xu]).any() else 0.0

    rows: list[Row] = []
    multipliers: list[float] = []
    z, normals = np.zeros(n), np.zeros((0, n))
    while len(normals) < count:
        first_row = bool(families) and not rows
        is_bound, i = not first_row and draw.chance(on_bounds), rng.integers(n)
        family = "linear" if is_bound else families[0] if first_row else rng.choice(families)
        function = linear(np.eye(n)[i]) if is_bound else draw.function(family, x)
        value, normal, _ = function(x)
        stacked = np.vstack([normals, normal / np.linalg.norm(normal)])
        # Nearly dependent limits would be a flaw that was not asked for.
        if np.linalg.svd(stacked, compute_uv=False)[-1] < 0.3 / len(stacked):
            continue
        weak = flaw == "weak" and (first_row or draw.chance(0.5))
        normals, side = stacked, draw.signs(1)[0]
        multiplier = 0.0 if weak or objective in ("quartic", "none") else side * draw.size()
        if is_bound:
            z[i], (xu if side > 0 else xl)[i] = multiplier, x[i]
            if draw.chance(0.05):
                xl[i] = xu[i] = x[i]
        else:
            equality = family == "linear" and not weak and draw.chance(0.5)
            rows.append(multiple(side, Row(function, value if equality else -np.inf, value)))
            multipliers.append(multiplier)

    if flaw in ("repeated", "dependent"):
        rows += [redundant(draw, rows, x, flaw) for _ in range(rng.integers(1, 4))]
    if families:
        rows += draw.slack_rows(x, families)
    y = np.r_[multipliers, np.zeros(len(rows) - len(multipliers))]

    if objective in ("linear", "none"):
        base = linear(np.zeros(n))
    elif objective == "quartic":
        base = powers(8, draw.matrix(), x) if draw.steep else quartics(draw.matrix(), x)
    elif objective == "singular":
        base = squares(draw.matrix()[: rng.integers(1, n - count + 1) - 1], x)
    else:
        base = draw.function(objective, x)
    pull = sum((weight * row.function(x)[1] for weight, row in zip(y, rows, strict=True)), z)
    tilted = plus(base, linear(-pull - base(x)[1]))
    order = rng.permutation(len(rows))
    return Plain(tilted, [rows[i] for i in order], xl, xu, x, y[order], z)


def redundant(draw: Draw, rows: list[Row], x: Array, flaw: str) -> Row:
    """A row that is active at x and follows from the given active ones."""
    first, second = (rows[i] for i in draw.rng.integers(len(rows), size=2))
    if flaw == "repeated":
        return multiple(draw.rng.choice([1, 1, -1, 2]), first)
    first, second = (row if row.upper < np.inf else multiple(-1, row) for row in (first, second))
    function = plus(times(draw.size(), first.function), times(draw.size(), second.function))
    value, equality = function(x)[0], min(first.lower, second.lower) > -np.inf
    return Row(function, value if equality else -np.inf, value)


def unconstrained(draw: Draw) -> Plain:
    x = draw.point()
    base = draw.function(draw.rng.choice(CURVED), x)
    xl, xu = draw.box(x, ["none"])
    return Plain(plus(base, linear(-base(x)[1])), [], xl, xu, x)


def log_utility(draw: Draw) -> Plain:
    n = draw.n
    x, prices = draw.sizes(n), draw.sizes(n) / np.sqrt(n)
    w = prices * x
    loss = ridges(lambda t: (-w * np.log(t), -w / t, w / t**2), np.eye(n), np.zeros(n))
    budget = Row(linear(prices), prices @ x if draw.chance(0.3) else -np.inf, prices @ x)
    floor = np.full(n, draw.rng.choice([1e-6, 1e-2]))
    return Plain(loss, [budget], floor, draw.box(x)[1], x, np.ones(1))


def entropy(draw: Draw) -> Plain:
    """Σ x log(x/w) with a given sum. Its solution has entries down to 1e-4."""
    n = draw.n
    x = draw.sizes(n) * np.r_[1, 10 ** draw.rng.uniform(-4, 0, n - 1)]
    loss = ridges(lambda t: (t * np.log(t / x), np.log(t / x) + 1, 1 / t), np.eye(n), np.zeros(n))
    total = Row(linear(np.ones(n)), x.sum(), x.sum())
    return Plain(loss, [total], np.full(n, 1e-8), draw.box(x)[1], x, -np.ones(1))


def diode(draw: Draw) -> Plain:
    """A current that is exponential in a voltage, and a load line. They meet at one point."""
    x, rate, zero = draw.sizes(2), draw.rng.uniform(2, 40), np.zeros(2)
    current = times(x[1], exponentials(np.array([[rate, 0.0]]), x))
    load = np.array([1.0, draw.size()])
    law = plus(current, linear(np.array([0.0, -1.0])))
    rows = [Row(times(1 / np.linalg.norm(law(x)[1]), law), 0, 0)]
    rows.append(Row(linear(load), load @ x, load @ x))
    cost = draw.normal() if draw.chance(0.5) else zero
    y = np.linalg.solve(np.array([row.function(x)[1] for row in rows]).T, -cost)
    return Plain(linear(cost), rows, *draw.box(x, ["none", "loose"]), x, y)


def double_wells(draw: Draw) -> Plain:
    """Along each of up to three axes, two wells of different depth with a hump between them."""
    n, center, axes = draw.n, draw.point() * draw.chance(0.5), draw.rotation()
    k = min(n, 3)
    left, right = draw.rng.uniform(0.95, 1.05, (2, k))

    def well(t: Array) -> tuple[Array, Array, Array]:
        b, c = left - right, left * right
        slope = 4 * t * (t + left) * (t - right)
        return t**4 + 4 * b * t**3 / 3 - 2 * c * t * t, slope, 12 * t * t + 8 * b * t - 4 * c

    f = plus(ridges(well, axes[:k], center), squares(axes[k:], center))
    points = [
        center + np.array(t) @ axes[:k] for t in itertools.product(*zip(-left, right, strict=True))
    ]
    minima = [f(point)[0] for point in points]
    xl, xu = draw.box(center, ["none", "loose"])
    return Plain(f, [], xl, xu, points[0], minima=minima, traps={"saddle": center})


def concave_box(draw: Draw) -> Plain:
    """Every corner is a local minimum."""
    center, q = draw.point() * draw.chance(0.5), draw.sizes(draw.n)
    xl, xu = center + np.array([[-1], [1]]) * draw.rng.uniform(0.98, 1.02, (2, draw.n))
    f = quadratic(-np.diag(q), center)
    minima = [f(np.array(corner))[0] for corner in itertools.product(*zip(xl, xu, strict=True))]
    return Plain(f, [], xl, xu, xu.copy(), z=-f(xu)[1], minima=minima, traps={"saddle": center})


def sphere(draw: Draw) -> Plain:
    """A linear function has one local minimum on a sphere, opposite its maximum."""
    center, a, radius = draw.point() * draw.chance(0.5), draw.normal(), draw.size()
    rows = [Row(ball(center), radius**2, radius**2)]
    xl, xu = draw.box(center, ["none", "loose"])
    traps = {"saddle": center + radius * a, "J = 0": center}
    return Plain(
        linear(a), rows, xl, xu, center - radius * a, np.array([0.5 / radius]), traps=traps
    )


def eigenvector(draw: Draw) -> Plain:
    """On or outside the unit sphere, only the first eigenvector is a local minimum of xᵀQx."""
    center, axes = draw.point() * draw.chance(0.5), draw.rotation()
    q = np.r_[1, 1 + draw.sizes(draw.n - 1)] * draw.size()
    f = quadratic((axes.T * q) @ axes, center)
    xl, xu = draw.box(center, ["none", "loose"])
    rows = [Row(ball(center), 1, 1 if draw.chance(0.5) else np.inf)]
    traps = {"saddle": center + axes[-1], "J = 0": center}
    return Plain(f, rows, xl, xu, center + axes[0], np.array([-q[0] / 2]), traps=traps)


def hyperbola(draw: Draw) -> Plain:
    """The cheapest x ≥ 0 with x₀x₁ at or above a given area."""
    x, zero = draw.sizes(2), np.zeros(2)
    rows = [Row(quadratic(1 - np.eye(2), zero), x.prod(), x.prod() if draw.chance(0.5) else np.inf)]
    xu = draw.box(x, ["none", "loose"])[1]
    return Plain(linear(x[::-1]), rows, zero, xu, x, -np.ones(1), traps={"J = 0": zero})


# Infeasible and unbounded problems


def conflict(draw: Draw, shape: str) -> Plain:
    """Convex limits of which one is violated by 0.05 or more, wherever x is."""
    x, a, margin = draw.point(), draw.normal(), draw.size()
    xl, xu = draw.box(x)
    if shape == "half-spaces":
        normals = [a, *(draw.normal() for _ in range(draw.rng.integers(min(draw.n, 3))))]
        total = np.sum(normals, axis=0)
        if np.linalg.norm(total) < 0.5:
            normals, total = [a], a
        rows = [Row(linear(normal), upper=normal @ x) for normal in normals]
        rows.append(Row(linear(total), lower=total @ x + margin))
    elif shape == "equations":
        b = draw.normal()
        normals, misses = [a, b, a + 2 * b], [0, 0, margin]
        rows = [
            Row(linear(v), *[v @ x + miss] * 2) for v, miss in zip(normals, misses, strict=True)
        ]
    elif shape == "row and box":
        xl, xu = np.where(a < 0, x, xl), np.where(a > 0, x, xu)
        rows = [Row(linear(a), a @ x + margin, a @ x + margin if draw.chance(0.5) else np.inf)]
    elif shape == "two balls":
        rows = [Row(ball(x + side * (1 + margin / 2) * a), upper=1) for side in (-1, 1)]
    elif shape == "curve and plane":
        # A convex function lies above its tangent plane.
        function = draw.function(draw.rng.choice(CURVED), x)
        value, a, _ = function(x)
        rows = [Row(function, upper=value), Row(linear(a), lower=a @ x + margin)]
    else:
        function = ball(x) if draw.chance(0.5) else log_sum_exp(draw.matrix(), x)
        rows = [Row(function, upper=function(x)[0] - margin)]
    rows = [multiple(draw.signs(1)[0], row) for row in rows + draw.slack_rows(x)]
    # Bounded below, so that `infeasible` is the only fair verdict.
    objectives = [linear(np.zeros(draw.n)), draw.function("squares", x)]
    if np.all(xu - xl < 10):
        objectives.append(linear(draw.normal()))
    return Plain(objectives[draw.rng.integers(len(objectives))], rows, xl, xu)


def endless(draw: Draw, shape: str) -> Plain:
    """A feasible ray along which f falls for ever, and no local minimum anywhere."""
    rng, n, x = draw.rng, draw.n, draw.point()
    d = np.sign(draw.normal())
    pivot = int(np.flatnonzero(d)[0])

    def with_slope(slope: float) -> Array:
        # Multiples of 1/16 add up exactly, so no rounding closes the ray far out.
        a = np.round(16 * draw.normal()) / 16
        a[pivot] += (slope - a @ d) * d[pivot]
        return a

    xl, xu = draw.box(x, ["none"]) if shape == "concave" else draw.box(x)
    xl[d < 0], xu[d > 0] = -np.inf, np.inf
    rows = []
    for _ in range(rng.integers(n)):
        equality = shape == "concave" or draw.chance(0.4)
        a = with_slope(0 if equality else rng.choice([0, -0.5, -1]))
        if a.any():
            limits = (a @ x, a @ x) if equality else (-np.inf, a @ x + draw.size())
            rows.append(multiple(draw.signs(1)[0], Row(linear(a), *limits)))
    f = linear(with_slope(-1))
    if shape != "linear":
        f = plus(f, squares(np.array([with_slope(0) for _ in range(n)]), x))
    if shape == "concave":
        f = plus(f, times(-draw.size(), squares(d[None] / np.linalg.norm(d), x)))
    return Plain(f, rows, xl, xu, ray=(x, d))


class Shape(NamedTuple):
    build: Callable[[Draw], Plain]
    least: int = 1  # Variables.
    most: int = 10


CURVED = ("squares", "exp", "log-sum-exp", "ball")
CONFLICTS = ("half-spaces", "equations", "row and box", "two balls", "curve and plane", "one row")

SHAPES: dict[str, dict[str, Shape]] = {
    "solvable": {
        "LP": Shape(lambda draw: convex(draw, "linear")),
        "QP": Shape(lambda draw: convex(draw, "squares")),
        "exp": Shape(lambda draw: convex(draw, "exp", ("exp", "linear"))),
        "log-sum-exp": Shape(lambda draw: convex(draw, "log-sum-exp", ("log-sum-exp", "linear"))),
        "balls": Shape(lambda draw: convex(draw, "linear", ("ball", "linear"))),
        "curved rows": Shape(lambda draw: convex(draw, "squares", (*CURVED, "linear"))),
        "bounds only": Shape(lambda draw: convex(draw, draw.rng.choice(CURVED), ())),
        "unconstrained": Shape(unconstrained),
        "log utility": Shape(log_utility),
        "double wells": Shape(double_wells),
        "concave box": Shape(concave_box, most=4),
        "sphere": Shape(sphere, least=2),
        "eigenvector": Shape(eigenvector, least=2),
        "hyperbola": Shape(hyperbola, least=2, most=2),
    },
    "infeasible": {name: Shape(partial(conflict, shape=name)) for name in CONFLICTS},
    "unbounded": {
        name: Shape(partial(endless, shape=name), least=1 + (name == "convex"))
        for name in ("linear", "convex", "concave")
    },
    "degenerate": {
        "repeated rows": Shape(
            lambda draw: convex(draw, "squares", ("linear", "linear", "ball"), "repeated")
        ),
        "dependent rows": Shape(
            lambda draw: convex(draw, draw.rng.choice(["linear", "squares"]), flaw="dependent")
        ),
        "weakly active": Shape(lambda draw: convex(draw, "squares", ("linear", "ball"), "weak")),
        "non-unique": Shape(lambda draw: convex(draw, "singular", flaw="non-unique"), least=2),
        "quartic": Shape(lambda draw: convex(draw, "quartic")),
        "no objective": Shape(lambda draw: convex(draw, "none", ("linear", *CURVED))),
    },
}
# The shapes that steepness changes, and some of its own. Unbounded ones only start further out.
STEEP_SHAPES: dict[str, dict[str, Shape]] = {
    "solvable": {
        **{
            name: SHAPES["solvable"][name]
            for name in ("QP", "exp", "curved rows", "bounds only", "unconstrained", "log utility")
        },
        "entropy": Shape(entropy, least=2),
        "diode": Shape(diode, least=2, most=2),
    },
    "infeasible": SHAPES["infeasible"],
    "unbounded": SHAPES["unbounded"],
    "degenerate": SHAPES["degenerate"],
}
KINDS = {"solvable": 0.45, "infeasible": 0.17, "unbounded": 0.13, "degenerate": 0.25}
