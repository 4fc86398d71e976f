"""Problems from model files."""

from collections.abc import Callable
from pathlib import Path

from .._problem.problem import Problem
from .mps import read_mps
from .nl import read_nl

READERS: dict[str, Callable[[Path], Problem]] = {".mps": read_mps, ".qps": read_mps, ".nl": read_nl}
"""By file suffix, in lower case and without `.gz`."""
