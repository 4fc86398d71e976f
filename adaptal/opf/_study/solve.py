"""`solve_opf`."""

from typing import Any

from ..._driver.solve import solve
from ..._methods.peers.own_solver import Solver
from .._files import read_case
from .._model import build
from .solution import Solution, last_point


def solve_opf(
    case: Any,
    form: str = "polar",
    method: str | Solver = "auto",
    *,
    dc_lines: bool = False,
    start: Solution | None = None,
    **solve_arguments: Any,
) -> Solution:
    """Find the cheapest dispatch of `case`. In the AC forms the optimum is a local one.

    Parameters
    ----------
    case : Case, path, name or PYPOWER dict
        As for `read_case`. It is left unchanged.
    form : {"polar", "cartesian", "approximate", "dc"}
    method : str or Solver
        One of `adaptal.methods()`.
    dc_lines : bool
        Whether to model the case's DC lines.
    start : Solution, optional
        A solution to start from, in the same form. Loads, limits and outages may differ.
    **solve_arguments
        For `adaptal.solve`: `tol`, `max_iter`, `time_limit`, `verbose`, a method's options, ...

    Returns
    -------
    Solution
        Check its `success`: a failed solve raises nothing.
    """
    model = build(read_case(case), form, dc_lines)
    if start is not None:
        if not isinstance(start, Solution):
            raise TypeError(f"start must be a Solution from solve_opf, got {type(start).__name__}")
        if solve_arguments.keys() & {"x0", "y0"}:
            raise ValueError("give either start, or x0 and y0")
        if start.form != model.form:
            raise ValueError(f"start is a solution in the form {start.form!r}, not {form!r}")
        x, y, _ = model.carry_over(start._model, *last_point(start.result))
        solve_arguments |= {"x0": x, "y0": y}
    return Solution(model, solve(model.problem, method, **solve_arguments), dc_lines)
