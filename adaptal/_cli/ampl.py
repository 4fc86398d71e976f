"""`adaptal STUB -AMPL KEY=VALUE ...`: how AMPL, Pyomo and JuMP call a solver."""

import os
import re
from argparse import Namespace
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .._version import __version__
from .settings import solve_arguments

if TYPE_CHECKING:
    from .._readers.nl.header import Header

FLAG = "-AMPL"
USAGE = f"adaptal STUB {FLAG} [KEY=VALUE ...]"

_VARIABLE = "adaptal_options"
_OPTION = re.compile(r"""\s*([^\s=]+)(?:\s*=\s*|\s+)("[^"]*"|'[^']*'|[^\s="']\S*)\s*""")
# Never 100 to 199, "solved, but in doubt": Pyomo and JuMP read those as solved.
_SOLVED, _INFEASIBLE, _UNBOUNDED, _LIMIT, _FAILURE = 0, 200, 300, 400, 500
_CODES = {
    "infeasible": _INFEASIBLE,
    "unbounded": _UNBOUNDED,
    "iteration_limit": _LIMIT,
    "time_limit": _LIMIT,
}


def parse(words: Sequence[str]) -> Namespace:
    return Namespace(run=run, words=[word for word in words if word != FLAG])


def run(arguments: Namespace) -> int:
    """Solve STUB.nl and write STUB.sol. The exit status is 0 whenever that file is written."""
    from .._core.text_files import write_text
    from .._core.values import checked
    from .._driver.solve import result_fields
    from .._readers.nl.model import CrossedBoundsError, read_model

    if not arguments.words:
        raise ValueError(f"the stub is missing; write {USAGE}")
    stub, *words = arguments.words
    nl_path, sol_path = _paths(stub)
    options = _options(os.environ.get(_VARIABLE, ""), _VARIABLE)
    options |= _options(" ".join(words), "the command line")
    objective = checked("objno", options.pop("objno", None), int | None)
    relax = checked("relax_integrality", options.pop("relax_integrality", False), bool)
    model = read_model(nl_path, objective, relax)
    settings = _settings(options)
    try:
        problem = model.problem()
    except CrossedBoundsError as error:
        message, code, solution = f"infeasible. {error}", _INFEASIBLE, None
    else:
        result = Namespace(**result_fields(problem, y0=model.first_multipliers(), **settings))
        message = f"{result.status}, objective {result.fun:.10g}. {result.message}"
        code = _SOLVED if result.success else _CODES.get(result.status.name, _FAILURE)
        solution = model.solution(result.x, result.y)
    message = " ".join([f"adaptal {__version__}:", *message.split()])
    primals, duals = solution or ((), ())
    used = max((objective or 1) - 1, 0)
    lines = [message, "", *_numbers(model.header, primals, duals), f"objno {used} {code}"]
    write_text(sol_path, (f"{line}\n" for line in lines))
    print(message)
    return 0


def _paths(stub: str) -> tuple[Path, Path]:
    """AMPL leaves out the suffix of the .nl file, and Pyomo does not."""
    bare = re.sub(r"\.nl(\.gz)?\Z", "", stub, flags=re.IGNORECASE)
    if bare == stub or Path(f"{stub}.nl").is_file():
        return Path(f"{stub}.nl"), Path(f"{stub}.sol")
    return Path(stub), Path(f"{bare}.sol")


def _options(text: str, origin: str) -> dict[str, str]:
    """AMPL's users write `key=value`, `key = value` or `key value`. A later value wins."""
    options, position, text = {}, 0, text.strip()
    while position < len(text):
        if not (match := _OPTION.match(text, position)):
            raise ValueError(f"expected KEY=VALUE in {origin}, got {text[position:]!r}")
        options[match[1].lower()] = match[2].strip("\"'")
        position = match.end()
    return options


def _settings(options: dict[str, str]) -> dict[str, Any]:
    from .._core.values import checked

    flags = Namespace(
        method=options.pop("method", "auto"),
        verbose=checked("verbose", options.pop("verbose", False), bool),
        **{name: options.pop(name, None) for name in ("tol", "max_iter", "time_limit")},
        option=options.items(),
    )
    return solve_arguments(flags)


def _numbers(header: "Header", primals: Iterable[float], duals: Iterable[float]) -> list[object]:
    """The lines of a .sol file between its message and its last."""
    x, y = ([float(value) + 0.0 for value in values] for values in (primals, duals))
    tolerance = [] if header.bound_tolerance is None else [header.bound_tolerance]
    count = len(header.options) + 2 * len(tolerance)
    sizes = [header.rows, len(y), header.variables, len(x)]
    return ["Options", count, *header.options, *sizes, *tolerance, *y, *x]
