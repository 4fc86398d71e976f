"""Optimal power flow on MATPOWER cases, by name or from a file."""

import re
from typing import TYPE_CHECKING

from adaptal import opf
from adaptal.collection_tools import unknown_name
from adaptal.opf.columns import BUS_I, PD, PMAX

if TYPE_CHECKING:
    from adaptal import Problem

__all__ = ["SETS", "SUFFIXES", "load", "names"]

SUFFIXES = (".m", ".mat")

_IEEE_SYSTEMS = ("case14", "case24_ieee_rts", "case30", "case39", "case57", "case118", "case300")
_PGLIB_TYPICAL = re.compile(r"pglib_opf_case(\d+)(?!.*__).*")
_MOST_PGLIB_BUSES = 10_000
_FORMS = ("polar", "cartesian", "approximate", "dc")
_SWITCHES = ("dc_lines", "flows")
_COUPLINGS, _MOST_COPIES = ("periods", "outages"), 10_000


def load(name: str, /, **parameters: str) -> "Problem":
    """The case `name`, or the file at that path. docs/opf-model.md lists the parameters."""
    for key in parameters:
        if key not in (known := ["form", *_SWITCHES, *_COUPLINGS]):
            raise unknown_name("power flow parameter", key, known)
    dc_lines, flows = (_switch(key, parameters.get(key, "false")) for key in _SWITCHES)
    if flows + sum(key in parameters for key in _COUPLINGS) > 1:
        raise ValueError("give at most one of flows, periods and outages")

    case, form = opf.read_case(name), parameters.get("form", "polar")
    if "periods" in parameters:
        return _day(case, _count("periods", parameters["periods"]), form, dc_lines)
    if outages := parameters.get("outages"):
        first = None if outages == "all" else _count("outages", outages)
        return opf.secure_problem(case, shed=1000, form=form, dc_lines=dc_lines, first=first)
    return opf.opf_problem(case, form, dc_lines=dc_lines, flows=flows)


def _day(case: "opf.Case", periods: int, form: str, dc_lines: bool) -> "Problem":
    import numpy as np

    peak, bus = case.bus[:, PD].sum(), int(case.bus[case.bus[:, PD].argmax(), BUS_I])
    load = peak * (0.85 - 0.15 * np.cos(2 * np.pi * np.arange(periods) / periods))
    storage = [opf.Storage(bus, 0.05 * peak, 0.2 * peak, 0.1 * peak, 0.95)]
    ramp = 0.2 * abs(case.gen[:, PMAX])
    return opf.periods_problem(case, load, 1, ramp, storage, form=form, dc_lines=dc_lines)


def _count(key: str, value: str) -> int:
    if not (value.isdecimal() and 0 < float(value) <= _MOST_COPIES):
        raise ValueError(f"{key} must be a whole number from 1 to {_MOST_COPIES}, got {value!r}")
    return int(float(value))  # `int` refuses thousands of digits, even zeros.


def _switch(key: str, value: str) -> bool:
    if value.lower() not in ("true", "1", "false", "0"):
        raise ValueError(f"{key} must be true or false, got {value!r}")
    return value.lower() in ("true", "1")


def names() -> list[str]:
    return opf.case_names()


def _ieee() -> list[str]:
    """Power flow on the IEEE 14 to 300 bus systems, in four formulations."""
    return [f"opf:{system}?form={form}" for system in _IEEE_SYSTEMS for form in _FORMS]


def _paper() -> list[str]:
    """opf-ieee as in the steering paper: flows are variables, and inequalities linear."""
    return [f"{spec}&flows=true" for spec in _ieee()]


def _coupled() -> list[str]:
    """Days with ramps and storage, and dispatches that survive outages, on 14 to 57 buses."""
    kinds = [
        f"form={form}&{kind}" for kind in ("periods=12", "outages=6") for form in ("polar", "dc")
    ]
    return [f"opf:{system}?{kind}" for system in _IEEE_SYSTEMS[:5] for kind in kinds]


def _pglib() -> list[str]:
    """PGLib-OPF under typical conditions, up to 10,000 buses (extra: cases)."""
    matches = filter(None, map(_PGLIB_TYPICAL.fullmatch, names()))
    cases = sorted((int(match[1]), match[0]) for match in matches)
    if not cases:
        raise ValueError('the PGLib cases are not installed; run pip install "adaptal[cases]".')
    return [f"opf:{name}" for buses, name in cases if buses <= _MOST_PGLIB_BUSES]


SETS = {"opf-ieee": _ieee, "opf-paper": _paper, "opf-coupled": _coupled, "pglib": _pglib}
