"""The arguments that both coupled studies take, checked before any solve."""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from ..._core.matrices import Vector
from ..._studies.bars import late_bar
from .. import columns as col
from .._case import Case, CaseError, CaseWarning
from .._model import Goal, OpfModel, build
from .._model.capability import is_dispatchable_load


def per_unit_limits(name: str, value: Any, case: Case) -> Vector:
    """One number or one for each generator. One number leaves dispatchable loads free."""
    try:
        limits = np.array(value, float)
    except (TypeError, ValueError):
        raise ValueError(f"{name} must be a number, or one for each generator") from None
    if limits.shape not in ((), (len(case.gen),)):
        raise ValueError(f"{name} has {limits.size} values for {len(case.gen)} generators")
    if not (limits >= 0).all():
        raise ValueError(f"{name} must not be negative or NaN; inf stands for no limit")
    is_load = is_dispatchable_load(case.gen[:, col.PMIN], case.gen[:, col.PMAX])
    return limits if limits.ndim else np.where(is_load, np.inf, limits)


def copies(
    base: Case, cases: Iterable[tuple[str, Case]], form: str, dc_lines: bool, goal: Goal
) -> list[OpfModel]:
    """A model for each labelled case. A warning that they share is given once."""
    models = []
    with warnings.catch_warnings(record=True, action="always") as caught:
        for label, case in cases:
            require_same_units(base, case, label)
            try:
                models.append(build(case, form, dc_lines, goal=goal))
            except CaseError as error:
                raise CaseError(f"{label}: {error}") from None
    for text in dict.fromkeys(str(each.message) for each in caught if each.category is CaseWarning):
        warnings.warn(text, CaseWarning, stacklevel=4)
    return models


def require_same_units(base: Case, case: Case, label: str) -> None:
    if not np.array_equal(base.gen[:, col.GEN_BUS], case.gen[:, col.GEN_BUS]):
        raise CaseError(f"{label} adds, removes or moves a generator; set its GEN_STATUS instead")


@contextmanager
def counting_iterations(title: str, arguments: dict[str, Any], shown: bool) -> Iterator[dict]:
    """The arguments of a solve, with a counter that appears if it lasts."""
    if not shown or arguments.get("verbose") or arguments.get("callback"):
        yield arguments
        return
    with late_bar(desc=title, unit=" iterations", shown=True) as counter:

        def count(state: Any) -> None:
            counter.set_postfix_str(f"violation {state.violation:.0e}", refresh=False)
            counter.update()

        yield arguments | {"callback": count}
