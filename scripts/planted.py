"""Small problems with a planted answer, disguised by changes of units and origins.

`planted(seed)` draws a `Plain` problem, whose data are of size 1, and a `Disguise`. Solvers see
only the disguised problem. Their claims are checked on the plain one, without adaptal's judge.
"""

import itertools
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy.linalg import null_space
from scipy.sparse import csr_array

import adaptal

Array = np.ndarray
Jet = tuple[float, Array, Array]  # A value, its gradient and its Hessian.
Smooth = Callable[[Array], Jet]

TRUE_VIOLATION, TRUE_GAP = 1e-4, 1e-3
CLEAR_MARGIN = 1e-2


class Row(NamedTuple):
    function: Smooth
    lower: float = -np.inf
    upper: float = np.inf


@dataclass
class Plain:
    """A problem to be minimized, and what is known of its answer."""

    objective: Smooth
    rows: list[Row]
    xl: Array
    xu: Array
    x: Array | None = None  # A solution, with ∇f + Jᵀy + z = 0.
    y: Array | None = None
    z: Array | None = None
    minima: list[float] = field(default_factory=list)  # f at every local minimum.
    ray: tuple[Array, Array] | None = None  # A feasible point, and a direction of endless descent.
    traps: dict[str, Array] = field(default_factory=dict)  # Starts that first derivatives miss.

    def __post_init__(self) -> None:
        self.n, self.m = self.xl.size, len(self.rows)
        self.cl = np.array([row.lower for row in self.rows])
        self.cu = np.array([row.upper for row in self.rows])
        if self.x is not None:
            self.y = np.zeros(self.m) if self.y is None else self.y
            self.z = np.zeros(self.n) if self.z is None else self.z
            self.minima = self.minima or [self.objective(self.x)[0]]

    def at(self, x: Array) -> tuple[Array, Array, Array]:
        """Values, gradients and Hessians, each of the objective and then of the rows."""
        with np.errstate(all="ignore"):
            jets = [self.objective(x), *(row.function(x) for row in self.rows)]
        values, gradients, hessians = map(np.array, zip(*jets, strict=True))
        return values, gradients, hessians

    def limits(self, x: Array) -> tuple[Array, Array, Array, Array]:
        """Values, normals, lower and upper limits, each of the rows and then of the variables."""
        values, gradients, _ = self.at(x)
        normals = np.vstack([gradients[1:], np.eye(self.n)])
        return np.r_[values[1:], x], normals, np.r_[self.cl, self.xl], np.r_[self.cu, self.xu]

    def violation(self, x: Array) -> float:
        values, _, lower, upper = self.limits(x)
        return float(np.max(np.abs(values - np.clip(values, lower, upper))))

    def gap(self, x: Array) -> float:
        """The relative distance of f(x) from the nearest value of a local minimum."""
        value = self.at(x)[0][0]
        return min((abs(value - f) / max(1, abs(f)) for f in self.minima), default=np.inf)

    def kkt_error(self, x: Array, y: Array) -> float:
        """The largest error in the first-order conditions, divided by nothing."""
        values, _, lower, upper = self.limits(x)
        gradients = self.at(x)[1]
        multipliers = np.r_[y, -gradients[0] - y @ gradients[1:]]
        room = np.where(multipliers > 0, upper - values, values - lower)
        return max(self.violation(x), np.max(np.abs(multipliers) * np.clip(room, 0, 1)))

    def active(self, x: Array) -> Array:
        values, _, lower, upper = self.limits(x)
        return np.minimum(values - lower, upper - values) < 1e-8

    def restored(self, x: Array) -> Array:
        """A feasible point near x if Gauss-Newton steps find one, and else a compromise."""
        held = np.zeros(self.m + self.n, dtype=bool)
        for _ in range(20):
            values, normals, lower, upper = self.limits(x)
            excess = values - np.clip(values, lower, upper)
            if not 1e-14 < np.abs(excess).max() < 1e6:
                break
            held |= (excess != 0) | (lower == upper)
            step = np.linalg.lstsq(normals[held], excess[held], rcond=1e-10)[0]
            x = np.clip(x - step, self.xl, self.xu)
        return x


# Functions


