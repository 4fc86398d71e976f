"""AMPL's .nl files, text and binary (D. M. Gay, Writing .nl Files, 2005)."""

from pathlib import Path

from ..._problem.problem import Problem


def read_nl(path: Path) -> Problem:
    """The problem in a file, with its first objective."""
    from .model import read_model  # CasADi loads only when a file needs it.

    return read_model(path).problem()
