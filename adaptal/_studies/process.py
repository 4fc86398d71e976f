"""One worker process, as its parent sees it.

`multiprocessing` would either fork a process that has threads or run the user's script again,
so a worker is a plain subprocess.
"""

import os
import pickle
import signal
import subprocess
import sys
import tempfile
from contextlib import suppress
from queue import SimpleQueue
from threading import Thread
from typing import IO, Any, cast

import cloudpickle

from .programs import Keeper, new_mark, start_python
from .tasks import Task

_PROGRAM = f"from {__package__} import worker; worker.serve()"
_THREAD_COUNTS = (
    "BLIS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "NUMBA_NUM_THREADS",
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)
_LOG_TAIL_BYTES = 300


class Ended:
    """A worker's last message: its pipe has closed."""


class WorkerProcess:
    """Puts `(self, message)` in `inbox` for all that the worker sends."""

    def __init__(self, inbox: SimpleQueue[tuple["WorkerProcess", Any]]) -> None:
        self._log = tempfile.TemporaryFile()  # noqa: SIM115 (closed in `kill`)
        environment = _environment() | {(mark := new_mark()): "1"}
        self._process = start_python(
            _PROGRAM, stdout=subprocess.PIPE, stderr=self._log, env=environment
        )
        self._keeper = None if sys.platform == "win32" else Keeper(mark, self._process.pid)
        self._tasks = cast(IO[bytes], self._process.stdin)
        # A thread, because Windows cannot wait on several pipes.
        Thread(target=self._listen, args=(inbox,), daemon=True).start()

    def _listen(self, inbox: SimpleQueue[tuple["WorkerProcess", Any]]) -> None:
        with cast(IO[bytes], self._process.stdout) as pipe, suppress(Exception):
            while True:
                inbox.put((self, pickle.load(pipe)))
        inbox.put((self, Ended()))

    def send(self, task: Task) -> None:
        # Pickled twice: a task that cannot be unpickled then leaves the stream in order.
        message = pickle.dumps(cloudpickle.dumps(task))
        with suppress(OSError):  # If the worker is dead, `Ended` is on its way.
            self._tasks.write(message)
            self._tasks.flush()

    def kill(self) -> str:
        """End the process and its programs. Returns how it ended, with its last output."""
        if self._log.closed:
            return ""
        if self._keeper is not None:
            self._keeper.end_programs()
            self._keeper.dismiss()
        self._process.kill()
        code = self._process.wait()
        with suppress(OSError):
            self._tasks.close()
        with self._log as log:
            log.seek(max(0, log.seek(0, os.SEEK_END) - _LOG_TAIL_BYTES))
            output = " ".join(log.read().decode(errors="replace").split())
        return _describe_exit(code) + (f"; its last output was: {output}" if output else "")


def _environment() -> dict[str, str]:
    environment = os.environ | dict.fromkeys(_THREAD_COUNTS, "1")
    # Dask sets this for its workers. It slows every large allocation, and would skew the times.
    environment.pop("MALLOC_TRIM_THRESHOLD_", None)
    return environment


def _describe_exit(code: int) -> str:
    if code >= 0:
        return f"exit status {code}"
    hint = ", perhaps for lack of memory" if -code == signal.SIGKILL else ""
    return f"signal {-code}, {signal.strsignal(-code)}{hint}"
