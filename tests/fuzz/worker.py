"""A process that tries inputs under caps on memory and time, and is replaced when it dies."""

import faulthandler
import multiprocessing
import os
import resource
import signal
import tempfile
import time

_WALL_PER_CPU_SECOND = 30  # For a wait that uses no processor; a busy machine stays within it.


def _serve(connection, function, folder, megabytes):
    faulthandler.enable()
    faulthandler.register(signal.SIGPROF, chain=True)
    os.chdir(folder)
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    resource.setrlimit(resource.RLIMIT_AS, (megabytes << 20, megabytes << 20))
    while True:
        batch, seconds = connection.recv()
        for arguments in batch:
            start = time.process_time()
            signal.setitimer(signal.ITIMER_PROF, seconds)  # It ends compiled code, too.
            result = function(*arguments, folder)
            signal.setitimer(signal.ITIMER_PROF, 0)
            connection.send((result, time.process_time() - start))


class Worker:
    """Calls `function(*arguments, folder)`, where `folder` is for scratch files."""

    def __init__(self, function, megabytes=4000):
        self._function, self._megabytes, self._process = function, megabytes, None

    def __enter__(self):
        self._folder = tempfile.TemporaryDirectory()
        return self

    def __exit__(self, *_):
        self._stop()
        self._folder.cleanup()

    def results(self, batch, seconds):
        """For each set of arguments the result or how the process ended, and its processor time."""
        for k in range(len(batch)):
            if is_new := self._process is None:
                self._start()
            if is_new or k == 0:
                self._connection.send((batch[k:], seconds))
            yield self._answer(seconds)

    def _answer(self, seconds):
        try:
            if self._connection.poll(_WALL_PER_CPU_SECOND * max(seconds, 1)):
                return self._connection.recv()
        except (EOFError, ConnectionError):
            self._process.join()
            if (code := self._process.exitcode) != -signal.SIGPROF:
                self._stop()
                return f"crash, with exit code {code}", 0.0
        self._stop()
        return f"hang: no answer within {seconds:g} s", seconds

    def _start(self):
        context = multiprocessing.get_context("spawn")
        self._connection, theirs = context.Pipe()
        arguments = theirs, self._function, self._folder.name, self._megabytes
        self._process = context.Process(target=_serve, args=arguments, daemon=True)
        self._process.start()
        theirs.close()

    def _stop(self):
        if self._process is not None:
            self._process.kill()
            self._process.join()
            self._connection.close()
            self._process = None
