"""Runs the tasks that a store still lacks, with a progress bar."""

import warnings
from collections.abc import Mapping
from typing import Any

from tqdm import tqdm

from .store import Store
from .tasks import WARNINGS, Runner, Task


def complete(store: Store, tasks: Mapping[Any, Task], runner: Runner, *, progress: bool) -> None:
    """`tasks` are all of the study's, each under the key of its row."""
    finished = store.finished()
    missing = [task for key, task in tasks.items() if key not in finished]
    with tqdm(
        total=len(tasks),
        initial=len(tasks) - len(missing),
        unit="run",
        # Runs last from milliseconds to minutes: redraw by the clock, and estimate from them all.
        miniters=1,
        mininterval=0.5,
        smoothing=0,
        disable=not progress,
    ) as bar:
        said = set()
        for row in runner.run(missing):
            for text, category in row.pop(WARNINGS, ()):
                if text not in said:
                    said.add(text)
                    with tqdm.external_write_mode():
                        warnings.warn(text, category, stacklevel=3)
            store.add(row)
            bar.update()
