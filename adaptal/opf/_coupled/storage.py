"""Storage, and the rows that carry its energy from one period to the next."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields
from numbers import Real

import numpy as np

from ..._core.matrices import Indices
from .._model.joined import Joined
from .._model.program import Kind


@dataclass(frozen=True)
class Storage:
    """A battery or the like, for `solve_periods`. It has no reactive power and no cost.

    Parameters
    ----------
    bus : int
        The bus's number.
    power : float
        The most MW that it charges or discharges.
    energy, initial : float
        Its capacity, and what it holds at the start and at the end, in MWh.
    efficiency : float
        Of charging, and again of discharging.
    """

    bus: int
    power: float
    energy: float
    initial: float
    efficiency: float = 1.0

    def __post_init__(self) -> None:
        subject = f"storage at bus {self.bus}"
        for name in (field.name for field in fields(self)):
            value = getattr(self, name)
            if not (isinstance(value, Real) and 0 <= float(value) < math.inf):
                raise ValueError(
                    f"{subject}: {name} must be a finite number from 0 up, got {value!r}"
                )
        if self.initial > self.energy:
            raise ValueError(
                f"{subject}: its initial charge of {self.initial:g} MWh is above its capacity of "
                f"{self.energy:g} MWh"
            )
        if not 0 < self.efficiency <= 1:
            raise ValueError(f"{subject}: efficiency must be in (0, 1], got {self.efficiency:g}")


def add_energy(joined: Joined, storage: Sequence[Storage], hours: float) -> Indices:
    """E(t) = E(t − 1) + hours·(η·charge − discharge/η). Returns the E, by period and unit."""
    program, shape = joined.program, (len(joined.models), len(storage))
    initial, capacity, efficiency = (
        np.array([getattr(unit, name) for unit in storage], float)
        for name in ("initial", "energy", "efficiency")
    )
    start = np.tile(initial / joined.base, (shape[0], 1))
    lower, upper = np.zeros(shape), np.tile(capacity / joined.base, (shape[0], 1))
    lower[-1] = upper[-1] = start[-1]
    flat = np.arange(start.size), start.ravel(), lower.ravel(), upper.ravel()
    energy, balance = (each.reshape(shape) for each in program.add_defined(Kind.ENERGY, *flat))
    program.add_constants(balance[0], start[0])
    program.add_terms(balance[1:].ravel(), 1, energy[:-1].ravel())
    for period, rows in enumerate(balance):
        for kind, gain in ((Kind.CHARGE, efficiency), (Kind.DISCHARGE, -1 / efficiency)):
            factor = hours * joined.scale(period) * gain
            program.add_terms(rows, factor, joined.variables(period, kind))
    return energy