def linear(a: Array, constant: float = 0.0) -> Smooth:
    flat = np.zeros((a.size, a.size))
    return lambda x: (a @ x + constant, a, flat)


def quadratic(q: Array, center: Array) -> Smooth:
    return lambda x: ((x - center) @ q @ (x - center) / 2, q @ (x - center), q)


def ball(center: Array) -> Smooth:
    return quadratic(2 * np.eye(center.size), center)


def ridges(curve: Callable[[Array], tuple[Array, Array, Array]], a: Array, center: Array) -> Smooth:
    """Σ curve(tᵢ) for t = a(x − center); `curve` gives its values and two derivatives."""

    def jet(x: Array) -> Jet:
        value, slope, bend = curve(a @ (x - center))
        return value.sum(), slope @ a, (a.T * bend) @ a

    return jet


squares = partial(ridges, lambda t: (t * t / 2, t, np.ones_like(t)))
quartics = partial(ridges, lambda t: (t**4, 4 * t**3, 12 * t * t))
exponentials = partial(ridges, lambda t: (np.exp(t),) * 3)


def log_sum_exp(a: Array, center: Array) -> Smooth:
    """Over the rows of a and of −a, so that it is least at the center."""
    a = np.vstack([a, -a])

    def jet(x: Array) -> Jet:
        t = a @ (x - center)
        weights = np.exp(t - t.max())
        shares = weights / weights.sum()
        mean = shares @ a
        return t.max() + np.log(weights.sum()), mean, ((a - mean).T * shares) @ (a - mean)

    return jet


def plus(first: Smooth, second: Smooth) -> Smooth:
    def jet(x: Array) -> Jet:
        (f, g, h), (f2, g2, h2) = first(x), second(x)
        return f + f2, g + g2, h + h2

    return jet


def times(factor: float, function: Smooth) -> Smooth:
    def jet(x: Array) -> Jet:
        f, g, h = function(x)
        return factor * f, factor * g, factor * h

    return jet


# Random parts


@dataclass
class Draw:
    """Random data of size 1 for n variables; if `sparse`, short rows and separable functions."""

    rng: Generator
    n: int
    sparse: bool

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
        function = curved[family](self.matrix(), center)
        return times(1 / np.linalg.norm(function(x)[1]), function)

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
        base = quartics(draw.matrix(), x)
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
KINDS = {"solvable": 0.45, "infeasible": 0.17, "unbounded": 0.13, "degenerate": 0.25}


# The disguise

STYLES = {"independent": 0.35, "common": 0.15, "by group": 0.15, "one": 0.25, "none": 0.1}


@dataclass(frozen=True)
class Disguise:
    """The user sees scale · (plain + shift) of each variable, each row and the objective."""

    style: str
    x_scale: Array
    x_shift: Array
    c_scale: Array
    c_shift: Array
    f_scale: float
    f_shift: float
    maximize: bool  # Then the objective is negated too.

    def __str__(self) -> str:
        shifts = {"x": self.x_shift, "c": self.c_shift, "f": np.array(self.f_shift)}
        shifted = "".join(name for name, shift in shifts.items() if np.any(shift))
        return self.style + f", shifted {shifted}" * bool(shifted) + ", maximize" * self.maximize

    def x(self, plain: Array) -> Array:
        return self.x_scale * (plain + self.x_shift)

    def c(self, plain: Array) -> Array:
        return self.c_scale * (plain + self.c_shift)

    def y(self, plain: Array) -> Array:
        return plain * self.f_scale / self.c_scale

    def z(self, plain: Array) -> Array:
        return plain * self.f_scale / self.x_scale

    def plain_x(self, x: Array) -> Array:
        return (x - self.x_scale * self.x_shift) / self.x_scale


def draw_disguise(rng: Generator, n: int, m: int, style: str, shifted: bool) -> Disguise:
    group = np.repeat([0, 1, 2], [n, m, 1])
    powers = rng.uniform(-9, 9, group.size)
    chosen = rng.choice(np.flatnonzero(group == rng.choice(np.unique(group))))
    by_style = {
        "independent": powers,
        "common": np.full(group.size, powers[0]),
        "by group": rng.uniform(-9, 9, 3)[group],
        "one": powers * (np.arange(group.size) == chosen),
        "none": 0 * powers,
    }
    scale = 10 ** by_style[style]
    shift = rng.choice([-1, 1], group.size) * 10 ** rng.uniform(0, 6, group.size)
    shift *= shifted & (rng.random(3) < 0.6)[group]
    x, c, maximize = group == 0, group == 1, bool(rng.random() < 0.2)
    return Disguise(style, scale[x], shift[x], scale[c], shift[c], scale[-1], shift[-1], maximize)


