"""The tasks that have not begun, and which worker gets which."""

from collections import deque
from collections.abc import Hashable, Iterable, Iterator

from .tasks import Failure, Row, Task


class Backlog:
    """A seat, which is any name for a worker, keeps to one group for as long as that lasts."""

    def __init__(self, tasks: Iterable[Task]) -> None:
        by_group: dict[Hashable, deque[Task]] = {}
        for task in tasks:
            by_group.setdefault(task.group, deque()).append(task)
        self._unclaimed = deque(by_group.values())
        self._claimed: dict[Hashable, deque[Task]] = {}

    def __bool__(self) -> bool:
        return bool(self._unclaimed) or any(self._claimed.values())

    def next_for(self, seat: Hashable) -> Task | None:
        if not self._claimed.get(seat):
            self._claimed[seat] = self._unclaimed.popleft() if self._unclaimed else self._steal()
        return self._claimed[seat].popleft() if self._claimed[seat] else None

    def put_back(self, task: Task) -> None:
        self._unclaimed.appendleft(deque([task]))

    def _steal(self) -> deque[Task]:
        """The later half of the longest queue."""
        longest = max(self._claimed.values(), key=len, default=deque())
        return deque(reversed([longest.pop() for _ in range((len(longest) + 1) // 2)]))

    def rows_of_failure(self, seat: Hashable, task: Task, failure: Failure) -> Iterator[Row]:
        """The row of `task`, and those of the seat's other tasks if they need the same stage."""
        yield task.failed(failure)
        while failure.stage.shared and self._claimed[seat]:
            yield self._claimed[seat].popleft().failed(failure)
