"""Between the values of a `.m` file and the fields of a case."""

from typing import Any

import numpy as np
from scipy import sparse

from adaptal.opf._case import LAYOUTS, Case, CaseError
from adaptal.opf._files.fields import simplify
from adaptal.opf._files.matrices import cell_of, from_numbers, is_cell


def fields_of(struct: dict[str, Any]) -> dict[str, Any]:
    return simplify(_with_lists(struct))


def _with_lists(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: _with_lists(item) for name, item in value.items() if item is not None}
    if is_cell(value):
        return [[_with_lists(item) for item in row] for row in value] if value.size else []
    return value


def struct_of(case: Case) -> dict[str, Any]:
    tables = {name: table for name in LAYOUTS if (table := getattr(case, name)) is not None}
    return _as_value({"version": "2", "baseMVA": case.base_mva, **tables, **case.extra})


def _as_value(field: Any) -> Any:
    if isinstance(field, dict):
        return {name: _as_value(item) for name, item in field.items()}
    if isinstance(field, list):
        rows = [row if isinstance(row, list) else [row] for row in field]
        return cell_of([[_as_value(item) for item in row] for row in rows])
    if isinstance(field, int | float | np.ndarray):
        if np.ndim(field) <= 2 and np.asarray(field).dtype.kind in "fiub":
            return from_numbers(field)
    elif isinstance(field, str) or sparse.issparse(field):
        return field
    raise CaseError("it has a field that is complex, has three dimensions or is no plain data")
