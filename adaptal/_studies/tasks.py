"""The contract between a kind of study and whatever runs its tasks."""

import warnings
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any, Protocol, TypeAlias, TypeVar

Row: TypeAlias = dict[str, Any]
Value = TypeVar("Value")

LONGEST_COMPILING = 3600.0
"""Seconds that a stage may spend on compiling kernels, beyond its own limit."""

Warnings: TypeAlias = list[tuple[str, type[Warning]]]
WARNINGS = "(warnings)"
"""Under this key a row may bring `Warnings` back for the user. They are not stored."""


def with_warnings(make: Callable[[], Value]) -> tuple[Value, Warnings]:
    """A category that is not ours may not exist in the user's process."""
    with warnings.catch_warnings(record=True, action="ignore") as caught:
        warnings.simplefilter("always", UserWarning)
        value = make()
    return value, [
        (
            str(said.message),
            said.category if said.category.__module__.startswith("adaptal.") else UserWarning,
        )
        for said in caught
    ]


@dataclass(frozen=True)
class Stage:
    """A part of a task, with its own hard limit."""

    name: str
    seconds: float
    """After this long the worker is killed. May be infinite."""
    shared: bool = False
    """The whole group needs this stage, so a failure here is not tried again for each task."""
    known: Row = field(default_factory=dict)
    """What the task has found out so far, for the row of a failure."""


@dataclass(frozen=True)
class Failure:
    """Why a task gave no row of its own: an exception, a dead worker or a hard limit."""

    stage: Stage
    message: str
    seconds: float
    """Time spent in the stage."""
    timed_out: bool = False


class Context:
    """What a worker offers to the tasks that it runs."""

    def __init__(self, announce: Callable[[Stage], None]) -> None:
        self.enter = announce
        self._slots: dict[str, tuple[Hashable, Any]] = {}

    def keep(self, slot: str, key: Hashable, make: Callable[[], Value]) -> Value:
        """`make()`, or the value that an earlier task left in `slot` under the same key."""
        if slot not in self._slots or self._slots[slot][0] != key:
            self._slots.pop(slot, None)  # Two large problems need not fit in memory together.
            self._slots[slot] = key, make()
        return self._slots[slot][1]

    def forget(self) -> None:
        self._slots.clear()


class Task(Protocol):
    """One run. It is pickled, and must give its row on any worker, a fresh one too."""

    @property
    def group(self) -> Hashable:
        """Tasks of a group go to one worker, in order, unless another has nothing left to do."""

    def run(self, context: Context) -> Row:
        """Called in the worker."""

    def failed(self, failure: Failure) -> Row:
        """Called in the parent when `run` did not return."""


class Runner(Protocol):
    def run(self, tasks: Iterable[Task]) -> Iterator[Row]:
        """Exactly one row for each task, as they end."""
