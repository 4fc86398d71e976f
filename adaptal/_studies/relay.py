"""What runs on a Dask worker: it hands each task to a worker process of our own.

Dask can neither stop a task nor survive its crash, and a `Pool` of one does both.
"""

import atexit
import os
import pickle
import sys
import time
from collections.abc import Hashable
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from threading import Lock, Thread
from typing import NamedTuple

from distributed import Status, Worker, get_worker

from .pool import Pool
from .tasks import Context, Failure, Row
from .versions import current_versions

# A client that was killed cannot dismiss its processes.
_IDLE_SECONDS, _POLL_SECONDS = 30.0, 0.2

_idle: dict[tuple[str, Hashable], tuple[Pool, float]] = {}
"""By study and seat: a process that waits for its next task, and until when."""
_lock = Lock()
_versions = cache(current_versions)


@dataclass(frozen=True)
class Parcel:
    """A task that only the worker process unpickles, and where the client finds its files."""

    pickled: bytes
    folder: str
    import_path: tuple[str, ...]
    group: Hashable = None

    def run(self, context: Context) -> Row:
        with suppress(OSError):  # The machines need not share a file system.
            os.chdir(self.folder)
        sys.path += [entry for entry in self.import_path if entry not in sys.path]
        return {"outcome": pickle.loads(self.pickled).run(context)}

    def failed(self, failure: Failure) -> Row:
        return {"outcome": failure}


class Reply(NamedTuple):
    outcome: Row | Failure
    versions: dict[str, str]


def deliver(study: str, seat: Hashable, parcel: Parcel) -> Reply:
    """Run the task in the seat's process, which then waits for the seat's next task."""
    worker = get_worker()
    key = worker.get_current_task()

    def require_wanted() -> None:
        # Dask marks a task like this when its client has dropped it, or is gone.
        if getattr(worker.state.tasks.get(key), "state", "cancelled") == "cancelled":
            raise InterruptedError("the study has ended")

    pool = _claim(study, seat) or Pool(1)
    try:
        (row,) = pool.run([parcel], require_wanted)
    except BaseException:
        pool.close()
        raise
    _dismiss(study, seat)  # Workers that share a process may both have been given this task.
    with _lock:
        _idle[study, seat] = waiting = pool, time.monotonic() + _IDLE_SECONDS
    Thread(target=_dismiss_in_time, args=(worker, study, seat, waiting), daemon=True).start()
    return Reply(row["outcome"], _versions())


def _dismiss_in_time(
    worker: Worker, study: str, seat: Hashable, waiting: tuple[Pool, float]
) -> None:
    """A Dask worker may close within a process that goes on, such as the user's."""
    while _idle.get((study, seat)) is waiting:
        if time.monotonic() > waiting[1] or worker.status in (Status.closing, Status.closed):
            _dismiss(study, seat)
        time.sleep(_POLL_SECONDS)


@atexit.register
def dismiss_all(study: str | None = None) -> None:
    """The idle processes of one study, or of all."""
    with _lock:
        chosen = [(owner, seat) for owner, seat in _idle if study in (None, owner)]
    for owner, seat in chosen:
        _dismiss(owner, seat)


def _dismiss(study: str, seat: Hashable) -> None:
    if pool := _claim(study, seat):
        pool.close()


def _claim(study: str, seat: Hashable) -> Pool | None:
    with _lock:
        return _idle.pop((study, seat), (None,))[0]
