"""What makes two sweeps the same study. docs/studies.md describes the stored form."""

from collections.abc import Sequence

from ..._core.names import abridged
from ..._studies.definition import Definition, changes, members, solver_changes, solver_settings
from ..._studies.plain import plain
from .. import columns as col
from .._case import Case
from .edits import Scenario
from .identity import same_case
from .tasks import Setup

KIND = "sweep"

SETTINGS = ("form", "dc_lines", "method", "warm_start", "details", "time_limit")


def define(case: Case, scenarios: Sequence[Scenario], setup: Setup, warm_start: bool) -> Definition:
    base, *others = scenarios
    definition = {
        "case": {
            "name": case.name,
            **base.identity,
            "buses": case.bus[:, col.BUS_I].astype(int),
        },
        "scenarios": {
            each.label: {**each.identity, "axis": each.axis, "at": each.position} for each in others
        },
        "form": setup.form,
        "dc_lines": setup.dc_lines,
        "method": setup.solver.label,
        "solver": solver_settings(setup.solver),
        "warm_start": warm_start,
        "details": setup.details,
        "time_limit": setup.solver.time_limit,
    }
    return plain(definition, spell_non_finite=True)


def differences(stored: Definition, wanted: Definition) -> list[str]:
    if not same_case(stored["case"], wanted["case"]):
        return [f"the data of its case, {stored['case']['name']}, differ"]
    there, here = stored["scenarios"], wanted["scenarios"]
    found = [*members("scenarios", there, here), *changes(stored, wanted, SETTINGS)]
    common = [label for label in here if label in there]
    if edited := [s for s in common if not same_case(there[s], here[s])]:
        found.append(f"the scenarios {abridged(edited)} change the case in another way")
    if stored["method"] == wanted["method"]:
        found += solver_changes(wanted["method"], stored["solver"], wanted["solver"])
    return found
