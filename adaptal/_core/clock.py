"""The clock that times a solve. It leaves out numba's compiler and cache."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import perf_counter

from numba.core import event


class _Pauses(threading.local):
    total = 0.0
    depth = 0
    began = 0.0
    listener: Callable[[bool], None] | None = None

    def move_to(self, depth: int) -> None:
        if depth and not self.depth:
            self.began = perf_counter()
        elif self.depth and not depth:
            self.total += perf_counter() - self.began
        if self.listener is not None and bool(depth) != bool(self.depth):
            self.listener(bool(depth))
        self.depth = depth


_pauses = _Pauses()


def solve_clock() -> float:
    """`perf_counter` less this thread's time in, or waiting for, numba's compiler and cache.

    Only readings of the same thread can be compared.
    """
    return perf_counter() - _pauses.total


def on_pause(listener: Callable[[bool], None]) -> None:
    """`listener` gets True when this thread's clock stops, and False when it goes on."""
    _pauses.listener = listener


@contextmanager
def off_the_clock() -> Iterator[None]:
    depth = _pauses.depth
    _pauses.move_to(depth + 1)
    try:
        yield
    finally:
        # Not one step back: Ctrl-C during the wait for the lock leaves a start without an end.
        _pauses.move_to(depth)


class _CompilerLock(event.Listener):
    """numba reports the start before it waits for the lock, in the thread that waits."""

    def on_start(self, _: event.Event) -> None:
        _pauses.move_to(_pauses.depth + 1)

    def on_end(self, _: event.Event) -> None:
        _pauses.move_to(max(_pauses.depth - 1, 0))


event.register("numba:compiler_lock", _CompilerLock())
