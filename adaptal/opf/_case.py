"""A power system in MATPOWER's layout, and the checks that make it a valid one."""

from __future__ import annotations

import copy
import math
from dataclasses import dataclass, field
from numbers import Real
from typing import Any

import numpy as np

from adaptal.opf import columns as c


class CaseError(ValueError):
    """A case that cannot be read or makes no sense. The message names the place."""


class CaseWarning(UserWarning):
    """Part of a case is left out of its model."""


class TableError(CaseError):
    """A fault in one table, which a reader can trace to a line of its file."""

    def __init__(self, message: str, table: str = "", row: int | None = None) -> None:
        super().__init__(message)
        self.table = table
        self.row = row


@dataclass(frozen=True)
class Layout:
    """The columns of one table."""

    names: tuple[str, ...]
    required: int
    defaults: tuple[float, ...] = ()
    limits: str = ""  # the columns that may be infinite
    unchecked: str = ""  # those that no OPF uses, or only as a first guess


def _names(first: str, last: str) -> tuple[str, ...]:
    declared = list(vars(c))
    return tuple(declared[declared.index(first) : declared.index(last) + 1])


_COST_LAYOUT = Layout(_names("MODEL", "COST"), c.COST)
LAYOUTS = {
    "bus": Layout(
        _names("BUS_I", "MU_VMIN"), c.LAM_P, (), "VMAX VMIN", "BUS_AREA VM VA BASE_KV ZONE"
    ),
    "gen": Layout(
        _names("GEN_BUS", "MU_QMIN"),
        c.PC1,
        (0.0,) * (c.MU_PMAX - c.PC1),
        "QMAX QMIN PMAX PMIN",
        "PG QG VG MBASE RAMP_AGC RAMP_10 RAMP_30 RAMP_Q APF",
    ),
    "branch": Layout(
        _names("F_BUS", "MU_ANGMAX"),
        c.ANGMIN,
        (-360.0, 360.0),
        "RATE_A ANGMIN ANGMAX",
        "RATE_B RATE_C",
    ),
    "gencost": _COST_LAYOUT,
    "dcline": Layout(
        _names("DC_F_BUS", "DC_MU_QMAXT"),
        c.DC_MU_PMIN,
        (),
        "DC_PMIN DC_PMAX DC_QMINF DC_QMAXF DC_QMINT DC_QMAXT",
        "DC_PT DC_QF DC_QT DC_VF DC_VT",
    ),
    "dclinecost": _COST_LAYOUT,
}
REQUIRED_TABLES = ("bus", "gen", "branch")
# What an element that is out of service still needs.
_IDENTITY = "BUS_I BUS_TYPE GEN_BUS GEN_STATUS F_BUS T_BUS BR_STATUS DC_F_BUS DC_T_BUS DC_BR_STATUS"


