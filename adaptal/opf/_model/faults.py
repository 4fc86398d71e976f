"""Errors and warnings that name an element of the case."""

import warnings

import numpy as np

from ..._core.matrices import Mask
from .. import columns as c
from .._case import Case, CaseError, CaseWarning
from .program import Rows

# Fields that change the answer of MATPOWER's OPF, or of one of its extensions.
_UNUSED_FIELDS = {
    "user constraints": ("A", "l", "u", "user_constraints"),
    "user costs": ("N", "Cw", "H", "fparm"),
    "user variables": ("z0", "zl", "zu"),
    "user callbacks": ("userfcn",),
    "reserves": ("reserves",),
    "interface limits": ("if",),
    "soft limits": ("softlims",),
    "storage units": ("storage",),
    "switches": ("switch",),
    "three-phase elements": ("bus3p", "buslink", "gen3p", "line3p", "load3p", "xfmr3p"),
    "asymmetric branches": tuple(f"branch_{part}_asym" for part in "rxgb"),
    "AC/DC converters": ("busdc", "convdc", "branchdc", "dcbus", "dcconv", "dcbranch"),
}


def label(case: Case, table: str, row: int) -> str:
    """The element in a row of a table. Like MATPOWER's, its number counts from 1."""
    entry = getattr(case, table)[row]
    if table == "bus":
        return f"bus {entry[c.BUS_I]:.0f}"
    if table == "gen":
        return f"generator {row + 1} at bus {entry[c.GEN_BUS]:.0f}"
    noun = "branch" if table == "branch" else "DC line"
    return f"{noun} {row + 1} from bus {entry[c.F_BUS]:.0f} to {entry[c.T_BUS]:.0f}"


def refuse(case: Case, table: str, rows: Rows, faulty: Mask, fault: str) -> None:
    if faulty.any():
        raise CaseError(f"{_subject(case, table, rows[faulty])}: {fault}")


def refuse_crossed(case: Case, table: str, rows: Rows, lower: str, upper: str) -> None:
    """`lower` and `upper` are the names of two columns."""
    low, high = (getattr(case, table)[rows, getattr(c, name)] for name in (lower, upper))
    crossed = (low > high) | (low == np.inf) | (high == -np.inf)
    if crossed.any():
        k = crossed.argmax()
        fault = f"no value lies between {lower} = {low[k]:.10g} and {upper} = {high[k]:.10g}"
        refuse(case, table, rows, crossed, fault)


def warn(case: Case, table: str, rows: Rows, message: str) -> None:
    if rows.size:
        warnings.warn(f"{_subject(case, table, rows)}: {message}", CaseWarning, stacklevel=2)


def warn_of_unused_data(case: Case, dc_lines: bool) -> None:
    if case.dcline is not None and not dc_lines:
        rows = np.flatnonzero(case.dcline[:, c.DC_BR_STATUS] > 0)
        warn(
            case, "dcline", rows, "left out, since DC lines are modelled only on request (dc_lines)"
        )
    for meaning, fields in _UNUSED_FIELDS.items():
        if found := [f"mpc.{name}" for name in fields if _holds_data(case.extra.get(name))]:
            message = f"{case.name}: {meaning} ({', '.join(found)}) are not modelled"
            warnings.warn(message, CaseWarning, stacklevel=2)


def _holds_data(field: object) -> bool:
    if isinstance(field, list | dict):
        return bool(field)
    if isinstance(field, float | np.ndarray) and not np.any(field):
        return False
    return field is not None and 0 not in getattr(field, "shape", ())


def _subject(case: Case, table: str, rows: Rows) -> str:
    others = f" (and {rows.size - 1} more)" if rows.size > 1 else ""
    return f"{case.name}, {label(case, table, rows[0])}{others}"
