"""Ends every program that a study's functions have started. Not for Windows.

The study's process does that itself. In case it is killed there is a keeper: a small process that
no function can block.
"""

import os
import select
import signal
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

_POLL_SECONDS = 0.5


class _Process(NamedTuple):
    pid: int
    parent: int
    session: int
    started: int


def keep(study: int, mark: str, session: int | None) -> None:
    """Standard input closes when the study's process ends, unless a fork of it lives on."""
    while os.getppid() == study and not select.select([sys.stdin], [], [], _POLL_SECONDS)[0]:
        pass
    end_programs(mark, session)


def end_programs(mark: str, session: int | None) -> None:
    """Those with the variable `mark` in their environment, those of `session`, and theirs."""
    stopped: set[int] = set()
    # All are stopped first, so that none starts another, or loses the parent that it is known by.
    while sys.platform == "linux" and (found := set(_offspring(mark, session, stopped))):
        _send(found, signal.SIGSTOP)
        stopped |= found
    group = set() if session is None else {-session}  # Without /proc it is all that can be found.
    _send(stopped | group, signal.SIGKILL)


def _offspring(mark: str, session: int | None, known: set[int]) -> Iterator[int]:
    """A program may leave the session, outlive its parent, or clear its environment."""
    with suppress(OSError):  # There may be no /proc.
        me = _process("self")
        if me.pid != os.getpid():  # It is another namespace's, whose numbers are not ours.
            return
        for folder in Path("/proc").glob("[0-9]*"):
            with suppress(OSError, IndexError):  # It has ended, or is another user's.
                each = _process(folder.name)
                if each.pid not in known and (
                    each.session == session
                    or each.parent in known
                    or (
                        each.started >= me.started
                        and mark.encode() in (folder / "environ").read_bytes()
                    )
                ):
                    yield each.pid


def _process(name: str) -> _Process:
    stat = Path("/proc", name, "stat").read_bytes()
    fields = stat.rpartition(b")")[2].split()  # Those after the name, which may hold anything.
    return _Process(*map(int, (stat.split()[0], fields[1], fields[3], fields[19])))


def _send(pids: set[int], number: int) -> None:
    for pid in pids:
        with suppress(ProcessLookupError, PermissionError):
            os.kill(pid, number)
