"""The CUTEst problems, from their Python translation S2MPJ, at compiled speed."""

from typing import TYPE_CHECKING

from adaptal.collection_tools import unknown_name

from .arguments import parse_arguments
from .installation import exact_name, names
from .sets import SETS

if TYPE_CHECKING:
    from adaptal import Problem

__all__ = ["SETS", "load", "names"]


def load(name: str, /, **parameters: str) -> "Problem":
    """The problem `name`; the parameter ``args`` holds S2MPJ's arguments, comma-separated."""
    name = exact_name(name)
    for key in parameters:
        if key != "args":
            raise unknown_name("CUTEst parameter", key, ["args"])
    arguments = parse_arguments(name, parameters.get("args"))

    # Listing problems needs neither numba nor CasADi.
    from .loading import load_problem

    return load_problem(name, arguments)
