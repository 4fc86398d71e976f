"""The functions of MATLAB and MATPOWER that a case file may call."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import sparse

from adaptal.opf import columns
from adaptal.opf._case import LAYOUTS
from adaptal.opf._files.budget import Budget
from adaptal.opf._files.calls import Call, Function
from adaptal.opf._files.matrices import (
    as_array,
    as_logical,
    blank,
    entrywise,
    from_numbers,
    is_cell,
)
from adaptal.opf._files.scanner import ScriptError
from adaptal.opf._files.sorting import SORTING_FUNCTIONS
from adaptal.opf._files.subscripts import positions, shape_of_found

_STEPS_OF_CALL = 3
_EPS = 2.0**-52


def call_function(name: str, values: list, outputs: int, budget: Budget) -> list:
    function = FUNCTIONS[name]
    budget.step(_STEPS_OF_CALL + outputs)
    results = function.compute(Call(name, function, values, outputs, budget))
    if not isinstance(results, tuple):
        results = (results,)
    if len(results) < outputs:
        raise ScriptError(f"{name} is not read with {outputs} outputs")
    return [_as_value(result) for result in results[:outputs]]


def _as_value(result: Any) -> Any:
    is_numeric = isinstance(result, int | float | np.generic | np.ndarray) and not is_cell(result)
    return from_numbers(result) if is_numeric else result


def _index_values(codes: str, names: tuple[str, ...]) -> dict[str, int]:
    """MATLAB's values of some codes and column names: its columns count from 1."""
    values = {code: getattr(columns, code) for code in codes.split()}
    return values | {name: getattr(columns, name) + 1 for name in names}


_GEN, _BRANCH = LAYOUTS["gen"].names, LAYOUTS["branch"].names
# In the order of each function's outputs, which is still that of version 1.
INDEX_FUNCTIONS = {
    "idx_bus": _index_values("PQ PV REF NONE", LAYOUTS["bus"].names),
    "idx_gen": _index_values("", _GEN[:10] + _GEN[21:] + _GEN[10:21]),
    "idx_brch": _index_values("", _BRANCH[:11] + _BRANCH[13:19] + _BRANCH[11:13] + _BRANCH[19:]),
    "idx_cost": _index_values("PW_LINEAR POLYNOMIAL", LAYOUTS["gencost"].names),
}
_CONSTANTS = {"pi": math.pi, "eps": _EPS, "tic": None}
_FILLS = {
    "zeros": 0.0, "ones": 1.0, "true": True, "false": False,
    "Inf": math.inf, "inf": math.inf, "NaN": math.nan, "nan": math.nan,
}  # fmt: skip
_OF_EACH_ENTRY: dict[str, Callable] = {
    "abs": np.abs, "sign": np.sign, "sqrt": np.sqrt, "exp": np.exp,
    "log": np.log, "log10": np.log10, "sin": np.sin, "cos": np.cos, "tan": np.tan,
    "asin": np.arcsin, "acos": np.arccos, "atan": np.arctan,
    "deg2rad": np.deg2rad, "rad2deg": np.rad2deg, "floor": np.floor, "ceil": np.ceil,
    "fix": np.trunc, "round": lambda x: np.trunc(x + np.copysign(0.5, x)),
    "isinf": np.isinf, "isnan": np.isnan, "isfinite": np.isfinite,
    "double": lambda x: x, "logical": as_logical,
}  # fmt: skip
_REDUCTIONS: dict[str, Callable] = {
    "sum": lambda x, axis: x.sum(axis, keepdims=True),
    "prod": lambda x, axis: x.prod(axis, keepdims=True),
    "mean": lambda x, axis: x.sum(axis, keepdims=True) / x.shape[axis],
    "any": lambda x, axis: as_logical(x).any(axis, keepdims=True),
    "all": lambda x, axis: as_logical(x).all(axis, keepdims=True),
}


