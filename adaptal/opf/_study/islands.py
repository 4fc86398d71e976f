"""What a scenario does to the network's connections."""

import warnings
from dataclasses import dataclass

import numpy as np

from .. import columns as col
from .._case import Case
from .._model.topology import Topology, topology_of


@dataclass(frozen=True)
class Separation:
    cut_off: list[int]
    """The numbers of the buses that have lost their path to the largest part of their island."""
    unsupplied: dict[int, float]
    """By bus number, the MW of load in islands without any source."""
    idle: list[int]
    """The rows of the buses in islands with no load and no DC line, whose price is arbitrary."""


def quiet_topology(case: Case, dc_lines: bool) -> Topology:
    """The model's own view of the case, without repeating its warnings."""
    modelled = case.dcline if dc_lines else None
    with warnings.catch_warnings(action="ignore"):
        return topology_of(case, np.zeros((0, col.DC_MU_PMIN)) if modelled is None else modelled)


def separation_of(case: Case, base: Case, dc_lines: bool) -> Separation:
    live = case.bus[case.bus[:, col.BUS_TYPE] != col.NONE]
    running = case.gen[case.gen[:, col.GEN_STATUS] > 0]
    if not np.isin(running[:, col.GEN_BUS], live[:, col.BUS_I]).any():
        return Separation([], _loads(live), [])
    topology = quiet_topology(case, dc_lines)
    bus, island = case.bus[topology.buses], topology.island
    units, terminals = topology.generators, topology.dc_lines.buses.ravel()

    def reached_from(*places: np.ndarray) -> np.ndarray:
        return np.isin(island, island[np.concatenate(places)])

    # A negative load or conductance is a source too; whether it suffices is for the solver.
    feeding = np.flatnonzero((bus[:, [col.PD, col.GS]] < 0).any(axis=1))
    supplied = reached_from(units.buses[0], terminals, feeding)
    drawing = np.flatnonzero(bus[:, [col.PD, col.GS]].any(axis=1))
    loaded = reached_from(drawing, terminals, units.buses[0][case.gen[units.rows, col.PMIN] < 0])
    cut_off = _cut_off(case, topology, base, quiet_topology(base, dc_lines))
    return Separation(cut_off, _loads(bus[~supplied]), topology.buses[~loaded].tolist())


def _loads(bus: np.ndarray) -> dict[int, float]:
    return {int(number): mw for number, mw in bus[:, [col.BUS_I, col.PD]].tolist() if mw > 0}


def _cut_off(case: Case, topology: Topology, base: Case, before: Topology) -> list[int]:
    island = np.full(len(case.bus), -1)  # The model leaves dead islands out.
    island[topology.buses] = topology.island
    numbers, rows, places = np.intersect1d(
        case.bus[:, col.BUS_I], base.bus[before.buses, col.BUS_I], return_indices=True
    )
    old, new = before.island[places], island[rows]
    cut_off = new < 0
    for label in np.unique(old[~cut_off]):
        members = (old == label) & (new >= 0)
        cut_off[members] = new[members] != np.bincount(new[members]).argmax()
    return numbers[cut_off].astype(int).tolist()
