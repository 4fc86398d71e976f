"""Complementarity rows as a ≥ 0, b ≥ 0, aᵀb ≤ 0 (Andreani, Haeser, Schuverdt, Secchin, Silva)."""

import math

import numpy as np

from ..._terms.formula import Index
from ..._terms.model import Model
from .segments import Segments


class Reformulation:
    """The file's rows and variables, followed by those that its complementarity rows need.

    A row c that complements l ≤ v has c ≥ 0 and adds (v − l)c to aᵀb; one that complements v ≤ u
    has c ≤ 0 and adds (v − u)c. With both bounds, a new variable q ≥ 0 is c's negative part: the
    row is c + q ≥ 0, and adds (v − l)(c + q) + (u − v)q. With neither, c = 0.
    """

    def __init__(self, segments: Segments) -> None:
        self.row_bounds, factors, uppers = segments.row_bounds.copy(), [], []
        for row, variable, has_lower, has_upper in segments.complements:
            lower, upper = segments.variable_bounds[:, variable]
            has_lower, has_upper = has_lower and lower > -math.inf, has_upper and upper < math.inf
            if has_lower and has_upper and lower == upper:
                continue  # The variable is at both bounds, which leaves the row free.
            self.row_bounds[0, row] = -math.inf if has_upper and not has_lower else 0.0
            self.row_bounds[1, row] = math.inf if has_lower else 0.0
            if has_lower or has_upper:
                factors.append((row, variable, lower if has_lower else upper))
                uppers.append(upper if has_lower and has_upper else math.inf)
        table, self._uppers = np.reshape(factors, (-1, 3)).T, np.array(uppers)
        # Each row in aᵀb, with the variable and the bound whose difference multiplies it.
        (self.rows, self.variables), self.bounds = table[:2].astype(np.intp), table[2]

    def add_to(self, model: Model, bodies: Index) -> None:
        """`bodies` are sums that hold the functions of `rows`."""
        if not bodies.size:
            return
        both, product = np.isfinite(self._uppers), model.rows((), upper=0)
        q = model.variables("q", int(both.sum()), lower=0)
        model.add(bodies[both], lambda q: q, q)
        model.add(self.rows, lambda c: c, bodies)
        model.add(product, lambda v, c, at: (v - at) * c, self.variables, bodies, at=self.bounds)
        model.add(
            product, lambda v, q, u: (u - v) * q, self.variables[both], q, u=self._uppers[both]
        )
