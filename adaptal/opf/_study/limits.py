"""Binding and violated limits as tables and as sentences."""

from collections.abc import Sequence

import numpy as np

from ..._studies.tasks import Row
from .. import columns as col
from .._case import Case
from .._model import Limit
from .arithmetic import Imbalance
from .tables import Columns

FIELDS = ("element", "number", "limit", "value", "bound", "unit", "price")
_ELEMENTS = {"bus": "bus", "gen": "generator", "branch": "branch", "dcline": "DC line"}
_MOST_VIOLATIONS = 20
_MOST_DESCRIBED = 3


def limit_tables(case: Case, limits: Sequence[Limit], *, solved: bool) -> tuple[Columns, Columns]:
    """The binding limits of a solution, and the worst violations of a point that is none."""
    violated = [limit for limit in limits if limit.violation > 0][:_MOST_VIOLATIONS]
    violations = _table("Most violated", case, [] if solved else violated)
    del violations["price"]  # Multipliers mean nothing here.
    return _table("Binding limits", case, limits if solved else []), violations


def violated_table(case: Case, limits: Sequence[Limit]) -> Columns:
    """All that a power flow violates."""
    violations = _table("Violated limits", case, [limit for limit in limits if limit.violation > 0])
    del violations["price"]
    return violations


def element_of(case: Case, table: str, row: int) -> tuple[str, int]:
    return _ELEMENTS[table], int(case.bus[row, col.BUS_I]) if table == "bus" else row + 1


def unsupplied_records(case: Case, islands: Sequence[Imbalance]) -> list[Row]:
    """Each bus lacks its load, less a share of what negative loads in its island supply."""
    lacking = []
    for island in islands:
        bus = case.bus[np.isin(case.bus[:, col.BUS_I], island.buses) & (case.bus[:, col.PD] > 0)]
        share = island.needed / max(island.needed, bus[:, col.PD].sum())
        lacking += [(int(number), share * mw) for number, mw in bus[:, [col.BUS_I, col.PD]]]
    return [
        dict(zip(FIELDS, ("bus", number, "P shortfall", mw, 0.0, "MW"), strict=False))
        for number, mw in sorted(lacking, key=lambda each: -each[1])[:_MOST_VIOLATIONS]
    ]


def describe(violations: Sequence[Row]) -> str:
    """A stored figure that was not finite is None, which NumPy reads as NaN."""
    return "; ".join(
        f"{row['element']} {row['number']} {row['limit']} "
        f"by {abs(np.float64(row['value']) - np.float64(row['bound'])):.3g} {row['unit']}"
        for row in violations[:_MOST_DESCRIBED]
    )


def _table(title: str, case: Case, limits: Sequence[Limit]) -> Columns:
    def field(name: str, kind: type) -> np.ndarray:
        return np.array([getattr(limit, name) for limit in limits], kind)

    elements = [element_of(case, limit.table, limit.row) for limit in limits]
    columns = {
        "element": np.array([element for element, _ in elements], str),
        "number": np.array([number for _, number in elements], int),
        "limit": field("kind", str),
        "value": field("value", float),
        "bound": field("bound", float),
        "unit": field("unit", str),
        "price": field("price", float),
    }
    return Columns(title, columns)
