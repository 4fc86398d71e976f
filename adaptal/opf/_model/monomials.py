"""Sums of terms a·xᵖ in one variable each: costs, shunts and everything linear."""

from typing import NamedTuple

from ..._core.jit import kernel
from ..._core.matrices import Indices, Mask, Vector


class Monomials(NamedTuple):
    """Term k adds `coefficients[k] * x[columns[k]] ** powers[k]` to the output `targets[k]`."""

    targets: Indices
    columns: Indices
    powers: Indices
    coefficients: Vector

    def where(self, kept: Mask) -> "Monomials":
        return Monomials(
            self.targets[kept], self.columns[kept], self.powers[kept], self.coefficients[kept]
        )

    def moved(self, rows: int, columns: int, weight: float = 1.0) -> "Monomials":
        return Monomials(
            self.targets + rows, self.columns + columns, self.powers, weight * self.coefficients
        )

    def derivative(self) -> "Monomials":
        """The nonzero derivatives of the terms, each by its own variable."""
        targets, columns, powers, coefficients = self.where(self.powers > 0)
        return Monomials(targets, columns, powers - 1, coefficients * powers)


@kernel
def add_monomials(terms: Monomials, x: Vector, output: Vector) -> None:
    targets, columns, powers, coefficients = terms
    for k in range(targets.size):
        value = coefficients[k]
        for _ in range(powers[k]):
            value *= x[columns[k]]
        output[targets[k]] += value
