"""A solved case as tables with named columns."""

from collections.abc import Mapping, Sequence
from os import PathLike
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._core.text_files import user_path
from ..._studies.plain import plain
from ..._studies.report.formats import Table, as_text, write_csv
from .. import columns as col
from .._case import Case
from .islands import quiet_topology

_NO_RATING = 1e10  # MATPOWER reads this, like 0, as no limit.
_DECIMALS = {"vm": 4, "min_vm": 4, "max_vm": 4, "loading": 1, "max_loading": 1, "cost": 2}
_ANY_SIZE = {"bound": "z.6g", "needed": "z.6g"}  # A diagnosis may be in kW.


class Columns(dict[str, NDArray[Any]]):
    """A dict of equally long arrays, which prints as a table. ``pandas.DataFrame`` takes it."""

    def __init__(self, title: str, columns: Mapping[str, Any]) -> None:
        super().__init__({name: np.array(values) for name, values in columns.items()})
        self.title = title
        self.count = len(next(iter(self.values())))

    def records(self) -> list[dict[str, Any]]:
        """A dict for each row, with None for a number that is not finite."""
        return [dict(zip(self, row, strict=True)) for row in self._rows()]

    def to_csv(self, path: str | PathLike[str]) -> None:
        write_csv(as_table(self), user_path(path))

    def text(self, most: int | None = None) -> str:
        """The table, or its first `most` lines."""
        head = Columns(self.title, {name: values[:most] for name, values in self.items()})
        rest = self.count - head.count
        return as_text(as_table(head)) + f"\n... and {rest} more" * (rest > 0)

    def _rows(self) -> list[tuple[Any, ...]]:
        return list(zip(*map(plain, self.values()), strict=True))

    def __repr__(self) -> str:
        return self.text()


def from_lines(title: str, kinds: Mapping[str, type], lines: Sequence[tuple]) -> Columns:
    """The columns have their types even without any line."""
    named = enumerate(kinds.items())
    return Columns(
        title, {name: np.array([line[k] for line in lines], kind) for k, (name, kind) in named}
    )


def as_table(columns: Columns, caption: str = "", *, in_summary: bool = False) -> Table:
    formats = {name: f"z.{_DECIMALS.get(name, 3)}f" for name in columns}
    formats |= _ANY_SIZE if "needed" in columns else {}
    name = columns.title.lower().replace(" ", "-")
    rows = columns._rows()
    table = name, columns.title, caption, list(columns), rows, formats
    return Table(*table, in_summary=in_summary, searchable=len(rows) > 1)


def element_tables(case: Case, *, solved: bool, ac: bool, dc_lines: bool) -> list[Columns]:
    """The buses, generators, branches and DC lines. What is not known is NaN.

    Nothing but the data is known unless the case is `solved`, and nothing reactive unless by `ac`.
    """
    topology = quiet_topology(case, dc_lines)
    bus, gen, branch = case.bus, case.gen, case.branch
    dc = case.dcline if dc_lines and case.dcline is not None else np.zeros((0, col.DC_MU_PMIN))

    def result(table: NDArray[Any], column: int, known: Any = True) -> NDArray[Any]:
        return np.where(known, table[:, column], np.nan) if solved else np.full(len(table), np.nan)

    def link(table: NDArray[Any], *flows: int) -> dict[str, NDArray[Any]]:
        pf, qf, pt, qt = map(result, [table] * 4, flows, [True, ac, True, ac])
        ends = {"from_bus": table[:, 0].astype(int), "to_bus": table[:, 1].astype(int)}
        return ends | {"pf": pf, "qf": qf, "pt": pt, "qt": qt}

    def marked(table: NDArray[Any], rows: NDArray[Any]) -> NDArray[np.bool_]:
        return np.isin(np.arange(len(table)), rows)

    live = marked(bus, topology.buses)
    buses = {
        "bus": bus[:, col.BUS_I].astype(int),
        "in_service": live,
        "vm": result(bus, col.VM, live & ac),
        "va": result(bus, col.VA, live),
        "pd": bus[:, col.PD],
        "qd": bus[:, col.QD],
        "price": result(bus, col.LAM_P, live),
        "price_q": result(bus, col.LAM_Q, live & ac),
    }
    generators = {
        "generator": np.arange(1, len(gen) + 1),
        "bus": gen[:, col.GEN_BUS].astype(int),
        "in_service": marked(gen, topology.generators.rows),
        "pg": result(gen, col.PG),
        "qg": result(gen, col.QG, ac),
        "pmin": gen[:, col.PMIN],
        "pmax": gen[:, col.PMAX],
    }
    flows = link(branch, col.PF, col.QF, col.PT, col.QT)
    rate = branch[:, col.RATE_A]
    rating = np.where((rate > 0) & (rate < _NO_RATING), rate, np.nan)
    apparent = [np.hypot(flows[f"p{end}"], flows[f"q{end}"] if ac else 0) for end in "ft"]
    branches = {
        "branch": np.arange(1, len(branch) + 1),
        **flows,
        "loss": flows["pf"] + flows["pt"],
        "rating": rating,
        "loading": 100 * np.maximum(*apparent) / rating,
        "in_service": marked(branch, topology.branches.rows),
    }
    dc_flows = link(dc, col.DC_PF, col.DC_QF, col.DC_PT, col.DC_QT)
    links = {
        "dc_line": np.arange(1, len(dc) + 1),
        **dc_flows,
        "loss": dc_flows["pf"] - dc_flows["pt"],
        "in_service": marked(dc, topology.dc_lines.rows),
    }
    titles = ("Buses", "Generators", "Branches", "DC lines")
    return list(map(Columns, titles, (buses, generators, branches, links)))
