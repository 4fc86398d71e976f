"""A look at a problem before the runs: does it load, and what tells it from an edited one?

Folders hold the `Traits`, so the points and the parts' names must never change.
"""

from collections.abc import Callable, Hashable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice

import numpy as np

from .._core.clock import solve_clock
from .._core.matrices import Vector, times, transpose_times
from .._problem.approximation import ApproximatedFunctions
from .._problem.callbacks import CallbackFunctions
from .._problem.pieces import transpose_product
from .._problem.problem import Problem
from .checksums import Checksum, agree, checksum, fractions
from .plain import plain
from .runs import LOADING, hard_limit, loaded
from .sources import Source
from .tasks import Context, Failure, Row, Stage

Traits = dict[str, list[Checksum | None]]
"""By part of a problem. A function has one entry for each point, None where it raised."""

_REACHES = (1.0, 10.0, 0.1, 100.0, 3.0, 10.0, 1e3)  # Of the variables' sizes.
_PRECISION_OF_DATA, _PRECISION_OF_VALUES, _PRECISION_OF_SINGLES = 1e-12, 1e-10, 1e-4
# Slow functions get the least number of points. Far from x0 they may also never return.
_LEAST_POINTS, _SECONDS, _SLOWDOWN = 4, 1.0, 10.0
# A user's derivatives may come from differences of their own, and an edit to one is seldom slight.
_POINTS_FOR_DERIVATIVES, _PRECISION_OF_DERIVATIVES = 2, 1e-4


@dataclass(frozen=True)
class Inspect:
    """Its row has a `refusal` for a wrong spec, or else what is known of a sampled source."""

    source: Source
    time_limit: float
    sample: bool = True

    @property
    def group(self) -> Hashable:
        return self.source.label

    def run(self, context: Context) -> Row:
        row: Row = {"problem": self.source.label}
        try:
            if not self.sample:
                loaded(self.source, context)
                return row
            context.enter(LOADING)
            problem = self.source.load()  # Not kept for the runs: its functions may have a state.
        except (ValueError, OSError, ImportError) as error:
            return row | {"refusal": str(error)}
        traits: Traits = {**_data_traits(problem), "objective": [], "constraints": []}
        row["traits"] = traits
        context.enter(Stage("sampling", hard_limit(self.time_limit), known=row))
        row["sample"] = _first_release_sample(problem)  # This call may also compile.
        began, seconds = solve_clock(), hard_limit(self.time_limit)
        for count, x in enumerate(_points(problem), 1):
            context.enter(Stage("sampling", 2 * seconds, known=row))
            for part, found in _value_traits(problem, x).items():
                traits[part].append(found)
            spent = solve_clock() - began
            if spent > _SECONDS and count >= _LEAST_POINTS:
                break
            seconds = min(seconds, _SECONDS + _SLOWDOWN * spent / count)
        for x in islice(_points(problem), _POINTS_FOR_DERIVATIVES):
            context.enter(Stage("sampling", hard_limit(self.time_limit), known=row))
            for part, read in (("first derivatives", _slopes), ("second derivatives", _bends)):
                traits.setdefault(part, []).append(_derivative_trait(read, problem, x))
        return row

    def failed(self, failure: Failure) -> Row:
        return failure.stage.known  # If it is no fault of the point, the runs will record it.


def changed_part(stored: Mapping[str, list], wanted: Mapping[str, list]) -> str | None:
    """The first in which two `Traits` differ, as far as both know it."""
    for part, here in wanted.items():
        pairs = zip(stored.get(part, ()), here, strict=False)
        if not all(agree(*pair) for pair in pairs if None not in pair):
            return part
    return None


def _data_traits(problem: Problem) -> Traits:
    parts: dict[str, list] = {
        "size": [[problem.n, problem.m]],
        "sense": [[problem.maximize]],
        "start or bounds": [problem.x0, problem.xl, problem.xu],
        "constraints' limits": [problem.cl, problem.cu],
        "x_scale": [problem.x_scale],
        "parameters": [problem.p],
    }
    return {
        part: [checksum(np.array([] if v is None else v, float), _PRECISION_OF_DATA) for v in each]
        for part, each in parts.items()
    }


