"""Starting and waiting on other processes."""

import os
import subprocess
import time
from pathlib import Path


def wait_until(condition, patience=180):
    deadline = time.monotonic() + patience
    while not condition():
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.02)


def is_running(pid):
    """On Linux. A zombie, which has ended but waits for its parent to notice, does not count."""
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


def start_programs():
    """This process's number, and those of programs that are ever harder to trace to it."""

    def orphan(**arguments):
        shell = ["/bin/sh", "-c", "sleep 60 >/dev/null & echo $!"]
        return int(subprocess.check_output(shell, **arguments))

    def child(**arguments):
        return subprocess.Popen(["sleep", "60"], **arguments).pid

    return [
        os.getpid(),
        child(),
        child(process_group=0),
        orphan(env={}),
        orphan(start_new_session=True),
        child(start_new_session=True, env={}),
    ]
