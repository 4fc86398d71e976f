"""The choice of where a study runs."""

from contextlib import AbstractContextManager
from typing import Any

from .pool import Pool
from .settings import worker_count
from .tasks import Runner


def runner_for(jobs: int | None, scheduler: Any, progress: bool) -> AbstractContextManager[Runner]:
    """Nothing starts or connects before the `with`."""
    workers = worker_count(jobs)
    if scheduler is None:
        return Pool(workers)
    try:
        from .cluster import cluster_runner
    except ModuleNotFoundError as error:
        raise ImportError(
            f"a scheduler needs Dask ({error}): pip install 'adaptal[cluster]'"
        ) from error
    return cluster_runner(scheduler, jobs, progress)
