"""Changing the fields of a preset, with values checked against their annotations."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields, replace
from functools import cache
from typing import Any, ClassVar, Self, get_type_hints

from .._core.names import unknown_name
from .._core.values import NO_RULES, RuleNames, checked
from .._linalg.backends import BackendName, require_backend

# Arguments of `solve`, which a misspelt option may have meant.
_ARGUMENTS = (
    "x0",
    "y0",
    "tol",
    "feasibility_tol",
    "max_iter",
    "time_limit",
    "verbose",
    "history",
    "callback",
)


@dataclass(frozen=True)
class Options:
    """The base of each method's options. Numbers may not be negative."""

    published: ClassVar[Mapping[str, float]] = {}
    """What options left at None are in the paper setting. Earlier releases had them as defaults."""

    def changed(self, changes: Mapping[str, Any]) -> Self:
        """A copy with these fields replaced."""
        kinds = _field_types(type(self))
        for name in changes.keys() - kinds.keys():
            if name in _ARGUMENTS:
                raise ValueError(f"{name} is an argument of its own, not an option of a method")
            raise unknown_name("option", name, [*kinds, *_ARGUMENTS])
        values = {name: checked(name, value, kinds[name]) for name, value in changes.items()}
        return replace(self, **values)

    def as_recorded(self, recorded: Mapping[str, Any]) -> dict[str, Any]:
        """The changes under which these options mean what they did in a stored study."""
        return {
            name: value
            for name, value in self.published.items()
            if recorded.get(name) == value and getattr(self, name) is None
        }

    def default_tol(self, preset_tol: float) -> float:
        """The tolerance for a caller who gives none."""
        return preset_tol

    def _require_positive(self, *names: str) -> None:
        for name in names:
            value = getattr(self, name)
            if value is not None and not 0 < value < math.inf:
                raise ValueError(f"{name} must be positive and finite, got {value!r}")


@dataclass(frozen=True)
class FamilyOptions(Options):
    factorization: BackendName = "auto"
    without: RuleNames = NO_RULES

    # The driver reads these. They are options only of the families that declare them again.
    paper = False
    restarts = 0
    best_point = True

    def __post_init__(self) -> None:
        require_backend(self.factorization)


def _types_of_fields(options: Any) -> dict[str, Any]:
    hints = get_type_hints(options)
    return {field.name: hints[field.name] for field in fields(options)}


_field_types: Callable[[type], dict[str, Any]] = cache(_types_of_fields)
