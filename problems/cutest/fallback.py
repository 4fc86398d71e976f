"""A problem that stays with S2MPJ's own evaluator."""

from typing import Any

import numpy as np

from adaptal import Problem

from .arguments import Arguments
from .source import instantiate
from .structure import Vector, read_box


class Interpreted:
    def __init__(self, name: str, arguments: Arguments) -> None:
        self._identity, self._source = (name, arguments), instantiate(name, arguments)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), self._identity

    def problem(self) -> Problem:
        x0, xl, xu, cl, cu = read_box(self._source)
        given: dict[str, Any] = (
            {"constraints": self.c, "jacobian": self.jacobian} if cl.size else {}
        )
        given |= {"gradient": self.gradient, "hessian": self.hessian, "name": self._identity[0]}
        return Problem(self.f, x0, xl=xl, xu=xu, cl=cl, cu=cu, **given)

    def _part(self, objective: bool, x: Vector, order: int) -> Any:
        groups = self._source.objgrps if objective else getattr(self._source, "congrps", [])
        with np.errstate(all="ignore"):
            parts = self._source.evalgrsum(objective, groups, x.reshape(-1, 1), order + 1)
        return parts[order] if order else parts

    def f(self, x: Vector) -> float:
        return float(np.sum(self._part(True, x, 0)))

    def c(self, x: Vector) -> Vector:
        return np.ravel(self._part(False, x, 0))

    def gradient(self, x: Vector) -> Vector:
        return np.ravel(self._part(True, x, 1))

    def jacobian(self, x: Vector) -> Any:
        return self._part(False, x, 1)

    def hessian(self, x: Vector, y: Vector, weight: float) -> Any:
        parts = [self._part(True, x, 2), *self._part(False, x, 2)]
        return sum(factor * part.tocsr() for factor, part in zip([weight, *y], parts, strict=True))