def disguised(plain: Plain, x0: Array, how: Disguise, sparse: bool, name: str) -> adaptal.Problem:
    scale = np.r_[-how.f_scale if how.maximize else how.f_scale, how.c_scale]
    shift = np.r_[how.f_shift, how.c_shift]
    matrix = csr_array if sparse else np.array

    @lru_cache(maxsize=1)
    @np.errstate(all="ignore")
    def at(x: bytes) -> tuple[Array, Array, Array]:
        values, gradients, hessians = plain.at(how.plain_x(np.frombuffer(x)))
        return scale * (values + shift), scale[:, None] * gradients / how.x_scale, hessians

    def part(x: Array, order: int) -> Array:
        return at(np.asarray(x, dtype=float).tobytes())[order].copy()

    @np.errstate(all="ignore")
    def hessian(x: Array, y: Array, weight: float) -> Array:
        total = np.tensordot(np.r_[weight, y] * scale, part(x, 2), 1)
        return matrix((total + total.T) / 2 / np.outer(how.x_scale, how.x_scale))

    return adaptal.Problem(
        lambda x: part(x, 0)[0],
        how.x(x0),
        gradient=lambda x: part(x, 1)[0],
        constraints=(lambda x: part(x, 0)[1:]) if plain.m else None,
        jacobian=(lambda x: matrix(part(x, 1)[1:])) if plain.m else None,
        hessian=hessian,
        xl=how.x(plain.xl),
        xu=how.x(plain.xu),
        cl=how.c(plain.cl) if plain.m else None,
        cu=how.c(plain.cu) if plain.m else None,
        maximize=how.maximize,
        name=name,
    )


class Pair(NamedTuple):
    """An answer to the disguised problem, to be tried on a judge."""

    label: str
    x: Array
    y: Array


