"""Problems from model files."""

from collections.abc import Callable
from pathlib import Path

from .._core.problem import Problem
from .mps import read_mps

READERS: dict[str, Callable[[Path], Problem]] = {".mps": read_mps, ".qps": read_mps}
"""By file suffix, in lower case and without `.gz`."""
