"""The program of a worker process: pickled tasks on standard input, messages on standard output.

It sends None when it is ready; then, for each task, its `Stage`s and at last a row or a `Failure`.
In between, True says that it has begun to compile, and False that it has finished.
"""

import faulthandler
import os
import pickle
import time
import traceback
from pathlib import Path
from queue import SimpleQueue
from threading import Thread
from typing import IO, Any

from .._core.clock import on_pause, solve_clock
from .tasks import LONGEST_COMPILING, Context, Failure, Stage

RECEIVING = Stage("receiving the task", 600.0)

_LONGEST_ALARM = 1e6
# The parent enforces the limits; the worker's own alarm is for when it and the keeper are gone.
_ALARM_DELAY = 10.0
# Some of a worker's programs can be told only by their parent, so it should be there to be found.
_WAIT_FOR_KEEPER = 2.0


class _Reporter:
    """Tells the parent how the task is going."""

    def __init__(self, pipe: IO[bytes]) -> None:
        self._pipe = pipe
        self._stage, self._since = RECEIVING, solve_clock()

    def send(self, message: Any) -> None:
        self._pipe.write(pickle.dumps(message))
        self._pipe.flush()

    def enter(self, stage: Stage) -> None:
        self._stage, self._since = stage, solve_clock()
        self.send(stage)
        self._set_alarm(stage.seconds)

    def pause(self, compiling: bool) -> None:
        self.send(compiling)
        left = max(self._stage.seconds - (solve_clock() - self._since), 0.0)
        self._set_alarm(LONGEST_COMPILING if compiling else left)

    def _set_alarm(self, seconds: float) -> None:
        # This timer is a C thread, so it fires even if compiled code never releases the GIL.
        faulthandler.cancel_dump_traceback_later()
        if seconds < _LONGEST_ALARM:
            faulthandler.dump_traceback_later(seconds + _ALARM_DELAY, exit=True)

    def failure(self, error: BaseException) -> Failure:
        frame = traceback.extract_tb(error.__traceback__)[-1]
        # A function that was pickled by value may have lost the name of its file.
        origin = frame.name if frame.filename.startswith("<") else Path(frame.filename).name
        place = f"{origin}, line {frame.lineno}"
        message = f"{type(error).__name__} while {self._stage.name} ({place}): {error}"
        return Failure(self._stage, message, solve_clock() - self._since)


def serve() -> None:
    incoming, outgoing = _take_pipes()
    inbox: SimpleQueue[bytes] = SimpleQueue()
    Thread(target=_listen, args=(incoming, inbox), daemon=True).start()
    reporter = _Reporter(outgoing)
    context = Context(reporter.enter)
    on_pause(reporter.pause)
    reporter.send(None)
    while True:
        pickled = inbox.get()
        _clear_log()
        try:
            reporter.enter(RECEIVING)
            reporter.send(pickle.loads(pickled).run(context))
        except BaseException as error:  # Including a sys.exit() in a user's function.
            context.forget()
            reporter.send(reporter.failure(error))
        faulthandler.cancel_dump_traceback_later()


def _take_pipes() -> tuple[IO[bytes], IO[bytes]]:
    """Move the pipes out of the way of anything that a problem reads or prints."""
    pipes = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    return pipes


def _listen(pipe: IO[bytes], inbox: SimpleQueue[bytes]) -> None:
    """The pipe closes when the parent ends, however it ends."""
    try:
        while True:
            inbox.put(pickle.load(pipe))
    finally:
        time.sleep(_WAIT_FOR_KEEPER)
        os._exit(0)


def _clear_log() -> None:
    os.ftruncate(2, 0)
    os.lseek(2, 0, os.SEEK_SET)
