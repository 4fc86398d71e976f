"""SciPy's option `workers`: where the points of a finite difference are evaluated."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from functools import lru_cache, partial
from numbers import Integral
from typing import Any

import cloudpickle


@contextmanager
def mapper(workers: Any) -> Iterator[Callable[..., Iterable[Any]] | None]:
    """A function like `map`: the one given, or that of several processes; −1 is one a core."""
    if not (
        callable(workers) or (isinstance(workers, Integral) and (int(workers) > 0 or workers == -1))
    ):
        raise ValueError(f"workers must be a function like map, a count or -1, got {workers!r}")
    if callable(workers) or workers == 1:
        yield workers if callable(workers) else None
        return
    with ProcessPoolExecutor(None if workers == -1 else int(workers)) as pool:
        yield lambda function, points: pool.map(partial(_call, cloudpickle.dumps(function)), points)


_loaded = lru_cache(maxsize=16)(cloudpickle.loads)  # Once in each process, not for each point.


def _call(function: bytes, x: Any) -> Any:
    return _loaded(function)(x)
