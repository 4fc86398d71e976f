"""What the files of a study must hold, as `shapes`. docs/studies.md says what it means.

Every later release must open format 1: add keys freely, as optional ones, but never change what
one means.
"""

from typing import Any, NamedTuple

from .._verdict import ABSOLUTE_RESIDUALS

FORMAT = 1

_NUMBER, _TEXT = (float, None), (str, None)
_LIMIT = (float, str)  # Infinity is spelled out.
_SOLVER = {"tol": float, "max_iter": float, "options": dict}
_CHECKSUM = {"sum": float, "slack": float}
_ABSOLUTE = {f"{name}?": _NUMBER for name in ABSOLUTE_RESIDUALS}
_STAMPS = {"judge?": (int, None), "versions?": int}

HEADER_SHAPE = {"kind": str, "key": [str], "definition": dict, "versions": [{str: str}]}


class Layout(NamedTuple):
    key: list[str]
    """The fields that tell one run's row from another's."""
    definition: Any
    row: Any


_COMPARISON = {
    "problems": [str],
    "objects": {
        str: {"n": int, "m": int, "maximize": bool, "start_and_bounds": str}
        | {"sample": ([_NUMBER], None)}
    },
    "traits?": {str: {str: [(_CHECKSUM, None)]}},
    "traits_by?": str,
    "files?": {str: str},
    "methods": {str: _SOLVER},
    "time_limit": _LIMIT,
}

RUN_FIELDS = {
    **{"problem": str, "method": str, "n": _NUMBER, "m": _NUMBER, "status": str, "solved": bool},
    **{"tol": float, "fun": _NUMBER, "maximize": (bool, None)},
    **dict.fromkeys(("violation", "stationarity", "nit", "nfev", "njev", "nhev"), _NUMBER),
    **{"penalty": _NUMBER, "multiplier_norm": _NUMBER, "time": _NUMBER, "message": _TEXT},
}
_RUN_EXTRAS = {
    **{"result_method?": _TEXT, "stop_reason?": _TEXT, "success?": (bool, None)},
    **{"feasible_found?": (bool, None), "best_feasible_fun?": _NUMBER},
    **dict.fromkeys(("evaluation_time?", "setup_time?", "outer_iterations?"), _NUMBER),
    **dict.fromkeys(("inner_iterations?", "newton_iterations?"), _NUMBER),
}


def _scenario(scenario: Any) -> Any:
    placed = isinstance(scenario, dict) and scenario.get("axis") is not None
    return {
        "fingerprint": str,
        "axis": _TEXT,
        "at": float if placed else _NUMBER,
        "checksum?": _CHECKSUM,
    }


_SWEEP = {
    "case": {"name": str, "fingerprint": str, "buses": [int], "checksum?": _CHECKSUM},
    "scenarios": {str: _scenario},
    **{"form": str, "dc_lines": bool, "method": str, "solver": _SOLVER},
    **{"warm_start": bool, "details": bool, "time_limit": _LIMIT},
}

MEASURES = (
    *("cost", "load", "generation", "losses"),
    *("min_price", "max_price", "min_vm", "max_vm", "max_loading"),
)
_ELEMENT = {"element": str, "number": int, "limit": str, "bound": _NUMBER, "unit": str}
SCENARIO_FIELDS = {
    **{"scenario": _TEXT, "status": str, "success": bool, **dict.fromkeys(MEASURES, _NUMBER)},
    **{"start": _TEXT, "nit": _NUMBER, "time": _NUMBER, "message": _TEXT},
    **{"violation": _NUMBER, "stationarity": _NUMBER},
    **dict.fromkeys(("price", "vm", "pg", "pf"), ([_NUMBER], None)),
    "cut_off": [int],
    "binding": [_ELEMENT | {"value": _NUMBER, "price": _NUMBER}],
    "violations": [_ELEMENT | {"value": _NUMBER}],
}


def _scenario_row(row: Any) -> Any:
    solved = isinstance(row, dict) and row.get("success") is True
    diagnosis = {"diagnosis?": [_ELEMENT | {"needed": _NUMBER, "checked": bool}]}
    return SCENARIO_FIELDS | diagnosis | _ABSOLUTE | _STAMPS | ({"cost": float} if solved else {})


LAYOUTS = {
    "compare": Layout(
        ["problem", "method"], _COMPARISON, RUN_FIELDS | _RUN_EXTRAS | _ABSOLUTE | _STAMPS
    ),
    "sweep": Layout(["scenario"], _SWEEP, _scenario_row),
}
