"""What sums over each island show about a case, without a solve."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from ..._core.matrices import Mask, Vector
from ..._core.names import abridged
from .. import columns as col
from .._model import OpfModel

_ROUNDING = 1e-9


class Imbalance(NamedTuple):
    sentence: str
    buses: list[int]
    """The numbers of the island's buses."""
    limit: str
    bound: float
    needed: float
    unit: str
    certain: bool
    """Losses can absorb a surplus, and negative impedances can make up for a shortage."""


def amount(value: float, unit: str) -> str:
    """Such as "180 MW" or "0.2 kW"."""
    if unit.startswith("M") and 0 < abs(value) < 0.1:
        value, unit = 1000 * value, "k" + unit[1:]
    return f"{float(f'{value:.5g}'):.12g} {unit}"


def imbalances(model: OpfModel) -> list[Imbalance]:
    """None are found where the loads may change."""
    if model.goal.shed is not None or model.goal.storage or model.goal.objective == "load":
        return []
    return list(_Islands(model).imbalances())


def unsupplied(found: Iterable[Imbalance]) -> list[Imbalance]:
    return [each for each in found if each.limit == "supply"]


def without_generator(bus: np.ndarray, load: float) -> Imbalance:
    """`bus` has an island's rows of the bus table."""
    numbers = bus[:, col.BUS_I].astype(int)
    loaded = numbers[bus[:, col.PD] > 0]
    where = abridged([*map(str, loaded if loaded.size else numbers)])
    sentence = f"No generator is connected to {amount(load, 'MW')} of load, at bus {where}."
    return Imbalance(sentence, numbers.tolist(), "supply", 0.0, load, "MW", True)


class _Islands:
    """Sums in MW and MVAr, one for each island."""

    def __init__(self, model: OpfModel) -> None:
        self._network, self._ac = model.network, model.form != "dc"
        self._island = self._network.buses.island
        self._bus = model.case.bus[self._network.buses.rows]

    def imbalances(self) -> Iterator[Imbalance]:
        _, buses, units, branches, lines = self._network
        least_shunt, most_shunt = self._shunts(buses.shunt.real)
        least_load, most_load = (self._sum(buses.load.real + s) for s in (least_shunt, most_shunt))
        least, most = (self._sum(limit, units.bus) for limit in units.active_range)
        alone = ~self._any(lines.ends.ravel())  # A DC line may bring or take any amount.
        passive = ~self._any(branches.ends[0, (branches.impedance.real < 0) | (branches.leak < 0)])
        fed = self._any(units.bus)
        for k in self._where(least_load, most, alone):
            if fed[k]:
                sums = most[k], least_load[k], "MW", passive[k] or not self._ac
                yield self._short(k, "of load exceeds", "PMAX", *sums)
            else:
                yield without_generator(self._bus[self._island == k], least_load[k])
        for k in self._where(least, most_load, alone & fed):
            yield self._short(
                k, "of load is below", "PMIN", least[k], most_load[k], "MW", not self._ac
            )
        if self._ac:
            demand, supply = (
                self._reactive_demand(),
                self._sum(units.reactive_range.upper, units.bus),
            )
            inductive = ~self._any(branches.ends[0, branches.impedance.imag < 0])
            for k in self._where(demand, supply, alone & fed):
                words = "of load, net of capacitors and line charging, exceeds"
                yield self._short(k, words, "QMAX", supply[k], demand[k], "MVAr", inductive[k])

    def _reactive_demand(self) -> Vector:
        _, buses, _, branches, _ = self._network
        shunt = buses.shunt.imag.copy()
        np.subtract.at(shunt, branches.ends[0], branches.charging / 2 / branches.tap**2)
        np.subtract.at(shunt, branches.ends[1], branches.charging / 2)
        return self._sum(buses.load.imag + self._shunts(shunt)[0])

    def _shunts(self, drawn: Vector) -> tuple[Vector, Vector]:
        """The least and the most that they draw, within the voltage limits."""
        if not self._ac:
            return drawn, drawn
        ends = [drawn * np.where(drawn, v, 0) ** 2 for v in self._network.buses.magnitude_range]
        return np.minimum(*ends), np.maximum(*ends)

    def _sum(self, values: Vector, buses: np.ndarray | slice = slice(None)) -> Vector:
        sums = np.bincount(self._island[buses], values, self._island.max() + 1)
        return self._network.base * sums.astype(float)

    def _any(self, buses: np.ndarray) -> Mask:
        return self._sum(np.ones(buses.size), buses) > 0

    def _where(self, larger: Vector, smaller: Vector, among: Mask) -> list[int]:
        found = np.flatnonzero(
            among & (larger > smaller) & ~np.isclose(larger, smaller, _ROUNDING, 0)
        )
        return found.tolist()

    def _short(
        self, k: int, verb: str, column: str, bound: float, needed: float, unit: str, certain: bool
    ) -> Imbalance:
        buses = self._bus[self._island == k, col.BUS_I].astype(int).tolist()
        place = f"In the island of bus {abridged([*map(str, buses)])}, " * bool(self._island.any())
        sentence = (
            f"{place}{amount(needed, unit)} {verb} {amount(bound, unit)} of {column}, "
            f"by {amount(abs(needed - bound), unit)}."
        )
        return Imbalance(sentence, buses, f"total {column.title()}", bound, needed, unit, certain)
