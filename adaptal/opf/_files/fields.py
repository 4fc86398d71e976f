"""From the fields of a MATPOWER struct or a PYPOWER dict to a checked `Case`."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from adaptal.opf import columns as c
from adaptal.opf._case import LAYOUTS, REQUIRED_TABLES, Case, CaseError, TableError

VERSION_1_FIELDS = ("baseMVA", "bus", "gen", "branch", "areas", "gencost")
# Version 1 has no capability curves, ramp rates or angle limits: its results follow at once.
_VERSION_1_WIDTHS = {"gen": (10, 14), "branch": (11, 15, 17)}


def simplify(value: Any) -> Any:
    """A MATLAB value in the form of `Case.extra`: floats for 1-by-1 matrices, flat cell columns."""
    if isinstance(value, dict):
        return {name: simplify(item) for name, item in value.items()}
    if isinstance(value, list):
        rows = [[simplify(item) for item in row] for row in value]
        is_column = all(len(row) == 1 and not isinstance(row[0], list) for row in rows)
        return [row[0] for row in rows] if is_column else rows
    if isinstance(value, np.ndarray) and value.dtype.kind in "fiub":
        return float(value.item()) if value.size == 1 else np.asarray(value, float, order="C")
    return value


def find_fields(variables: dict[str, Any]) -> dict[str, Any]:
    """The case among a file's variables: `mpc`, the only struct with buses, or loose tables."""
    if isinstance(variables.get("mpc"), dict):
        return variables["mpc"]
    names = [name for name, item in variables.items() if isinstance(item, dict) and "bus" in item]
    if len(names) > 1:
        raise CaseError(f"there are several cases ({', '.join(names)}); name one of them mpc")
    if names:
        return variables[names[0]]
    if "bus" not in variables:
        raise CaseError("no case here: there is neither a struct mpc nor a bus table")
    return variables


def case_from_fields(fields: Mapping[str, Any], name: str) -> Case:
    """The case takes over the arrays in `fields`."""
    extra = dict(fields)
    if missing := [key for key in ("baseMVA", *REQUIRED_TABLES) if extra.get(key) is None]:
        raise CaseError(f"the case has no {' and no '.join(missing)}; is it incomplete?")
    try:
        base_mva = float(np.asarray(extra.pop("baseMVA")).item())
    except (TypeError, ValueError, OverflowError):
        raise TableError("baseMVA must be one number", "baseMVA") from None
    tables: dict[str, Any] = {key: extra.pop(key, None) for key in LAYOUTS}
    case = Case(name, base_mva, extra=extra, **tables)
    widths = {key: np.atleast_2d(tables[key]).shape[1] for key in _VERSION_1_WIDTHS}
    fits_version_1 = all(width in (0, *_VERSION_1_WIDTHS[key]) for key, width in widths.items())
    version = str(extra.pop("version", 1 if fits_version_1 else 2)).removesuffix(".0")
    if version not in ("1", "2"):
        raise TableError(f"case format version {version[:20]!r} is not 1 or 2", "version")
    if version == "1":
        if not fits_version_1:
            raise CaseError(
                "in version 1, gen has 10 or 14 columns and branch 11, 15 or 17, but here they "
                f"have {widths['gen']} and {widths['branch']}; use a struct with version = '2'"
            )
        case.gen = _upgrade(case.gen, "gen", widths["gen"])
        case.branch = _upgrade(case.branch, "branch", widths["branch"])
        if case.branch.shape[1] == c.MU_ANGMIN:
            case.branch = np.pad(case.branch, [(0, 0), (0, 2)])
    case.check()
    return case


def _upgrade(table: np.ndarray, name: str, width: int) -> np.ndarray:
    """Put the columns that version 2 added between the inputs and the results."""
    layout = LAYOUTS[name]
    added = np.tile(layout.defaults, (len(table), 1))
    return np.hstack([table[:, : layout.required], added, table[:, layout.required : width]])
