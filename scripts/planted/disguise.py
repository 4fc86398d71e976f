"""Changes of units and origins."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.random import Generator
from scipy.sparse import csr_array

import adaptal

from .functions import Array
from .plain import Plain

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
