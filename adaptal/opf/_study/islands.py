"""What a scenario does to the network's connections."""

import warnings
from dataclasses import dataclass

import numpy as np

from .. import columns as col
from .._case import Case
from .._model.topology import NoGeneratorError, Topology, topology_of


@dataclass(frozen=True)
class Separation:
    cut_off: list[int]
    """The numbers of the buses that have lost their path to the largest part of their island."""
    idle: list[int]
    """The rows of the buses in islands with no load and no DC line, whose price is arbitrary."""


def quiet_topology(case: Case, dc_lines: bool) -> Topology:
    """The model's own view of the case, without repeating its warnings."""
    with warnings.catch_warnings(action="ignore"):
        return topology_of(case, dc_lines)


def separation_of(case: Case, base: Case, dc_lines: bool) -> Separation:
    try:
        topology, before = quiet_topology(case, dc_lines), quiet_topology(base, dc_lines)
    except NoGeneratorError:
        return Separation([], [])
    bus, island = case.bus[topology.buses], topology.island
    units, terminals = topology.generators, topology.dc_lines.buses.ravel()
    drawing = np.flatnonzero(bus[:, [col.PD, col.GS]].any(axis=1))
    pumping = units.buses[0][case.gen[units.rows, col.PMIN] < 0]
    loaded = np.isin(island, island[np.concatenate([drawing, terminals, pumping])])
    return Separation(_cut_off(case, topology, base, before), topology.buses[~loaded].tolist())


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
