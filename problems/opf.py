"""Optimal power flow on MATPOWER cases, by name or from a file."""

import re
from typing import TYPE_CHECKING

from adaptal._core.names import unknown_name

if TYPE_CHECKING:
    from adaptal import Problem

__all__ = ["SETS", "SUFFIXES", "load", "names"]

SUFFIXES = (".m", ".mat")

_IEEE_SYSTEMS = ("case14", "case24_ieee_rts", "case30", "case39", "case57", "case118", "case300")
_PGLIB_TYPICAL = re.compile(r"pglib_opf_case(\d+)(?!.*__).*")
_MOST_PGLIB_BUSES = 10_000
_SWITCHES = ("dc_lines", "flows")


def load(name: str, /, **parameters: str) -> "Problem":
    """The case `name`, or the file at that path, with ``form``, ``dc_lines`` and ``flows``."""
    for key in parameters:
        if key not in ("form", *_SWITCHES):
            raise unknown_name("power flow parameter", key, ["form", *_SWITCHES])
    switches = {key: _switch(key, parameters.get(key, "false")) for key in _SWITCHES}

    # Listing problems needs no numba.
    from adaptal.opf import read_case
    from adaptal.opf._model import build

    form = parameters.get("form", "polar")
    return build(read_case(name), form, switches["dc_lines"], switches["flows"]).problem


def _switch(key: str, value: str) -> bool:
    if value.lower() not in ("true", "1", "false", "0"):
        raise ValueError(f"{key} must be true or false, got {value!r}")
    return value.lower() in ("true", "1")


def names() -> list[str]:
    from adaptal.opf._files import case_names

    return list(case_names())


def _ieee() -> list[str]:
    """Power flow on the IEEE 14 to 300 bus systems, in four formulations."""
    from adaptal.opf._model import FORMS

    return [f"opf:{system}?form={form}" for system in _IEEE_SYSTEMS for form in FORMS]


def _paper() -> list[str]:
    """opf-ieee as in the steering paper: flows are variables, and inequalities linear."""
    return [f"{spec}&flows=true" for spec in _ieee()]


def _pglib() -> list[str]:
    """PGLib-OPF under typical conditions, up to 10,000 buses (extra: cases)."""
    matches = filter(None, map(_PGLIB_TYPICAL.fullmatch, names()))
    cases = sorted((int(match[1]), match[0]) for match in matches)
    if not cases:
        raise ValueError('the PGLib cases are not installed; run pip install "adaptal[cases]".')
    return [f"opf:{name}" for buses, name in cases if buses <= _MOST_PGLIB_BUSES]


SETS = {"opf-ieee": _ieee, "opf-paper": _paper, "pglib": _pglib}