def _points(problem: Problem) -> Iterator[Vector]:
    """In opposite pairs, and off x0 and the bounds, where many terms vanish."""
    x0 = np.clip(problem.x0, problem.xl, problem.xu)
    sizes = np.maximum(1.0, abs(x0)) if problem.x_scale is None else problem.x_scale
    # The first pair keeps the signs of x0, for functions with a domain that no bound states.
    signed = abs(x0) > 1e-8 * sizes
    near = np.where(signed, 0.5 * abs(x0), 0.0), np.where(signed, 0.5 * abs(x0), 0.03 * sizes)
    for number, (down, up) in enumerate([near, *((r * sizes, r * sizes) for r in _REACHES)]):
        low, high = np.maximum(x0 - down, problem.xl), np.minimum(x0 + up, problem.xu)
        step = fractions(problem.n, f"point {number}") * (high - low)
        yield from (low + step, high - step)


def _value_traits(problem: Problem, x: Vector) -> dict[str, Checksum | None]:
    """A second call, a few roundings away, shows both noise and cancellation."""
    try:
        (f, c), (f_again, c_again) = _values(problem, x), _values(problem, _beside(problem, x))
    except Exception:  # A function may not be meant for this point.
        return {"objective": None, "constraints": None}
    return {"objective": _of_values(f, f_again), "constraints": _of_values(c, c_again)}


def _beside(problem: Problem, x: Vector) -> Vector:
    return np.clip(x * (1 + 1e-15 * fractions(problem.n, "beside")), problem.xl, problem.xu)


def _derivative_trait(
    read: Callable[[Problem, Vector], list[Vector]], problem: Problem, x: Vector
) -> Checksum | None:
    with suppress(Exception), np.errstate(all="ignore"):
        here, again = (np.concatenate([[], *read(problem, at)]) for at in (x, _beside(problem, x)))
        return checksum(here, _PRECISION_OF_DERIVATIVES, again)
    return None


def _slopes(problem: Problem, x: Vector) -> list[Vector]:
    """Only those that the user wrote: any others follow from the values."""
    functions = problem._callable_functions()
    if isinstance(functions, CallbackFunctions):
        gradient, jacobian = functions.derivatives(x)
        return [gradient, transpose_times(jacobian, fractions(problem.m, "rows"))]
    evaluators = functions.evaluators if isinstance(functions, ApproximatedFunctions) else []
    return [
        transpose_product(each.jacobian(x, 2), fractions(each.piece.rows, "rows"))
        for each in evaluators
        if each.piece.jacobian is not None
    ]


def _bends(problem: Problem, x: Vector) -> list[Vector]:
    functions = problem._callable_functions()
    whole = isinstance(functions, ApproximatedFunctions) and functions.has_hessian
    if not (whole or isinstance(functions, CallbackFunctions)):
        return []
    hessian = functions.hessian(x, fractions(problem.m, "rows"), 0.7)
    return [times(hessian, fractions(problem.n, "direction"))]


def _values(problem: Problem, x: Vector) -> tuple[Vector, Vector]:
    with np.errstate(all="ignore"):
        f, c = problem._callable_functions().values(x)
    return np.array([f]), c


def _of_values(values: Vector, again: Vector) -> Checksum:
    with np.errstate(over="ignore"):
        single = np.array_equal(values.astype(np.float32), values, equal_nan=True)
    return checksum(values, _PRECISION_OF_SINGLES if single else _PRECISION_OF_VALUES, again)


def _first_release_sample(problem: Problem) -> list[float | None] | None:
    """All that a folder without `Traits` knows of the functions."""
    x = np.clip(problem.x0 + 0.01 * (2 + np.cos(np.arange(problem.n))), problem.xl, problem.xu)
    with suppress(Exception):
        f, c = _values(problem, x)
        return plain([f[0], abs(c).sum()])
    return None
