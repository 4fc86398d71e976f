"""A disguised problem, with what is known to be right and wrong on it."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy.linalg import null_space

import adaptal

from .disguise import STYLES, Disguise, disguised, draw_disguise
from .functions import Array
from .plain import CLEAR_MARGIN, TRUE_GAP, TRUE_VIOLATION, Plain
from .shapes import KINDS, SHAPES, STEEP_SHAPES, Draw

# A far start keeps every value below this, so that no disguise makes it overflow.
LARGEST_AT_START = 1e60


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


def draw_far_start(draw: Draw, plain: Plain) -> tuple[str, Array]:
    """From 3 to 100 times as far as the data are large."""
    x0 = draw.rng.normal(size=plain.n) * 10 ** draw.rng.uniform(0.5, 2)
    while not np.abs(plain.at(np.clip(x0, plain.xl, plain.xu))[0]).max() < LARGEST_AT_START:
        x0 = 0.8 * x0
    return "far", np.clip(x0, plain.xl, plain.xu)


def planted(seed: int, *, disguise: bool = True, steep: bool = False) -> Planted:
    """The problem of this seed; with `disguise=False` the same one, neither scaled nor shifted.

    A `steep` problem has exponentials, logarithms or high powers, and starts far away.
    """
    rng, shapes = np.random.default_rng([seed, 0]), STEEP_SHAPES if steep else SHAPES
    kind = str(rng.choice(list(KINDS), p=list(KINDS.values())))
    shape = str(rng.choice(list(shapes[kind])))
    build, least, most = shapes[kind][shape]
    draw = Draw(rng, int(rng.integers(least, most + 1)), rng.random() < 0.35, steep)
    plain = build(draw)
    start, x0 = (draw_far_start if steep else draw_start)(draw, plain)

    rng = np.random.default_rng([seed, 1])
    style, shifted = str(rng.choice(list(STYLES), p=list(STYLES.values()))), rng.random() < 0.45
    how = draw_disguise(rng, plain.n, plain.m, style if disguise else "none", shifted and disguise)
    problem = disguised(plain, x0, how, draw.sparse, f"planted-{seed}")
    answer = ((how.x, plain.x), (how.y, plain.y), (how.z, plain.z))
    x, y, z = (None if part is None else dress(part) for dress, part in answer)
    return Planted(seed, kind, shape, start, plain, how, problem, x, y, z)
