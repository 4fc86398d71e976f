"""Why a solve ended."""

from enum import IntEnum


class Status(IntEnum):
    """Why a method stopped."""

    optimal = 0
    infeasible = 1
    unbounded = 2
    iteration_limit = 3
    time_limit = 4
    stalled = 5
    evaluation_error = 6
    stopped = 7

    def __str__(self) -> str:
        return self.name

    def __format__(self, specification: str) -> str:
        return format(self.value if specification.endswith("d") else self.name, specification)
