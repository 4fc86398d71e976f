"""Starts our own Python programs, and sees to it that the user's end with their study."""

import os
import subprocess
import sys
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from .keeper import end_programs


def start_python(program: str, **arguments: Any) -> "subprocess.Popen[bytes]":
    """In a session of its own it is spared the terminal's Ctrl-C, which would look like a crash."""
    program = f"import sys; sys.path[:] = sys.argv[1:]; {program}"
    return subprocess.Popen(
        [sys.executable, "-c", program, *map(str, sys.path)],
        stdin=subprocess.PIPE,
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        **arguments,
    )


def new_mark() -> str:
    """The name of an environment variable, which programs pass on to theirs."""
    return f"ADAPTAL_STUDY_{uuid.uuid4().hex}"


class Keeper:
    """Ends the programs with `mark`, and those of `session`, if this process dies first."""

    def __init__(self, mark: str, session: int | None = None) -> None:
        self._programs = mark, session
        program = f"from {__package__} import keeper; keeper.keep({os.getpid()}, *{self._programs})"
        self._process = start_python(program, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)

    def end_programs(self) -> None:
        end_programs(*self._programs)

    def dismiss(self) -> None:
        with self._process:
            self._process.kill()


@contextmanager
def programs_guarded() -> Iterator[None]:
    """For a user's functions in this process: their programs end if the block is interrupted.

    Otherwise they stay, since the user may call those functions again.
    """
    if sys.platform != "linux" or getattr(sys, "frozen", False) or not sys.executable:
        yield
        return
    keeper = Keeper(mark := new_mark())
    os.environ[mark] = "1"
    try:
        yield
    except (KeyboardInterrupt, SystemExit):
        keeper.end_programs()
        raise
    finally:
        os.environ.pop(mark, None)
        keeper.dismiss()