@dataclass(frozen=True)
class Planted:
    """`problem`, `x`, `y` and `z` are disguised; the last three are None without a solution."""

    seed: int
    kind: str
    shape: str
    start: str
    plain: Plain
    disguise: Disguise
    problem: adaptal.Problem
    x: Array | None
    y: Array | None
    z: Array | None

    def __str__(self) -> str:
        return f"seed {self.seed}: {self.kind}, {self.shape}; start {self.start}; {self.disguise}"

    def truth(self, status: adaptal.Status, x: Array) -> bool | None:
        """Whether the verdict `status` at x is true; None if that status is no verdict."""
        if status.name in ("infeasible", "unbounded"):
            return status.name == self.kind
        if status.name != "optimal":
            return None
        x = self.disguise.plain_x(np.asarray(x))
        return bool(self.plain.violation(x) <= TRUE_VIOLATION and self.plain.gap(x) <= TRUE_GAP)

    def right_pairs(self) -> list[Pair]:
        """The planted pair, as it is and moved by 1e-11 of its size in the plain problem."""
        x, y, how = self.plain.x, self.plain.y, self.disguise
        if x is None or y is None:
            return []
        rng = np.random.default_rng([self.seed, 2])
        dx = 1e-11 * rng.uniform(-1, 1, x.size) * max(1, np.abs(x).max())
        dy = 1e-11 * rng.uniform(-1, 1, y.size) * np.abs(y).max(initial=0)
        return [
            Pair("planted", how.x(x), how.y(y)),
            Pair("perturbed", how.x(x + dx), how.y(y + dy)),
        ]

    def wrong_pairs(self) -> list[Pair]:
        """Points far from feasible or from every minimum's value, with tempting multipliers.

        Saddles are left out, since a judge of first-order conditions is right to pass them.
        """
        plain, how, rng = self.plain, self.disguise, np.random.default_rng([self.seed, 3])
        pairs = []
        for place, x in self._suspects(rng):
            if not (plain.violation(x) > CLEAR_MARGIN or plain.gap(x) > CLEAR_MARGIN):
                continue
            guesses = dict(self._multipliers(x, rng))
            if all(plain.kkt_error(x, y) > CLEAR_MARGIN for y in guesses.values()):
                pairs += [Pair(f"{place}, {k} y", how.x(x), how.y(y)) for k, y in guesses.items()]
        return pairs

    def _suspects(self, rng: Generator) -> Iterator[tuple[str, Array]]:
        plain, start = self.plain, self.disguise.plain_x(self.problem.x0)
        points = {"start": start}
        if plain.x is not None:
            one = np.eye(plain.n)[rng.integers(plain.n)] * rng.choice([-0.5, 0.5])
            points["one entry moved"] = np.clip(plain.x + one, plain.xl, plain.xu)
            points["moved"] = np.clip(plain.x + rng.normal(size=plain.n), plain.xl, plain.xu)
        for place, x in points.items():
            yield place, x
            restored = plain.restored(x)
            if 1e-3 < np.abs(restored - x).max() < 100:
                yield f"{place} and restored", restored
        if plain.ray is not None:
            for distance in (1, 1e3, 1e6):
                yield f"{distance:g} along the ray", plain.ray[0] + distance * plain.ray[1]

    def _multipliers(self, x: Array, rng: Generator) -> Iterator[tuple[str, Array]]:
        plain, m = self.plain, self.plain.m
        yield "zero", np.zeros(m)
        if not m:
            return
        if plain.y is not None and plain.y.any():
            yield "planted", plain.y
        gradient, normals, active = plain.at(x)[1][0], plain.limits(x)[1], plain.active(x)
        # Inactive rows can balance the gradient too, which only complementarity exposes.
        choices = {"": active, " on all rows": active | (np.arange(active.size) < m)}
        if active[:m].all():
            del choices[" on all rows"]
        for where, used in choices.items():
            if not used[:m].any():
                continue
            fit, cancelling = np.zeros((2, used.size))
            fit[used] = np.linalg.lstsq(normals[used].T, -gradient, rcond=1e-10)[0]
            yield f"least-squares{where}", fit[:m]
            null = null_space(normals[used].T, rcond=1e-10)
            if null.size:
                cancelling[used] = null @ rng.normal(size=null.shape[1])
                for size in (1e8, -1e12, 1e16):
                    yield f"cancelling {size:g}{where}", (fit + size * cancelling)[:m]


def draw_start(draw: Draw, plain: Plain) -> tuple[str, Array]:
    rng = draw.rng
    random = rng.normal(size=plain.n) * rng.choice([1, 3])
    starts = {"random": random, "zero": np.zeros(plain.n)}
    bounds = np.array([plain.xl, plain.xu])
    # A start on a loose bound would not be of size 1.
    near = np.abs(bounds) < 100
    if near.any():
        upper = near[1] & (~near[0] | (rng.random(plain.n) < 0.5))
        starts["on bounds"] = np.where(upper, plain.xu, np.where(near[0], plain.xl, random))
    starts |= plain.traps
    name = str(rng.choice(list(starts)))
    return name, np.clip(starts[name], plain.xl, plain.xu)


def planted(seed: int, *, disguise: bool = True) -> Planted:
    """The problem of this seed; with `disguise=False` the same one, neither scaled nor shifted."""
    rng = np.random.default_rng([seed, 0])
    kind = str(rng.choice(list(KINDS), p=list(KINDS.values())))
    shape = str(rng.choice(list(SHAPES[kind])))
    build, least, most = SHAPES[kind][shape]
    draw = Draw(rng, int(rng.integers(least, most + 1)), sparse=rng.random() < 0.35)
    plain = build(draw)
    start, x0 = draw_start(draw, plain)

    rng = np.random.default_rng([seed, 1])
    style, shifted = str(rng.choice(list(STYLES), p=list(STYLES.values()))), rng.random() < 0.45
    how = draw_disguise(rng, plain.n, plain.m, style if disguise else "none", shifted and disguise)
    problem = disguised(plain, x0, how, draw.sparse, f"planted-{seed}")
    answer = ((how.x, plain.x), (how.y, plain.y), (how.z, plain.z))
    x, y, z = (None if part is None else dress(part) for dress, part in answer)
    return Planted(seed, kind, shape, start, plain, how, problem, x, y, z)