@dataclass(eq=False, repr=False)
class Case:
    """A MATPOWER case: float tables in MATPOWER's layout and units, in the file's order.

    Index the tables with the names in `adaptal.opf.columns`. `gen` and `branch` are padded to
    their full input widths with MATPOWER's defaults; result columns are kept where there are
    any. `extra` holds every other field: matrices as 2-D arrays, numbers as floats, text as
    `str`, structs as dicts and cell arrays as lists (of rows, if there are several columns).
    """

    name: str
    base_mva: float
    bus: np.ndarray
    gen: np.ndarray
    branch: np.ndarray
    gencost: np.ndarray | None = None
    dcline: np.ndarray | None = None
    dclinecost: np.ndarray | None = None
    extra: dict[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self._normalize()

    def __repr__(self) -> str:
        return (
            f"<Case {self.name}: {len(self.bus)} buses, {len(self.gen)} generators, "
            f"{len(self.branch)} branches>"
        )

    def copy(self) -> Case:
        """Return a copy that shares nothing with this case."""
        return copy.deepcopy(self)

    def check(self) -> None:
        """Raise `CaseError` if the data are inconsistent, as they may be after an edit.

        A table that was replaced by a list or an integer array becomes a padded float array.
        """
        self._normalize()
        if not (isinstance(self.base_mva, Real) and 0 < self.base_mva < math.inf):
            raise TableError(f"baseMVA must be a positive number, not {self.base_mva}", "baseMVA")
        for name in (*REQUIRED_TABLES, "dcline"):
            if getattr(self, name) is not None:
                _check_finite(name, getattr(self, name))
        _check_buses(self.bus)
        self._check_ends("gen", self.gen, c.GEN_BUS)
        self._check_ends("branch", self.branch, c.F_BUS, c.T_BUS)
        if self.dcline is not None:
            self._check_ends("dcline", self.dcline, c.DC_F_BUS, c.DC_T_BUS)
        if self.gencost is not None:
            count = len(self.gen)
            if len(self.gencost) not in (count, 2 * count):
                raise TableError(
                    f"gencost has {len(self.gencost)} rows for {count} generators; "
                    f"it needs {count}, or {2 * count} with reactive costs",
                    "gencost",
                )
            _check_costs("gencost", self.gencost, _switched_on("gen", self.gen))
        if self.dclinecost is not None:
            count = 0 if self.dcline is None else len(self.dcline)
            if len(self.dclinecost) != count:
                raise TableError(
                    f"dclinecost has {len(self.dclinecost)} rows for {count} DC lines", "dclinecost"
                )
            _check_costs("dclinecost", self.dclinecost, _switched_on("dcline", self.dcline))

    def _normalize(self) -> None:
        for name in LAYOUTS:
            setattr(self, name, _as_table(name, getattr(self, name)))

    def _check_ends(self, name: str, table: np.ndarray, *ends: int) -> None:
        for end in ends:
            unknown = ~np.isin(table[:, end], self.bus[:, c.BUS_I])
            _refuse(name, unknown, "bus {} is not in the bus table", table[:, end])


def _as_table(name: str, value: Any) -> np.ndarray | None:
    """Return `value` as a padded float table, or None for an optional table without rows."""
    required = name in REQUIRED_TABLES
    if value is None:
        if required:
            raise CaseError(f"the {name} table is missing")
        return None
    try:
        table = np.asarray(value)
    except ValueError:
        raise TableError(f"the rows of {name} differ in length", name) from None
    if table.dtype.kind not in "fiub" or table.ndim > 2:
        raise TableError(f"{name} must be a matrix of real numbers", name)
    layout = LAYOUTS[name]
    if table.size == 0:
        return np.zeros((0, layout.required + len(layout.defaults))) if required else None
    table = np.atleast_2d(table.astype(float, copy=False))
    width = table.shape[1]
    if width < layout.required:
        raise TableError(
            f"{name} has {width} columns; it needs at least {layout.required}, "
            f"up to {layout.names[layout.required - 1]}",
            name,
        )
    if padding := layout.defaults[width - layout.required :]:
        table = np.hstack([table, np.tile(padding, (len(table), 1))])
    return table


def _refuse(name: str, faulty: np.ndarray, message: str, values: np.ndarray) -> None:
    """Raise for the first faulty row, with that row's entry of `values` put into `message`."""
    if faulty.any():
        row = int(np.argmax(faulty))
        fault = message.format(f"{values[row]:.15g}")
        raise TableError(f"{name} row {row + 1} (index {row}): {fault}", name, row)


def _switched_on(name: str, table: Any) -> np.ndarray:
    if name == "bus":
        return table[:, c.BUS_TYPE] != c.NONE
    if name == "branch":
        return table[:, c.BR_STATUS] != 0
    return table[:, c.GEN_STATUS if name == "gen" else c.DC_BR_STATUS] > 0


def _check_finite(name: str, table: np.ndarray) -> None:
    layout = LAYOUTS[name]
    inputs = table[:, : layout.required + len(layout.defaults)]
    for column in np.flatnonzero(~np.isfinite(inputs).all(axis=0)):
        label, values = layout.names[column], table[:, column]
        faulty = np.isnan(values) if label in layout.limits.split() else ~np.isfinite(values)
        if label not in _IDENTITY.split():
            faulty &= _switched_on(name, table) & (label not in layout.unchecked.split())
        _refuse(name, faulty, label + " is {}", values)


def _check_buses(bus: np.ndarray) -> None:
    if not len(bus):
        raise TableError("the bus table is empty", "bus")
    numbers, types = bus[:, c.BUS_I], bus[:, c.BUS_TYPE]
    invalid = (numbers < 0) | (numbers > 2**53) | (numbers % 1 != 0)
    _refuse("bus", invalid, "the bus number {} is not a whole number from 0 to 2^53", numbers)
    repeated = np.ones(len(bus), dtype=bool)
    repeated[np.unique(numbers, return_index=True)[1]] = False
    _refuse("bus", repeated, "bus {} is a duplicate of an earlier row", numbers)
    unknown = ~np.isin(types, (c.PQ, c.PV, c.REF, c.NONE))
    _refuse("bus", unknown, "BUS_TYPE is {}, not 1 (PQ), 2 (PV), 3 (REF) or 4 (NONE)", types)


def _check_costs(name: str, costs: np.ndarray, running: np.ndarray) -> None:
    free_of_charge = c.POLYNOMIAL * (np.arange(costs.shape[1]) == c.MODEL)
    costs = np.where(np.resize(running, len(costs))[:, None], costs, free_of_charge)
    model, count, values = costs[:, c.MODEL], costs[:, c.NCOST], costs[:, c.COST :]
    unknown = ~np.isin(model, (c.PW_LINEAR, c.POLYNOMIAL))
    _refuse(name, unknown, "MODEL is {}, not 1 (piecewise linear) or 2 (polynomial)", model)
    _refuse(name, ~(count >= 0) | (count != np.floor(count)), "NCOST is {}, not a count", count)
    piecewise = model == c.PW_LINEAR
    width = values.shape[1]
    short = count > np.where(piecewise, width // 2, width)
    _refuse(name, short, f"NCOST is {{}}, but only {width} values follow it", count)
    _refuse(name, piecewise & (count < 2), "a piecewise-linear cost needs 2 points, not {}", count)
    used = np.arange(width) < np.where(piecewise, 2 * count, count)[:, None]
    largest = np.abs(np.where(used, values, 0)).max(axis=1, initial=0)
    _refuse(name, ~np.isfinite(largest), "a cost value is {}", largest)
    power = values[:, 0::2]
    falling = (power[:, 1:] <= power[:, :-1]) & used[:, 2::2]
    _refuse(name, piecewise & falling.any(axis=1), "the {} points must increase in power", count)
