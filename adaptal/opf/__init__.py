"""Optimal power flow on MATPOWER cases. docs/power-flow.md is the guide."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from . import columns

# Names load on first use, so that reading a case does not wait for the solvers.
_HOMES = {
    "Case": "._case",
    "CaseError": "._case",
    "CaseWarning": "._case",
    "Schedule": "._coupled.schedule",
    "SecureDispatch": "._coupled.secure_dispatch",
    "Storage": "._coupled.storage",
    "case_names": "._files",
    "opf_problem": "._coupled.problems",
    "periods_problem": "._coupled.problems",
    "secure_problem": "._coupled.problems",
    "solve_periods": "._coupled.periods",
    "solve_secure": "._coupled.security",
    "Solution": "._study.solution",
    "Sweep": "._study.outcome",
    "line_outages": "._study.scenarios",
    "load_profile": "._study.scenarios",
    "load_scaling": "._study.scenarios",
    "loadability": "._study.solve",
    "power_flow": "._study.power_flow",
    "read_case": "._files",
    "solve_opf": "._study.solve",
    "sweep": "._study.sweep",
    "unit_outages": "._study.scenarios",
}

__all__ = [
    "Case",
    "CaseError",
    "CaseWarning",
    "Schedule",
    "SecureDispatch",
    "Solution",
    "Storage",
    "Sweep",
    "case_names",
    "columns",
    "line_outages",
    "load_profile",
    "load_scaling",
    "loadability",
    "opf_problem",
    "periods_problem",
    "power_flow",
    "read_case",
    "secure_problem",
    "solve_opf",
    "solve_periods",
    "solve_secure",
    "sweep",
    "unit_outages",
]

if TYPE_CHECKING:
    from ._case import Case, CaseError, CaseWarning
    from ._coupled.periods import solve_periods
    from ._coupled.problems import opf_problem, periods_problem, secure_problem
    from ._coupled.schedule import Schedule
    from ._coupled.secure_dispatch import SecureDispatch
    from ._coupled.security import solve_secure
    from ._coupled.storage import Storage
    from ._files import case_names, read_case
    from ._study.outcome import Sweep
    from ._study.power_flow import power_flow
    from ._study.scenarios import line_outages, load_profile, load_scaling, unit_outages
    from ._study.solution import Solution
    from ._study.solve import loadability, solve_opf
    from ._study.sweep import sweep


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'adaptal.opf' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name], __name__), name)


def __dir__() -> list[str]:
    return list(__all__)
