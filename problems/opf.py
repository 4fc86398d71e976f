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
_SWITCH = {"true": True, "1": True, "false": False, "0": False}


def load(name: str, /, **parameters: str) -> "Problem":
    """The case `name`, or the file at that path, with the parameters ``form`` and ``dc_lines``."""
    for key in parameters:
        if key not in ("form", "dc_lines"):
            raise unknown_name("power flow parameter", key, ["form", "dc_lines"])
    dc_lines = parameters.get("dc_lines", "false")
    if dc_lines.lower() not in _SWITCH:
        raise ValueError(f"dc_lines must be true or false, got {dc_lines!r}")

    # Listing problems needs no numba.
    from adaptal.opf import read_case
    from adaptal.opf._model import build

    form = parameters.get("form", "polar")
    return build(read_case(name), form, _SWITCH[dc_lines.lower()]).problem


def names() -> list[str]:
    from adaptal.opf._files import case_names

    return list(case_names())


def _ieee() -> list[str]:
    """Power flow on the IEEE 14 to 300 bus systems, in four formulations."""
    from adaptal.opf._model import FORMS

    return [f"opf:{system}?form={form}" for system in _IEEE_SYSTEMS for form in FORMS]


def _pglib() -> list[str]:
    """PGLib-OPF under typical conditions, up to 10,000 buses (extra: cases)."""
    matches = filter(None, map(_PGLIB_TYPICAL.fullmatch, names()))
    cases = sorted((int(match[1]), match[0]) for match in matches)
    if not cases:
        raise ValueError('the PGLib cases are not installed; run pip install "adaptal[cases]".')
    return [f"opf:{name}" for buses, name in cases if buses <= _MOST_PGLIB_BUSES]


SETS = {"opf-ieee": _ieee, "pglib": _pglib}
