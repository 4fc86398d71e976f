"""Ready-made scenarios. Each builder returns a dict of edits by label, so `|` joins them."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from numbers import Integral
from os import PathLike
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..._core.text_files import user_path
from .. import columns as col
from .._case import Case
from .._files import read_case
from .._files.profile import read_profile
from .._model.capability import is_dispatchable_load

Edit: TypeAlias = Callable[[Case], Case | None]


@dataclass(frozen=True)
class PlacedEdit:
    """An edit with a place on an axis, so that plots can join its scenario to the next."""

    edit: Edit
    axis: str
    position: float

    def __call__(self, case: Case) -> Case | None:
        return self.edit(case)


def load_scaling(factors: ArrayLike) -> dict[str, Edit]:
    """For each factor a scenario ``"load x1.1"`` that multiplies every bus's PD and QD by it."""
    values = np.atleast_1d(_finite("factors", factors))
    if values.ndim != 1 or (values < 0).any():
        raise ValueError("factors must be a list of numbers that are not negative")
    return {
        f"load x{factor:.12g}": PlacedEdit(partial(_scale, factor), "Load factor", factor)
        for factor in values.tolist()
    }


def load_profile(mw: ArrayLike | PathLike[str]) -> dict[str, Edit]:
    """The scenarios ``"period 1"``, ``"period 2"``, ..., each solved on its own.

    Parameters
    ----------
    mw : array_like, shape (periods,) or (periods, buses), or the path of a CSV file
        The total load, shared among the buses as in the case; or each bus's load, in the order of
        the bus table. A bus keeps its power factor, or its QD if its PD in the case is zero.
        A file's labels name the periods, and bus numbers in its header may come in any order.
    """
    labels = buses = None
    if isinstance(mw, str | PathLike):
        mw, labels, buses = read_profile(user_path(mw))
    loads = _finite("mw", mw)
    if loads.ndim not in (1, 2):
        raise ValueError(f"mw must have shape (periods,) or (periods, buses), got {loads.shape}")
    edit = _set_total if loads.ndim == 1 else partial(_set_loads, buses)
    return {
        f"period {labels[k] if labels else k + 1}": PlacedEdit(partial(edit, load), "Period", k + 1)
        for k, load in enumerate(loads)
    }


def line_outages(case: Any, branches: Iterable[Any] | None = None) -> dict[str, Edit]:
    """For each branch a scenario ``"branch 7 (4-5) out"``.

    Parameters
    ----------
    case
        As for `read_case`.
    branches : iterable of int or (int, int), optional
        Rows of the branch table, **counted from 1** as in MATPOWER, or the numbers of the two
        buses that a branch joins. By default every line and transformer in service.
    """
    table = read_case(case).branch
    ends = table[:, [col.F_BUS, col.T_BUS]].astype(int)
    in_service = table[:, col.BR_STATUS] != 0
    if isinstance(branches, Iterable):
        branches = [
            _joining(ends, in_service, branch) if np.shape(branch) == (2,) else branch
            for branch in branches
        ]
    return {
        f"branch {row + 1} ({ends[row, 0]}-{ends[row, 1]}) out": partial(_open_branch, row)
        for row in _rows("branch", branches, in_service, in_service)
    }


def unit_outages(case: Any, generators: Iterable[int] | None = None) -> dict[str, Edit]:
    """For each generator a scenario ``"generator 2 (bus 5) out"``.

    Parameters
    ----------
    case
        As for `read_case`.
    generators : iterable of int, optional
        Rows of the generator table, **counted from 1** as in MATPOWER. By default every generator
        in service that is not a dispatchable load.
    """
    table = read_case(case).gen
    in_service = table[:, col.GEN_STATUS] > 0
    is_load = is_dispatchable_load(table[:, col.PMIN], table[:, col.PMAX])
    return {
        f"generator {row + 1} (bus {table[row, col.GEN_BUS]:.0f}) out": partial(_stop_unit, row)
        for row in _rows("generator", generators, in_service, in_service & ~is_load)
    }


def _finite(name: str, values: Any) -> NDArray[np.float64]:
    try:
        array = np.array(list(values) if isinstance(values, Iterator) else values, dtype=float)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must be an array of numbers: {error}") from error
    if not np.isfinite(array).all():
        raise ValueError(f"{name} holds a value that is not finite")
    return array


def _rows(kind: str, numbers: Any, in_service: NDArray[Any], default: NDArray[Any]) -> list[int]:
    if numbers is None:
        return np.flatnonzero(default).tolist()
    rows = []
    for number in numbers if isinstance(numbers, Iterable) else [numbers]:
        if not isinstance(number, Integral) or isinstance(number, bool):
            raise TypeError(f"a {kind} is given by its row number, an integer; got {number!r}")
        row = int(number) - 1
        if not 0 <= row < in_service.size:
            raise ValueError(f"there is no {kind} {number}: they count from 1 to {in_service.size}")
        if not in_service[row]:
            raise ValueError(f"{kind} {number} is out of service already")
        rows.append(row)
    return rows


def _joining(ends: NDArray[Any], in_service: NDArray[Any], buses: Any) -> int:
    numbers = 1 + np.flatnonzero(in_service & (np.sort(ends) == sorted(buses)).all(axis=1))
    between = f"buses {buses[0]} and {buses[1]}"
    if numbers.size == 0:
        raise ValueError(f"no branch in service joins {between}")
    if numbers.size > 1:
        raise ValueError(f"the branches {numbers.tolist()} all join {between}; give a row number")
    return int(numbers[0])


def _scale(factor: float, case: Case) -> None:
    case.bus[:, [col.PD, col.QD]] *= factor


def _set_total(mw: float, case: Case) -> None:
    total = case.bus[case.bus[:, col.BUS_TYPE] != col.NONE, col.PD].sum()
    if total <= 0:
        raise ValueError(f"the case's load of {total:g} MW cannot be scaled; give each bus's load")
    _scale(mw / total, case)


def _set_loads(buses: list[int] | None, mw: NDArray[np.float64], case: Case) -> None:
    before = case.bus[:, col.PD]
    if mw.size != before.size:
        raise ValueError(f"the profile has {mw.size} columns, but the case has {before.size} buses")
    if buses is not None:
        by_bus, numbers = dict(zip(buses, mw, strict=True)), case.bus[:, col.BUS_I]
        if lacking := [number for number in numbers if number not in by_bus]:
            raise ValueError(f"the profile's header has no column for bus {lacking[0]:.0f}")
        mw = np.array([by_bus[number] for number in numbers])
    case.bus[:, col.QD] *= np.divide(mw, before, out=np.ones(mw.size), where=before != 0)
    case.bus[:, col.PD] = mw


def _open_branch(row: int, case: Case) -> None:
    case.branch[row, col.BR_STATUS] = 0


def _stop_unit(row: int, case: Case) -> None:
    case.gen[row, col.GEN_STATUS] = 0
