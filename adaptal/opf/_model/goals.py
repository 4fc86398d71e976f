"""What a model optimizes, and the freedom that it has over the loads."""

import math
from dataclasses import dataclass
from numbers import Real
from typing import ClassVar, Literal

import numpy as np

from ..._core.matrices import Indices
from .. import columns as c
from .._case import Case
from .costs import add_costs
from .network import Complex, Network
from .program import Kind, Program, Rows


@dataclass(frozen=True)
class Goal:
    objective: Literal["cost", "losses", "load", "none"] = "cost"
    """In $/h; the MW generated; the MW of load, negated; 0."""
    shed: float | None = None
    """The price of dropping load in $/MWh, if that is allowed."""
    storage: tuple[tuple[int, float], ...] = ()
    """The bus number and the MW of each unit that may charge or discharge."""

    set_points: ClassVar[bool] = False

    def __post_init__(self) -> None:
        if self.shed is None:
            return
        number = isinstance(self.shed, Real) and not isinstance(self.shed, bool)
        if not (number and 0 <= self.shed < math.inf):
            raise ValueError(f"shed must be a price in $/MWh, at least 0; got {self.shed!r}")
        if self.objective == "losses":
            raise ValueError("shed puts a price on load, and so needs objective='cost'")

    def add_to(self, program: Program, network: Network, case: Case) -> None:
        self.add_freedom(program, network, case)
        variables, base = program.variables, network.base
        if self.objective == "cost":
            add_costs(program, case)
        elif self.objective == "losses":
            program.add_cost(base, variables[Kind.ACTIVE_POWER].indices)
        elif self.objective == "load":
            total = base * (abs(network.buses.load.real).sum() or abs(network.buses.load).sum())
            program.add_cost(-total, variables[Kind.LOAD_FACTOR].indices)
        if self.shed is not None:
            program.add_cost(self.shed * base, variables[Kind.SHED].indices)

    def add_freedom(self, program: Program, network: Network, case: Case) -> None:
        buses = network.buses
        if self.shed is not None:
            loaded = np.flatnonzero(buses.load.real > 0)
            load, rows = buses.load[loaded], buses.rows[loaded]
            shed = program.add_variables(Kind.SHED, rows, 0 * load.real, 0, load.real, network.base)
            _add_loads(program, loaded, -load / load.real, shed)
        if self.storage:
            numbers, power = np.array(self.storage).T
            at = numbers[:, None] == case.bus[buses.rows, c.BUS_I]
            places, most = at.argmax(axis=1), at.any(axis=1) * power / network.base
            for kind, sign in ((Kind.CHARGE, 1), (Kind.DISCHARGE, -1)):
                rows, pieces = buses.rows[places], np.arange(most.size)
                flow = program.add_variables(kind, rows, 0 * most, 0, most, network.base, pieces)
                _add_loads(program, places, np.full(most.size, sign + 0j), flow)
        if self.objective == "load":
            factor = program.add_variables(Kind.LOAD_FACTOR, np.zeros(1, np.intp), np.ones(1), 0)
            everywhere = np.arange(buses.rows.size)
            _add_loads(program, everywhere, buses.load, factor.repeat(everywhere.size))
            _add_loads(program, everywhere, -buses.load, factor.repeat(everywhere.size), power=0)


@dataclass(frozen=True)
class SetPoints(Goal):
    """For a power flow, which takes the outputs and its start from the case."""

    objective: Literal["none"] = "none"
    set_points: ClassVar[bool] = True


def _add_loads(
    program: Program, buses: Rows, load: Complex, variables: Indices, power: int = 1
) -> None:
    for kind, part in ((Kind.ACTIVE_BALANCE, load.real), (Kind.REACTIVE_BALANCE, load.imag)):
        if kind in program.constraints:
            program.add_terms(program.constraints[kind].indices[buses], part, variables, power)
