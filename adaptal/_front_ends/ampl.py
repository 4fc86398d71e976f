"""The AMPL solver protocol: from a .nl file to a .sol file."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from .._core.matrices import Vector
from .._core.text_files import write_text
from .._core.values import checked
from .._driver.solve import result_fields
from .._readers.nl.header import Header
from .._readers.nl.model import CrossedBoundsError, read_model
from .._version import __version__
from .ampl_options import solve_arguments

# Never 100 to 199, "solved, but in doubt": Pyomo and JuMP read those as solved.
_SOLVED, _INFEASIBLE, _UNBOUNDED, _LIMIT, _FAILURE = 0, 200, 300, 400, 500
_CODES = {
    "infeasible": _INFEASIBLE,
    "unbounded": _UNBOUNDED,
    "iteration_limit": _LIMIT,
    "time_limit": _LIMIT,
}
_REAL_SUFFIX_OF_VARIABLES = 4


def answer(
    nl_path: Path,
    sol_path: Path,
    given: Mapping[str, Any],
    names: Mapping[str, Sequence[str]] | None = None,
) -> str:
    """Solve, write the .sol file and return its message. `names` replace those in files."""
    options = dict(given)
    objective = checked("objno", options.pop("objno", None), int | None)
    relax = checked("relax_integrality", options.pop("relax_integrality", False), bool)
    cold = str(options.pop("warm_start_init_point", "")).lower() == "no"
    model = read_model(nl_path, objective, relax)
    model.names, settings = names or model.names, solve_arguments(options)
    primals = duals = costs = sides = np.empty(0)
    try:
        problem = model.problem()
    except CrossedBoundsError as error:
        message, code = f"infeasible. {error}", _INFEASIBLE
    else:
        result = result_fields(problem, y0=None if cold else model.first_multipliers(), **settings)
        message = f"{result['status']}, objective {result['fun']:.10g}. {result['message']}"
        code = _SOLVED if result["success"] else _CODES.get(result["status"].name, _FAILURE)
        primals, duals, costs = model.solution(result["x"], result["y"], result["z"])
        sides = np.sign(result["z"][: costs.size])
    message = " ".join([f"adaptal {__version__}:", *message.split()])
    lines = [message, "", *_numbers(model.header, primals, duals)]
    lines += [f"objno {max((objective or 1) - 1, 0)} {code}", *_suffixes(costs, sides)]
    write_text(sol_path, (f"{line}\n" for line in lines))
    return message


def _numbers(header: Header, primals: Iterable[float], duals: Iterable[float]) -> list[object]:
    """The lines of a .sol file between its message and its code."""
    x, y = ([float(value) + 0.0 for value in values] for values in (primals, duals))
    tolerance = [] if header.bound_tolerance is None else [header.bound_tolerance]
    count = len(header.options) + 2 * len(tolerance)
    sizes = [header.rows, len(y), header.variables, len(x)]
    return ["Options", count, *header.options, *sizes, *tolerance, *y, *x]


def _suffixes(costs: Vector, sides: Vector) -> Iterator[str]:
    """The multipliers of bounds, under the names that Pyomo's, JuMP's and IPOPT's users read."""
    if not costs.size:
        return
    lower, upper = np.where(sides == 1, 0.0, costs), np.where(sides == -1, 0.0, costs)
    for name, values in (("rc", costs), ("ipopt_zL_out", lower), ("ipopt_zU_out", upper)):
        yield f"suffix {_REAL_SUFFIX_OF_VARIABLES} {costs.size} {len(name) + 1} 0 0\n{name}"
        yield "\n".join(f"{k} {value + 0.0!r}" for k, value in enumerate(values.tolist()))
