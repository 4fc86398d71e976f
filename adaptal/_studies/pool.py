"""Runs tasks on long-lived local processes, and enforces their hard limits."""

import math
import os
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from queue import Empty, SimpleQueue
from typing import Any, Self

from .backlog import Backlog
from .process import Ended, WorkerProcess
from .tasks import LONGEST_COMPILING, Failure, Row, Stage, Task

_STARTING = Stage("starting", 600.0)
# How often limits are checked; also how long Windows may take to notice Ctrl-C.
_POLL_SECONDS = 0.1


def available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@dataclass(eq=False)
class _Seat:
    """A place for a worker. It outlasts the processes that crash in it."""

    process: WorkerProcess | None = None
    ready: bool = False
    task: Task | None = None
    stage: Stage = _STARTING
    since: float = math.inf
    compiled: float = 0.0
    """Seconds of this stage that went into compiling, without a pause that still lasts."""
    paused_at: float | None = None

    def enter(self, stage: Stage) -> None:
        self.stage, self.since, self.compiled, self.paused_at = stage, time.monotonic(), 0.0, None

    def pause(self, compiling: bool) -> None:
        self.compiled, self.paused_at = (
            self._off_the_clock(),
            time.monotonic() if compiling else None,
        )

    def _off_the_clock(self) -> float:
        lasting = 0.0 if self.paused_at is None else time.monotonic() - self.paused_at
        return min(self.compiled + lasting, LONGEST_COMPILING)

    def elapsed(self) -> float:
        return time.monotonic() - self.since - self._off_the_clock()

    def overdue(self) -> bool:
        return self.task is not None and self.elapsed() > self.stage.seconds

    def vacate(self) -> str:
        ending = self.process.kill() if self.process else ""
        self.process, self.ready = None, False
        return ending


class Pool:
    """A `Runner` with up to `jobs` processes, which start when needed and end with the `with`."""

    def __init__(self, jobs: int) -> None:
        self._seats = [_Seat() for _ in range(jobs)]
        self._inbox: SimpleQueue[tuple[WorkerProcess, Any]] = SimpleQueue()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        for seat in self._seats:
            seat.vacate()

    def run(self, tasks: Iterable[Task], watch: Callable[[], None] = lambda: None) -> Iterator[Row]:
        """`watch` is called several times a second, and may raise to end the wait."""
        self._backlog = Backlog(tasks)
        while self._assign():
            watch()
            yield from self._receive()
            if any(seat.overdue() for seat in self._seats):
                # If this process was suspended, a row that came in time may not be read yet.
                time.sleep(_POLL_SECONDS)
                yield from self._receive()
                for seat in filter(_Seat.overdue, self._seats):
                    yield from self._time_out(seat)

    def _assign(self) -> bool:
        """Give each idle worker a task. False if all is done."""
        for seat in self._seats:
            if seat.task is None and (task := self._backlog.next_for(seat)) is not None:
                self._start(seat, task)
        return any(seat.task is not None for seat in self._seats)

    def _start(self, seat: _Seat, task: Task) -> None:
        seat.process = seat.process or WorkerProcess(self._inbox)
        seat.task = task
        seat.enter(_STARTING)
        seat.process.send(task)

    def _receive(self) -> Iterator[Row]:
        try:
            letters = [self._inbox.get(timeout=_POLL_SECONDS)]
        except Empty:
            return
        letters += [self._inbox.get() for _ in range(self._inbox.qsize())]
        for sender, message in letters:
            for seat in self._seats:
                if seat.process is sender:
                    yield from self._handle(seat, message)

    def _handle(self, seat: _Seat, message: Any) -> Iterator[Row]:
        if message is None:
            seat.ready = True
        elif isinstance(message, bool):
            seat.pause(message)
        elif isinstance(message, Stage):
            seat.enter(message)
        elif isinstance(message, Failure):
            yield from self._fail(seat, message)
        elif isinstance(message, Ended):
            was_ready, seconds, ending = seat.ready, seat.elapsed(), seat.vacate()
            if not was_ready:
                raise RuntimeError(f"a worker process could not start: {ending}")
            text = f"The worker died while {seat.stage.name}: {ending}"
            yield from self._fail(seat, Failure(seat.stage, text, seconds))
        else:
            seat.task = None
            yield message

    def _time_out(self, seat: _Seat) -> Iterator[Row]:
        text = f"Killed at the hard limit of {seat.stage.seconds:g} s while {seat.stage.name}."
        failure = Failure(seat.stage, text, seat.elapsed(), timed_out=True)
        seat.vacate()
        yield from self._fail(seat, failure)

    def _fail(self, seat: _Seat, failure: Failure) -> Iterator[Row]:
        task, seat.task = seat.task, None
        if task is not None:
            yield from self._backlog.rows_of_failure(seat, task, failure)