def _remainder(function: Callable, x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """MATLAB takes a quotient that is whole but for rounding as whole: mod(0.3, 0.1) is 0."""
    quotient = x / y
    is_whole = (y != np.round(y)) & (abs(quotient - np.round(quotient)) <= _EPS * abs(quotient))
    return np.where(is_whole, 0.0, function(x, y))


_OF_TWO_ENTRIES: dict[str, Callable] = {
    "mod": lambda x, y: np.where(y == 0, x, _remainder(np.mod, x, np.where(y == 0, 1.0, y))),
    "rem": lambda x, y: _remainder(np.fmod, x, y),
    "atan2": np.arctan2,
    "hypot": np.hypot,
    "xor": lambda x, y: as_logical(x) ^ as_logical(y),
}


def _of_each_entry(call: Call) -> np.ndarray:
    return _OF_EACH_ENTRY[call.name](call.matrix(0).astype(float))


def _of_two_entries(call: Call) -> np.ndarray:
    call.budget.step(_STEPS_OF_CALL)
    return entrywise(_OF_TWO_ENTRIES[call.name], call.matrix(0), call.matrix(1), call.budget)


def _reduce(call: Call) -> np.ndarray:
    matrix, axis = call.matrix(0), call.axis(1)
    if call.options and call.has(1):
        raise call.refusal()
    if call.options or (matrix.shape == (0, 0) and not call.has(1)):
        matrix, axis = matrix.reshape(-1, 1, order="F"), 0
    return _REDUCTIONS[call.name](matrix, axis)


def _extreme(call: Call) -> Any:
    """`min` and `max`, which pass over NaN."""
    better = np.fmin if call.name == "min" else np.fmax
    matrix = call.matrix(0)
    if len(call.values) == 2 and not call.options:
        best = entrywise(better, matrix, call.matrix(1), call.budget)
        return best.astype(np.result_type(matrix, call.values[1]), copy=False)
    if len(call.values) + len(call.options) not in (1, 3) or (call.has(1) and call.matrix(1).size):
        raise call.refusal()
    matrix, axis = (matrix.reshape(-1, 1, order="F"), 0) if call.options else (matrix, call.axis(2))
    if not matrix.shape[axis]:
        return (np.zeros((0, 0)),) * 2 if call.options else (matrix, matrix.astype(float))
    best = better.reduce(matrix, axis, keepdims=True)
    return best, (matrix == best).argmax(axis, keepdims=True) + 1


def _diff(call: Call) -> np.ndarray:
    matrix = call.matrix(0).astype(float)
    return np.zeros((0, 0)) if matrix.shape == (1, 1) else np.diff(matrix, axis=call.axis(1))


def _find(call: Call) -> Any:
    matrix = call.matrix(0)
    found = np.flatnonzero(matrix.T)
    if call.has(1):
        if not (count := call.count(1)):
            raise call.refusal()
        found = found[-count:] if "last" in call.options else found[:count]
    elif call.options:
        raise call.refusal()
    found = found.reshape(shape_of_found(matrix, len(found)))
    if call.outputs == 1:
        return found + 1
    column, row = np.divmod(found, len(matrix))
    return row + 1, column + 1, matrix[row, column]


def _shape_of(call: Call) -> tuple[int, ...]:
    value = call.values[0]
    return value.shape if sparse.issparse(value) else as_array(value).shape


def _size(call: Call) -> Any:
    shape = _shape_of(call)
    if call.has(1):
        return shape[call.axis(1)]
    return np.array(shape) if call.outputs == 1 else shape


def _isempty(call: Call) -> bool:
    value = call.values[0]
    return value == "" if isinstance(value, str | dict) else 0 in _shape_of(call)


def _new_shape(call: Call) -> tuple[int, int]:
    shape = call.shape(0)
    call.budget.spend(shape[0] * shape[1])
    return shape


def _repmat(call: Call) -> np.ndarray:
    array, (down, across) = call.array(0), call.shape(1)
    height, width = array.shape[0] * down, array.shape[1] * across
    call.budget.spend(height * width or height + width)
    return (
        np.tile(array, (down, across)) if height * width else np.zeros((height, width), array.dtype)
    )


def _reshape(call: Call) -> np.ndarray:
    array = call.array(0)
    known = [k for k in range(1, len(call.values)) if call.matrix(k).size]
    if len(call.values) == 3 and len(known) == 1 and (size := call.count(known[0])):
        call.budget.spend(size)
        shape = (size, array.size // size) if known == [1] else (array.size // size, size)
    elif sum(call.values[k].size for k in known) == 2:
        shape = call.shape(1)
    else:
        raise call.refusal()
    if math.prod(shape) != array.size:
        raise ScriptError(f"reshape cannot put {array.size} values in that size")
    return array.reshape(shape, order="F")


def _linspace(call: Call) -> np.ndarray:
    first, last, count = call.number(0), call.number(1), call.count(2) if call.has(2) else 100
    call.budget.spend(count)
    return np.linspace(last if count == 1 else first, last, count)


def _diag(call: Call) -> np.ndarray:
    matrix = call.matrix(0)
    if 1 in matrix.shape or matrix.shape == (0, 0):
        call.budget.spend(matrix.size**2)
        return np.diag(matrix.ravel())
    return np.diag(matrix)[:, None]


def _sparse(call: Call) -> Any:
    call.budget.step(30)
    if len(call.values) == 1:
        return sparse.coo_array(call.matrix(0))
    if len(call.values) == 2:
        return sparse.coo_array(call.shape(0))
    if len(call.values) == 5:
        shape, entries = call.shape(3), call.matrix(2).ravel("F")
        rows, columns = (positions(call.matrix(k), shape[k], call.budget) for k in (0, 1))
        if len(rows) == len(columns) == len(entries):
            return sparse.coo_array((entries, (rows, columns)), shape=shape)
    raise call.refusal()


def _isequal(call: Call) -> bool:
    if all(isinstance(value, str) for value in call.values):
        return call.texts(0).item() == call.text(1)
    return np.array_equal(call.matrix(0), call.matrix(1))


def _strcmp(call: Call) -> Any:
    if not all(isinstance(value, str) or is_cell(value) for value in call.values):
        if any(map(is_cell, call.values)):
            raise call.refusal()
        return False
    left, right = call.texts(0), call.texts(1)
    if left.shape != right.shape and 1 not in (left.size, right.size):
        raise call.refusal()
    if call.name == "strcmpi":
        left, right = map(np.vectorize(str.lower, [object]), (left, right))
    return left == right


def _struct(call: Call) -> dict[str, Any]:
    # A cell array among the values would make an array of structs.
    if len(call.values) % 2 or any(map(is_cell, call.values)):
        raise call.refusal()
    return {call.text(k): call.values[k + 1] for k in range(0, len(call.values), 2)}


def _isfield(call: Call) -> np.ndarray:
    fields, names = call.values[0] if isinstance(call.values[0], dict) else {}, call.texts(1)
    return np.array([name in fields for name in names.flat], bool).reshape(names.shape)


def _rmfield(call: Call) -> dict[str, Any]:
    struct, names = call.values[0], set(call.texts(1).flat)
    if not isinstance(struct, dict):
        raise call.refusal()
    if missing := names - struct.keys():
        raise ScriptError(f"there is no field {min(missing)[:63]!r} to remove")
    call.budget.spend(len(struct))
    return {name: item for name, item in struct.items() if name not in names}


FUNCTIONS: dict[str, Function] = {
    **dict.fromkeys(_CONSTANTS, Function(lambda call: _CONSTANTS[call.name], 0, 0)),
    **dict.fromkeys(
        _FILLS, Function(lambda call: np.full(_new_shape(call), _FILLS[call.name]), 0, 2)
    ),
    **dict.fromkeys(
        INDEX_FUNCTIONS, Function(lambda call: tuple(INDEX_FUNCTIONS[call.name].values()), 0, 0)
    ),
    **dict.fromkeys(_OF_EACH_ENTRY, Function(_of_each_entry)),
    **dict.fromkeys(_OF_TWO_ENTRIES, Function(_of_two_entries, 2, 2)),
    **dict.fromkeys(_REDUCTIONS, Function(_reduce, 1, 2, ("all",))),
    **dict.fromkeys(("min", "max"), Function(_extreme, 1, 3, ("all",))),
    **dict.fromkeys(("strcmp", "strcmpi"), Function(_strcmp, 2, 2)),
    **SORTING_FUNCTIONS,
    "cumsum": Function(lambda call: call.matrix(0).cumsum(call.axis(1)), 1, 2),
    "diff": Function(_diff),
    "find": Function(_find, 1, 2, ("first", "last")),
    "nnz": Function(lambda call: np.count_nonzero(call.matrix(0))),
    "isequal": Function(_isequal, 2, 2),
    "size": Function(_size, 1, 2),
    "numel": Function(lambda call: math.prod(_shape_of(call))),
    "length": Function(lambda call: 0 if 0 in _shape_of(call) else max(_shape_of(call))),
    "isempty": Function(_isempty),
    "eye": Function(lambda call: np.eye(*_new_shape(call)), 0, 2),
    "cell": Function(lambda call: blank(_new_shape(call), np.dtype(object)), 1, 2),
    "repmat": Function(_repmat, 2, 3),
    "reshape": Function(_reshape, 2, 3),
    "linspace": Function(_linspace, 2, 3),
    "diag": Function(_diag),
    "fliplr": Function(lambda call: call.array(0)[:, ::-1]),
    "flipud": Function(lambda call: call.array(0)[::-1]),
    "sparse": Function(_sparse, 1, 5),
    "struct": Function(_struct, 0, 1000),
    "isfield": Function(_isfield, 2, 2),
    "rmfield": Function(_rmfield, 2, 2),
    "toc": Function(lambda call: None, 0, 1),
}
