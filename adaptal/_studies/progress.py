"""Runs the tasks that a store still lacks, and shows how far they are."""

import sys
import time
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from tqdm import tqdm

from .store import Store
from .tasks import WARNINGS, Runner, Task

_PLAIN_LINES = 4


def complete(store: Store, tasks: Mapping[Any, Task], runner: Runner, *, progress: bool) -> None:
    """`tasks` are all of the study's, each under the key of its row."""
    finished = store.finished()
    missing = [task for key, task in tasks.items() if key not in finished]
    with _counting(len(tasks) - len(missing), len(tasks), progress) as count:
        said = set()
        for row in runner.run(missing):
            for text, category in row.pop(WARNINGS, ()):
                if text not in said:
                    said.add(text)
                    with tqdm.external_write_mode():
                        warnings.warn(text, category, stacklevel=3)
            store.add(row)
            count()


@contextmanager
def _counting(done: int, total: int, shown: bool) -> Iterator[Callable[[], object]]:
    """A bar on a terminal. In a file its redrawing is clutter, so that gets a few lines."""
    began = time.monotonic()

    def count() -> None:
        nonlocal done
        done += 1
        if shown and _PLAIN_LINES * done // total > _PLAIN_LINES * (done - 1) // total:
            elapsed = tqdm.format_interval(time.monotonic() - began)
            print(f"{done} of {total} runs done ({elapsed})", file=sys.stderr, flush=True)

    if not (shown and sys.stderr.isatty()):
        yield count
        return
    # Runs last from milliseconds to minutes: redraw by the clock, and estimate from them all.
    with tqdm(
        total=total, initial=done, unit="run", miniters=1, mininterval=0.5, smoothing=0
    ) as bar:
        yield bar.update
