"""Scenarios as data: each edit is called once, here, and only its effect goes to a worker."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._case import Case, CaseError
from .identity import CONDUCTANCE, NUMBERS, identity
from .scenarios import Edit, PlacedEdit


@dataclass(frozen=True)
class Scenario:
    """How a case differs from the base case. Thousands of whole cases would not fit in memory."""

    label: str | None
    """None for the base case itself."""
    identity: dict[str, Any]
    cells: dict[str, tuple[Any, Any]]
    """By table, the flat indices and the values of the changed entries."""
    replaced: dict[str, Any]
    axis: str | None = None
    position: float | None = None

    def applied_to(self, base: Case) -> Case:
        case = base.copy()
        for name, (where, values) in self.cells.items():
            getattr(case, name).flat[where] = values
        for name, value in self.replaced.items():
            (case.extra if name == CONDUCTANCE else vars(case))[name] = value
        return case


def record_scenarios(base: Case, edits: Mapping[Any, Edit] | Iterable[Edit]) -> list[Scenario]:
    if isinstance(edits, str) or not isinstance(edits, Iterable):
        raise TypeError(f"scenarios must be a dict of functions by label, got {edits!r:.60}")
    labelled = (
        edits.items()
        if isinstance(edits, Mapping)
        else ((f"scenario {number}", edit) for number, edit in enumerate(edits, 1))
    )
    scenarios: dict[str, Scenario] = {}
    for key, edit in labelled:
        if (label := str(key)) in scenarios:
            raise ValueError(f"two scenarios have the label {label!r}")
        scenarios[label] = _record(base, label, edit)
    if not scenarios:
        raise ValueError("there are no scenarios to sweep")
    return list(scenarios.values())


def _record(base: Case, label: str, edit: Edit) -> Scenario:
    case = edited(base, label, edit)
    cells, replaced = {}, {}
    for name in NUMBERS:
        old, new = getattr(base, name), getattr(case, name)
        if np.ndim(old) and np.shape(old) == np.shape(new):
            where = np.flatnonzero(old != new)
            cells[name] = where, new.flat[where]
        else:
            replaced[name] = new.copy() if np.ndim(new) else new
    if not np.array_equal(base.extra.get(CONDUCTANCE, ()), new := case.extra.get(CONDUCTANCE, ())):
        replaced[CONDUCTANCE] = np.array(new)
    place = (edit.axis, edit.position) if isinstance(edit, PlacedEdit) else (None, None)
    return Scenario(label, identity(case), cells, replaced, *place)


def edited(base: Case, label: str, edit: Edit) -> Case:
    if not callable(edit):
        raise TypeError(
            f"scenario {label!r} must be a function that edits a case, got {edit!r:.60}. "
            "Use load_scaling for load factors, and | to join dicts of scenarios."
        )
    case = base.copy()
    try:
        returned = edit(case)
    except Exception as error:
        error.add_note(f"This happened in scenario {label!r}.")
        raise
    if returned is not None and not isinstance(returned, Case):
        raise TypeError(
            f"scenario {label!r} returned a {type(returned).__name__}; it must change the case "
            "in place and return None, or return a Case"
        )
    case = case if returned is None else returned
    try:
        case.check()
    except CaseError as error:
        raise CaseError(f"scenario {label!r}: {error}") from error
    return case
