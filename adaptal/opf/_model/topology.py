"""Which elements of a case take part, how they connect, and where angles are anchored."""

from typing import NamedTuple

import numpy as np
import scipy.sparse
from scipy.sparse.csgraph import connected_components

from ..._core.matrices import Mask, Vector
from .. import columns as c
from .._case import Case, CaseError
from .faults import warn
from .program import Rows


class NoGeneratorError(CaseError):
    """To a sweep this is a scenario without a solution, not one with bad data."""


class Connected(NamedTuple):
    """The elements of one table that are in service."""

    rows: Rows
    buses: Rows
    """For each end, the places of their buses among the buses in service."""


class Topology(NamedTuple):
    buses: Rows
    island: Rows
    reference: Mask
    generators: Connected
    branches: Connected
    dc_lines: Connected


def modelled_dc_lines(case: Case, dc_lines: bool) -> Vector:
    return case.dcline if dc_lines and case.dcline is not None else np.zeros((0, c.DC_MU_PMIN))


def topology_of(case: Case, dc_lines: bool) -> Topology:
    dcline = modelled_dc_lines(case, dc_lines)
    topology = _among(case, dcline, case.bus[:, c.BUS_TYPE] != c.NONE)
    loaded = np.flatnonzero(case.bus[topology.buses][:, [c.PD, c.QD]].any(axis=1))
    used = np.concatenate([loaded, topology.generators.buses[0], topology.dc_lines.buses.ravel()])
    alive = np.isin(topology.island, topology.island[used])
    if not topology.generators.rows.size:
        raise NoGeneratorError(f"{case.name} has no generator in service")
    if alive.all():
        return topology
    reason = "left out, since its island has neither load nor generation"
    warn(case, "bus", topology.buses[~alive], reason)
    return _among(case, dcline, np.isin(np.arange(len(case.bus)), topology.buses[alive]))


def _among(case: Case, dcline: Vector, in_service: Mask) -> Topology:
    buses = np.flatnonzero(in_service)
    place = np.where(in_service, np.cumsum(in_service) - 1, -1)
    order = np.argsort(case.bus[:, c.BUS_I])
    numbers = case.bus[order, c.BUS_I]

    def connect(table: Vector, switched_on: Mask, ends: list[int]) -> Connected:
        places = place[order[np.searchsorted(numbers, table[:, ends].T)]]
        rows = np.flatnonzero(switched_on & (places >= 0).all(axis=0))
        return Connected(rows, places[:, rows])

    generators = connect(case.gen, case.gen[:, c.GEN_STATUS] > 0, [c.GEN_BUS])
    branches = connect(case.branch, case.branch[:, c.BR_STATUS] != 0, [c.F_BUS, c.T_BUS])
    dc_lines = connect(dcline, dcline[:, c.DC_BR_STATUS] > 0, [c.DC_F_BUS, c.DC_T_BUS])

    links = np.ones(branches.rows.size), tuple(branches.buses.astype(np.int32))
    graph = scipy.sparse.coo_array(links, shape=(buses.size, buses.size))
    island = connected_components(graph, directed=False)[1].astype(np.intp)
    capacity = np.zeros(buses.size)
    np.add.at(capacity, generators.buses[0], np.abs(case.gen[generators.rows, c.PMAX]))
    reference = _references(case.bus[buses, c.BUS_TYPE] == c.REF, island, capacity)
    return Topology(buses, island, reference, generators, branches, dc_lines)


def _references(declared: Mask, island: Rows, capacity: Vector) -> Mask:
    """An island without a reference gets its bus of most capacity; only angles' origin changes."""
    order = np.lexsort((-capacity, island))
    strongest = order[np.unique(island[order], return_index=True)[1]]
    reference = declared.copy()
    reference[strongest[~np.isin(island[strongest], island[declared])]] = True
    return reference
