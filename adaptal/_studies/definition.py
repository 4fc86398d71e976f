"""What makes two comparisons the same study."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeAlias

from .._core.names import abridged
from .._methods.registry import resolve
from .._version import __version__
from .code_digest import code_digest, comparable
from .inspection import changed_part
from .plain import plain
from .runs import Entrant
from .sources import Source
from .tasks import Row

Definition: TypeAlias = dict[str, Any]


def define(
    sources: Sequence[Source], solvers: Sequence[Entrant], findings: Mapping[str, Row]
) -> Definition:
    """`findings` are the rows of `Inspect`, by problem."""
    definition = {
        "problems": [source.label for source in sources],
        "objects": {
            source.label: source.outline | {"sample": findings.get(source.label, {}).get("sample")}
            for source in sources
            if source.outline
        },
        "traits": {label: row["traits"] for label, row in findings.items() if "traits" in row},
        "traits_by": __version__,
        "files": {source.label: source.fingerprint for source in sources if source.fingerprint},
        "methods": {solver.label: solver_settings(solver) for solver in solvers},
        "time_limit": solvers[0].time_limit,
    }
    return plain(definition, spell_non_finite=True)


def solver_settings(solver: Entrant) -> Definition:
    chosen = vars(resolve(solver.method, solver.options).options)
    options = {name: code_digest(v) if callable(v) else v for name, v in chosen.items()}
    return {"tol": solver.tol, "max_iter": solver.max_iter, "options": options}


def as_recorded(solver: Entrant, stored: Definition | None) -> Entrant:
    """A study that an earlier release began under other defaults goes on under those."""
    options = resolve(solver.method, solver.options).options
    former = options.as_recorded(stored["options"]) if stored else {}
    return replace(solver, options={**solver.options, **former}) if former else solver


def solver_changes(label: str, stored: Definition, wanted: Definition) -> Iterator[str]:
    """How two `solver_settings` of the method `label` differ."""
    yield from changes(stored, wanted, ["tol", "max_iter"])
    there, here = stored["options"], wanted["options"]
    if "function" not in here:
        # An option that came with a later release had, in effect, its default value.
        preset = resolve(label, {"paper": True} if there.get("paper") else None).options
        there = plain(vars(preset) | preset.as_recorded(there), spell_non_finite=True) | there
    if "function" in there.keys() ^ here.keys():
        yield "one is a Solver, the other a method of adaptal"
    else:
        yield from changes(
            there, here, [name for name in here if comparable(there.get(name), here[name])]
        )


def differences(stored: Definition, wanted: Definition) -> list[str]:
    """Why the rows of `stored` cannot be mixed with those of `wanted`. Order does not matter."""
    found = [
        *members("problems", stored["problems"], wanted["problems"]),
        *members("methods", stored["methods"], wanted["methods"]),
        *changes(stored, wanted, ["time_limit"]),
    ]
    for label in wanted["problems"]:
        if label in stored["problems"] and (part := _changed_part(label, stored, wanted)):
            found.append(f"problem {label!r} differs in its {part}")
    found += _file_changes(stored.get("files", {}), wanted)
    methods_by_change: dict[str, list[str]] = {}
    for label, here in wanted["methods"].items():
        if there := stored["methods"].get(label):
            for change in solver_changes(label, there, here):
                methods_by_change.setdefault(change, []).append(label)
    return found + [f"{text} ({abridged(labels)})" for text, labels in methods_by_change.items()]


def members(kind: str, stored: Collection[str], wanted: Collection[str]) -> Iterator[str]:
    for verb, these, those in (("also has", stored, wanted), ("lacks", wanted, stored)):
        if extra := sorted(set(these) - set(those)):
            yield f"it {verb} the {kind} {abridged(extra)}"


def changes(stored: Definition, wanted: Definition, names: Collection[str]) -> Iterator[str]:
    for name in names:
        if stored.get(name) != wanted[name]:
            yield f"its {name} is {stored.get(name)}, not {wanted[name]}"


def _file_changes(stored: Mapping[str, str], wanted: Definition) -> Iterator[str]:
    now = wanted["files"]
    changed = [p for p in wanted["problems"] if p in stored and stored[p] != now.get(p)]
    if edited := [label for label in changed if label in now]:
        yield f"files have been edited since it began: {abridged(edited)}"
    if lost := [label for label in changed if label not in now]:
        yield f"files can no longer be read: {abridged(lost)}"


def _changed_part(label: str, stored: Definition, wanted: Definition) -> str | None:
    outlines = [each["objects"].get(label) for each in (stored, wanted)]
    traits = [each.get("traits", {}).get(label) for each in (stored, wanted)]
    if outlines.count(None) == 1:
        return "origin: one is a spec, the other a Problem object"
    if all(traits):
        return changed_part(*traits)
    return _changed_outline(*outlines) if all(outlines) else None


def _changed_outline(stored: Definition, wanted: Definition) -> str | None:
    parts = {"n": "size", "m": "size", "maximize": "sense", "start_and_bounds": "start or bounds"}
    for name, part in parts.items():
        if stored[name] != wanted[name]:
            return part
    samples = stored["sample"] or (), wanted["sample"] or ()
    for part, *values in zip(("objective", "constraints"), *samples, strict=False):
        # Another machine may round differently.
        if None not in values and not math.isclose(*values, rel_tol=1e-9, abs_tol=1e-14):
            return part
    return None
