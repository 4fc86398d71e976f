"""The test problems of the papers on safeguarded augmented Lagrangian methods."""

import math
from collections.abc import Callable
from inspect import signature
from typing import TYPE_CHECKING

from adaptal.collection_tools import unknown_name

if TYPE_CHECKING:
    from adaptal import Problem

__all__ = ["SETS", "load", "names"]

_NO_BOUND, _TOO_LARGE = 1e20, 1e8


def _hidden_polytope(
    n: float = 1000, box: float = 10, odd: float | None = None, even: float | None = None
) -> "Problem":
    """Martínez and Prudente's (21) to (24); x0 = (odd, even, odd, ...), by default (box, −box)."""
    import casadi

    from adaptal import Problem

    if n < 2 or n % 2:
        raise ValueError(f"n must be an even whole number of at least 2, got {n:g}")
    if n >= _TOO_LARGE:
        raise ValueError(f"n must be below {_TOO_LARGE:g} to fit in memory, got {n:g}")
    _require_positive("box", box)
    x = casadi.MX.sym("x", int(n))
    u, v = x[0::2], x[1::2]
    objective = casadi.sum1(4 * u**2 + 2 * u * v + 2 * v**2 - 22 * u - 2 * v)
    rows = ((v - u**2) ** 2 + 1) * (u - v - 18)
    x0 = [box if odd is None else odd, -box if even is None else even] * int(n // 2)
    return Problem.from_casadi(x, objective, x0, constraints=rows, xl=-box, xu=box, cl=0, cu=0)


def _large_multiplier(alpha: float = 1e-3) -> "Problem":
    """min −x s.t. αx ≤ 0, from Birgin, Haeser, Maculan and Mallma Ramirez's section 3.1."""
    import casadi

    from adaptal import Problem

    _require_positive("alpha", alpha)
    x = casadi.SX.sym("x")
    return Problem.from_casadi(x, -x, [1], constraints=alpha * x, cu=0)


def _cubic(box: float = 100) -> "Problem":
    """min x s.t. x³ ≤ 0, (17) of the paper on scaled subproblem tests."""
    import casadi

    from adaptal import Problem

    _require_positive("box", box)
    x = casadi.SX.sym("x")
    return Problem.from_casadi(x, x, [1], constraints=x**3, xl=-box, xu=box, cu=0)


def _require_positive(name: str, value: float) -> None:
    if not value > 0:
        raise ValueError(f"{name} must be positive, got {value:g}")


_EXAMPLES: dict[str, Callable[..., "Problem"]] = {
    "hidden-polytope": _hidden_polytope,
    "large-multiplier": _large_multiplier,
    "cubic": _cubic,
}


def load(name: str, /, **parameters: str) -> "Problem":
    """The example `name`; every parameter is a number."""
    if name.lower() not in _EXAMPLES:
        raise unknown_name("example", name, _EXAMPLES)
    build = _EXAMPLES[name.lower()]
    known = signature(build).parameters
    for key in parameters:
        if key not in known:
            raise unknown_name(f"parameter of {name}", key, known)
    return build(**{key: _number(key, text) for key, text in parameters.items()})


def _number(name: str, text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not abs(value) < _NO_BOUND:
        raise ValueError(f"{name} must be a number below 1e20 in size, got {text!r}")
    return value


def names() -> list[str]:
    return list(_EXAMPLES)


def _examples() -> list[str]:
    """The hidden polytope, feasible and infeasible, and two small counterexamples."""
    infeasible = "hidden-polytope?box=8&odd=5&even=-5"
    return [f"example:{name}" for name in (*_EXAMPLES, infeasible)]


def _polytopes() -> list[str]:
    """Martínez and Prudente's 20 runs on the hidden polytope; most end at infeasible points."""
    return [
        f"example:hidden-polytope?n={n}&box={box}&odd={size * odd}&even={size * even}"
        for box, size in ((10, 10), (8, 5))
        for n in (1000, 10_000)
        for odd, even in ((-1, 1), (1, 1), (-1, -1), (1, -1), (0, 0))
    ]


SETS = {"examples": _examples, "hidden-polytope": _polytopes}
