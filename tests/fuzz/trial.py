"""Giving one input to a reader, using what it returns, and judging how that ended."""

import dis
import os
import traceback
import warnings
import zlib
from contextlib import suppress
from pathlib import Path

import numpy as np

import adaptal
from adaptal import opf
from tests.opf.model_cases import two_buses
from tests.scratch import rewritten

READ, REFUSED = "read", "refused"
_ROOT = Path(__file__).parents[2]
_PRODUCT = [_ROOT / folder for folder in ("adaptal", "cops_models", "problems")]
_LONGEST_MESSAGE = 2000  # beyond what it quotes of a spec


def _evaluate(problem, thorough):
    x = problem.x0
    problem.objective(x), problem.constraints(x), problem.gradient(x), problem.jacobian(x)
    problem.hessian(x, np.ones(problem.m))
    if thorough and problem.n < 100:
        adaptal.solve(problem, max_iter=3)


def _model(case, thorough):
    if case.gencost is None:
        case.gencost = np.tile([2.0, 0, 0, 2, 1, 0], (len(case.gen), 1))
    if thorough:
        with suppress(opf.CaseError):
            opf.power_flow(case)
    _evaluate(opf.opf_problem(case), thorough)


def _apply(scenarios, thorough):
    for edit in list(scenarios.values())[:3]:
        edit(two_buses())


def _read_spec(path):
    text = os.fsdecode(path.read_bytes())
    if any(mark in text.partition("?")[0] for mark in ":./"):
        return adaptal.load(text)
    # The smallest solve checks a method's name and options.
    problem = adaptal.load("example:cubic")
    adaptal.solve(problem, text, max_iter=0)
    return problem


# For each reader: a suffix, how to read a file, and how to use the result.
READERS = {
    "mps": (".mps", adaptal.load, _evaluate),
    "nl": (".nl", adaptal.load, _evaluate),
    "m": (".m", opf.read_case, _model),
    "raw": (".raw", opf.read_case, _model),
    "profile": (".csv", opf.load_profile, _apply),
    "spec": (".txt", _read_spec, _evaluate),
}


def is_own(error):
    """Whether a `raise` in the product made it, as opposed to a call of NumPy or of `int`."""
    last = error.__traceback__
    while last.tb_next:
        last = last.tb_next
    code = last.tb_frame.f_code
    in_product = any(map(Path(code.co_filename).is_relative_to, _PRODUCT))
    return in_product and dis.opname[code.co_code[last.tb_lasti]] == "RAISE_VARARGS"


def _is_clear(error, longest):
    if not (isinstance(error, ValueError) and is_own(error) and 0 < len(str(error)) <= longest):
        return False
    cause = error
    while cause := cause.__context__:
        foreign = type(cause) is ValueError and not is_own(cause)
        if isinstance(cause, MemoryError) or (foreign and str(cause) in str(error)):
            return False
    return True


def outcome(reader, data, folder):
    """READ, REFUSED, or else the traceback of a failure."""
    suffix, read, use = READERS[reader]
    path = rewritten(Path(folder, "input" + suffix), data)
    is_spec, result = reader == "spec", None
    try:
        with warnings.catch_warnings(action="ignore"):
            if not is_spec:
                warnings.simplefilter("error", RuntimeWarning)
            result = read(path)
        with warnings.catch_warnings(action="ignore"):
            use(result, thorough=zlib.crc32(data) % 16 == 0)
    except Exception as error:
        if is_spec and isinstance(error, OSError) and error.filename:
            return REFUSED  # The system's own words, with the name of the file.
        is_placed = is_spec or result is not None or path.name in str(error)
        if not (is_placed and _is_clear(error, _LONGEST_MESSAGE + 8 * len(data) * is_spec)):
            return "".join(traceback.format_exception(error))
    return REFUSED if result is None else READ
