"""`adaptal.check`: a problem's derivatives against finite differences."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._core.matrices import Operator, Vector, times, transpose_times
from .approximation import GivenFunctions
from .arguments import finite_vector
from .callbacks import AsymmetryError
from .differences import VectorFunction, differenced_product
from .precision import EPSILON, Precision
from .probes import nearby
from .problem import Problem
from .survey import survey

# Beyond this many variables, several move at once, and bisection finds the one at fault.
_MOST_GROUPS = 100
_MOST_SHOWN = 10
# An entry is wrong only if no step agrees: long ones truncate, and short ones round.
# These are multiples of the step that suits each variable.
_STEPS = (1.6, 160.0, 0.016)
# A short format has few digits to spare.
_COARSE_STEPS = (1.6, 10.0, 0.3)

Columns = np.ndarray


class WrongEntry(NamedTuple):
    derivative: Literal["gradient", "jacobian", "jacobian.rmatvec", "hessian"]
    entry: tuple[int, ...]
    given: float
    expected: float
    note: str = ""

    def __str__(self) -> str:
        where = f"{self.derivative}[{', '.join(map(str, self.entry))}]"
        return f"{where} is {self.given:.8g}, expected {self.expected:.8g} {self.note}".rstrip()


@dataclass(frozen=True)
class DerivativeCheck:
    """True if nothing was found wrong. Print it to read what was."""

    x: Vector
    wrong: list[WrongEntry]
    checked: list[str]

    def __bool__(self) -> bool:
        return not self.wrong

    def __str__(self) -> str:
        if not self.wrong:
            return f"Agree with differences: {', '.join(self.checked)}."
        lines = [str(entry) for entry in self.wrong[:_MOST_SHOWN]]
        if len(self.wrong) > _MOST_SHOWN:
            lines.append(f"... and {len(self.wrong) - _MOST_SHOWN} more")
        return "\n".join(lines)


def check(problem: Problem, x: ArrayLike | None = None, tol: float = 1e-4) -> DerivativeCheck:
    """Compare the derivatives that `problem` was given with differences within its bounds.

    Parameters
    ----------
    problem : Problem
    x : array_like, optional
        Where. The default is a point near x0, whose own round numbers would hide mistakes.
    tol : float
        The relative error allowed in an entry, beyond the rounding error of the differences.

    Returns
    -------
    DerivativeCheck
        True if all is right. ``wrong`` lists entries with their ``derivative``, index ``entry``,
        and ``given`` and ``expected`` values; ``checked`` names the derivatives, ``x`` the point.
        The Hessian is checked only once the first derivatives are right.
    """
    if not isinstance(problem, Problem):
        raise TypeError(f"problem must be an adaptal.Problem, got {type(problem).__name__}")
    if not 0 < tol < 1:
        raise ValueError(f"tol must lie between 0 and 1, got {tol!r}")
    if not (names := _given_derivatives(problem)):
        raise ValueError("the problem was given no derivatives, so there is nothing to check")
    with np.errstate(all="ignore"):
        checker = _Checker(problem, _point(problem, x), tol)
        wrong = [e for e in checker.first_derivatives() if e.derivative.split(".")[0] in names]
        if wrong:
            names = [name for name in names if name != "hessian"]
        elif "hessian" in names:
            wrong = list(checker.hessian(exact_slopes=len(names) == 2 + bool(problem.m)))
    return DerivativeCheck(checker.x, sorted(wrong, key=lambda entry: entry[:2]), names)


def _given_derivatives(problem: Problem) -> list[str]:
    given, present = problem._functions, [True, problem.m > 0, True]
    if isinstance(given, GivenFunctions):
        objective, *rows = (piece.jacobian is not None for piece in given.pieces)
        present = [objective, any(rows), given.hessian is not None]
    return [name for k, name in enumerate(("gradient", "jacobian", "hessian")) if present[k]]


def _point(problem: Problem, x: ArrayLike | None) -> Vector:
    start = finite_vector("x", problem.x0 if x is None else x, problem.n)
    start = np.clip(start, problem.xl, problem.xu)
    direction = np.random.default_rng(0).uniform(0.3, 1, problem.n)
    sizes = survey(problem, start).sizes if x is None else None
    for distance in (0.1, -0.1, 1e-3, -1e-3, 0) if x is None else (0,):
        point = nearby(problem, start, distance, direction, sizes)
        if np.isfinite([problem.objective(point), *problem.constraints(point)]).all():
            return point
    raise ValueError("the functions are not finite at the point to check; choose another x")


class _Checker:
    def __init__(self, problem: Problem, x: Vector, tol: float) -> None:
        self.x, self._tol, self._m = x, tol, problem.m
        self._functions, self._bounds = problem._callable_functions(), (problem.xl, problem.xu)
        self._random = np.random.default_rng(1)
        _, step, self._epsilons = survey(problem, x)
        self._relative = self._epsilons.max() ** (1 / 3)
        self._size = step / self._relative
        self._direction = self._random.uniform(0.5, 1, x.size) * self._size
        self._room = np.maximum(problem.xu - x, x - problem.xl)
        free = np.flatnonzero(problem.xl < problem.xu)
        self._groups = [g for g in np.array_split(free, _MOST_GROUPS) if g.size]

    def first_derivatives(self) -> Iterator[WrongEntry]:
        gradient, jacobian = self._functions.derivatives(self.x)
        transposed = list(self._transpose(jacobian)) if isinstance(jacobian, Operator) else []

        def product(v: Vector) -> Vector:
            return np.append(gradient[v != 0] @ v[v != 0], times(jacobian, v))

        def values(x: Vector) -> Vector:
            return np.append(*self._functions.values(x))

        for row, column, given, expected in self._compare(product, values, self._epsilons):
            if row:
                yield WrongEntry("jacobian", (row - 1, column), given, expected)
            else:
                yield WrongEntry("gradient", (column,), given, expected)
        yield from transposed

    def _transpose(self, jacobian: Operator) -> Iterator[WrongEntry]:
        """An operator's two products must be those of one matrix."""
        weights = self._random.uniform(0.5, 1, self._m)

        def differ(rows: Columns, columns: Columns) -> bool:
            w, v = _only(weights, rows), _only(self._direction, columns)
            forward, backward = w * jacobian.times(v), v * jacobian.transpose_times(w)
            allowed = 1e-3 * self._tol * (abs(forward).sum() + abs(backward).sum())
            return not abs(forward.sum() - backward.sum()) <= allowed

        every = np.arange(self._m)
        for group in filter(partial(differ, every), self._groups):
            column = _bisect(group, partial(differ, every))
            row = _bisect(every, partial(differ, columns=np.array([column])))
            given = jacobian.transpose_times(np.eye(1, self._m, row)[0])[column]
            expected = jacobian.times(np.eye(1, self.x.size, column)[0])[row]
            if not abs(given - expected) <= self._tol * abs(expected):
                yield WrongEntry("jacobian.rmatvec", (row, column), given, expected, "from matvec")

    def hessian(self, exact_slopes: bool) -> Iterator[WrongEntry]:
        """The objective's part and the constraints' part, apart."""
        parts = [(np.zeros(self._m), 0.5, "(at y = 0 and weight 0.5)")]
        if self._m:
            parts.append((self._random.uniform(0.5, 1.5, self._m), 0.0, "(at weight 0, y random)"))
        lower, upper = self._bounds
        epsilons = np.full(lower.size, self._slope_epsilon() if exact_slopes else EPSILON)
        for y, weight, note in parts:

            def slope(x: Vector, y: Vector = y, weight: float = weight) -> Vector:
                gradient, jacobian = self._functions.derivatives(x)
                return np.where(lower < upper, weight * gradient + transpose_times(jacobian, y), 0)

            try:
                hessian = self._functions.hessian(self.x, y, weight)
            except AsymmetryError as error:
                yield WrongEntry("hessian", *error.finding, "to match the other triangle")
                return
            noise: Vector | float = 0.0
            if not exact_slopes:
                f, c = self._functions.values(self.x)
                noise = self._relative**2 * (1 + abs(weight * f) + y @ abs(c)) / self._size
            product = partial(times, hessian)
            for row, column, *values in self._compare(product, slope, epsilons, noise):
                if lower[row] < upper[row] and (row >= column or isinstance(hessian, Operator)):
                    yield WrongEntry("hessian", (row, column), values[0], values[1], note)

    def _slope_epsilon(self) -> float:
        """A gradient may be less precise than its function."""
        precision = Precision()
        for share in (0.0, 1.0, -1.0, 2.0):
            x = np.clip(self.x + share * self._relative * self._direction, *self._bounds)
            precision.observe(None, self._functions.derivatives(x)[0])
        return max(precision.epsilon, float(self._epsilons.max()))

    def _compare(
        self,
        product: VectorFunction,
        function: VectorFunction,
        epsilons: Vector,
        noise: Vector | float = 0.0,
    ) -> Iterator[tuple[int, int, float, float]]:
        """Row, column, given and differenced value of entries that disagree."""
        value = function(self.x)
        # Terms that cancel round as the large numbers that they are.
        gross = sum(abs(np.nan_to_num(product(self._along(g)), posinf=0)) for g in self._groups)
        rounding = noise + 10 * epsilons * (abs(value) + gross)
        # A gradient that is less precise than the values needs longer steps than they do.
        usual = max(self._relative, epsilons.max() ** (1 / 3))
        tol = np.maximum(self._tol, 10 * epsilons ** (2 / 3))

        def errors(columns: Columns) -> tuple[Vector, Vector, Columns]:
            v = self._along(columns)
            given, wrong, found = product(v), np.ones(value.size, bool), []
            for multiple in _COARSE_STEPS if epsilons.max() > EPSILON else _STEPS:
                relative = min(multiple * usual, 0.3)
                step = relative * self._size
                slopes = differenced_product(function, self.x, value, self._bounds, step, 2, v)
                taken = min(relative, (self._room / self._size)[columns].min())
                allowed = tol * abs(slopes) / columns.size + rounding / taken
                # The shortest step is so noisy that only its close agreement counts.
                if multiple == _STEPS[-1]:
                    allowed = tol * abs(slopes) / columns.size
                wrong &= ~(abs(given - slopes) <= allowed)
                found.append(slopes)
                if not wrong.any():
                    break
            # Where two steps disagree with each other as much, the differences have no say.
            if wrong.any():
                wrong &= ~(abs(given - found[0]) <= 2 * abs(found[0] - found[2]))
                wrong &= np.isfinite(found[0])
            return given, found[0], np.flatnonzero(wrong)

        for group in filter(lambda group: errors(group)[2].size, self._groups):
            column = _bisect(group, lambda columns: errors(columns)[2].size > 0)
            given, expected, rows = errors(np.array([column]))
            length = self._direction[column]
            for row in rows:
                yield int(row), column, float(given[row] / length), float(expected[row] / length)

    def _along(self, columns: Columns) -> Vector:
        return _only(self._direction, columns)


def _only(vector: Vector, kept: Columns) -> Vector:
    part = np.zeros(vector.size)
    part[kept] = vector[kept]
    return part


def _bisect(suspects: Columns, guilty: Callable[[Columns], bool]) -> int:
    while suspects.size > 1:
        first, second = np.array_split(suspects, 2)
        suspects = first if guilty(first) else second
    return int(suspects[0])
