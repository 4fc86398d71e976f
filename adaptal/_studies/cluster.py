"""Runs tasks on the workers of a Dask cluster."""

import math
import sys
import time
import uuid
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from threading import Event
from typing import Any, TypeAlias

import cloudpickle
from distributed import Client, Future, KilledWorker
from distributed.comm import resolve_address

from .backlog import Backlog
from .relay import Parcel, deliver, dismiss_all
from .tasks import Failure, Row, Stage, Task
from .versions import current_versions, version_changes

_Seat: TypeAlias = tuple[str, int]
"""A Dask worker's address, and a number below its count of threads."""

_CONNECT_SECONDS = 10.0
_POLL_SECONDS = 0.5
_QUIET_WAIT_SECONDS = 5.0
_MOST_LOSSES = 3


@contextmanager
def cluster_runner(scheduler: Any, jobs: int | None, progress: bool) -> Iterator["ClusterRunner"]:
    """A client that the caller gave stays open."""
    with ExitStack() as stack:
        if isinstance(scheduler, str):
            scheduler = _connect(scheduler)
            stack.callback(scheduler.close)
        elif not isinstance(scheduler, Client):
            raise TypeError(f"scheduler must be an address or a Dask Client, got {scheduler!r:.80}")
        elif scheduler.asynchronous or scheduler.status != "running":
            raise ValueError("scheduler must be a Client that is open and not asynchronous")
        runner = ClusterRunner(scheduler, jobs, progress)
        stack.callback(runner.close)
        yield runner


def _connect(address: str) -> Client:
    example = "An address looks like tcp://host:8786."
    if not address.strip():
        raise ValueError(f"the scheduler's address is empty. {example}")
    try:
        # A Client that fails on its address would block the interpreter's exit.
        resolve_address(address)
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except ValueError as error:
        raise ValueError(f"{address!r} is no scheduler's address: {error}. {example}") from error
    except OSError as error:
        raise ConnectionError(
            f"no Dask scheduler answered at {address} within {_CONNECT_SECONDS:g} s. "
            "Check that it runs, and that this machine can reach it."
        ) from error


class ClusterRunner:
    """A `Runner` that keeps one task on each thread of the cluster, and `jobs` at most in all.

    Tasks are handed out one by one, so that a group stays with the process that has loaded it.
    Each is tied to its worker, and handed out again if that worker is lost.
    """

    def __init__(self, client: Client, jobs: int | None, progress: bool) -> None:
        self._client, self._jobs, self._progress = client, jobs, progress
        self._study = uuid.uuid4().hex
        self._place = str(Path.cwd()), tuple(str(Path(entry).absolute()) for entry in sys.path)
        self._running: dict[_Seat, tuple[Future, Task]] = {}
        self._news = Event()
        self._seats: list[_Seat] = []
        self._counted = -math.inf
        self._versions_seen = [current_versions()]

    def close(self) -> None:
        # If the cluster is out of reach, its processes end by themselves.
        with suppress(Exception):
            if self._client.status == "running":
                self._client.cancel([future for future, _ in self._running.values()])
                self._client.run(dismiss_all, self._study, on_error="ignore")

    def run(self, tasks: Iterable[Task]) -> Iterator[Row]:
        backlog, losses = Backlog(tasks), Counter[int]()
        speak_at = time.monotonic() + _QUIET_WAIT_SECONDS if self._progress else math.inf
        while backlog or self._running:
            self._assign(backlog)
            if not self._seats and time.monotonic() > speak_at:
                print("Waiting for the cluster to get workers ...", file=sys.stderr)
                speak_at = math.inf
            self._news.wait(_POLL_SECONDS)
            self._news.clear()
            for seat, (future, task) in list(self._running.items()):
                outcome = self._outcome(future)
                if outcome is None and seat in self._seats:
                    continue
                del self._running[seat]
                if outcome is None:
                    future.cancel()
                    losses[id(task)] += 1
                    if losses[id(task)] < _MOST_LOSSES:
                        backlog.put_back(task)
                        continue
                    outcome = _killer(_MOST_LOSSES)
                if isinstance(outcome, Failure):
                    yield from backlog.rows_of_failure(seat, task, outcome)
                else:
                    yield outcome

    def _assign(self, backlog: Backlog) -> None:
        self._count_seats()
        for seat in self._seats:
            if len(self._running) == self._jobs:
                return
            if seat not in self._running and (task := backlog.next_for(seat)) is not None:
                self._submit(seat, task)

    def _count_seats(self) -> None:
        """Workers come and go while a study runs."""
        if time.monotonic() - self._counted < _POLL_SECONDS:
            return
        with self._scheduler_needed():
            threads = self._client.nthreads()
        self._seats = [(address, i) for address, count in threads.items() for i in range(count)]
        self._counted = time.monotonic()

    def _submit(self, seat: _Seat, task: Task) -> None:
        parcel = Parcel(cloudpickle.dumps(task), *self._place)
        with self._scheduler_needed():
            future = self._client.submit(
                deliver,
                self._study,
                f"{seat[0]} {seat[1]}",
                parcel,
                key=f"adaptal-{uuid.uuid4().hex}",
                workers=[seat[0]],
            )
        self._running[seat] = future, task
        future.add_done_callback(lambda _: self._news.set())

    @contextmanager
    def _scheduler_needed(self) -> Iterator[None]:
        if self._client.status != "running":
            raise _lost()
        try:
            yield
        except Exception as error:
            if isinstance(error, OSError) or self._client.status != "running":
                raise _lost() from error
            raise

    def _outcome(self, future: Future) -> Row | Failure | None:
        """None while there is none, as when it went down with its worker."""
        if not future.done():
            return None
        try:
            outcome, versions = future.result(timeout=_CONNECT_SECONDS)
        except TimeoutError:
            return None
        except KilledWorker as error:  # A worker that comes back at the same address.
            return _killer(error.allowed_failures + 1)
        except CancelledError as error:
            raise _lost() from error
        except ImportError as error:
            raise ImportError(
                f"the scheduler and every worker need adaptal[cluster] installed: {error}"
            ) from error
        self._check_versions(versions)
        return outcome

    def _check_versions(self, there: dict[str, str]) -> None:
        if there in self._versions_seen:
            return
        self._versions_seen.append(there)
        here = self._versions_seen[0]
        found = ", ".join("{} {} (here {})".format(*each) for each in version_changes(there, here))
        if here["adaptal"] != there["adaptal"]:
            raise ValueError(f"a Dask worker has {found}. Install the same adaptal everywhere.")
        warnings.warn(f"a Dask worker has {found}; the study records those here", stacklevel=2)


def _killer(deaths: int) -> Failure:
    text = f"{deaths} Dask workers in turn were lost while they had this run."
    return Failure(Stage("running on the cluster", math.inf), text, math.nan)


def _lost() -> ConnectionError:
    return ConnectionError(
        "the Dask scheduler was lost, or cancelled a run. A study with a folder keeps its "
        "finished runs, and resumes on any cluster or locally."
    )
