"""A lock on a file that the operating system releases when its holder ends, however it ends."""

import errno
import sys
from typing import IO

if sys.platform == "win32":
    import msvcrt

    def _lock(file: IO[bytes]) -> None:
        msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)

else:
    import fcntl

    def _lock(file: IO[bytes]) -> None:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)


def try_lock(file: IO[bytes]) -> bool:
    """Hold the lock until `file` is closed. False if another has it."""
    try:
        _lock(file)
    except OSError as error:
        # Some cluster file systems have no locks at all; a study must still run there.
        return error.errno not in (errno.EAGAIN, errno.EACCES)
    return True
