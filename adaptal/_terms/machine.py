"""Runs the instructions of formulas, each on a block of places at a time.

The quantities are numbered: the n variables, the sums, f, and the m rows. Their multipliers follow
in the same vector. `tape.py` writes the instructions, and `chain.py` the recipes.
"""

import math
from enum import IntEnum
from typing import Any

import numpy as np

from .._core.jit import either_way, kernel
from .._core.matrices import Indices, Vector

# Enough places to hide the cost of an instruction's dispatch, and few enough to stay in cache.
BLOCK = 32
# But for GATHER and DATA, these are CasADi's names.
Op = IntEnum(
    "Op",
    "GATHER DATA CONST OUTPUT ADD SUB MUL DIV NEG SIN COS TAN ASIN ACOS ATAN ATAN2 SINH "
    "COSH TANH ASINH ACOSH ATANH EXP EXPM1 LOG LOG1P SQRT INV POW HYPOT ERF FABS SIGN "
    "COPYSIGN FLOOR CEIL FMOD FMIN FMAX LT LE EQ NE NOT AND OR IF_ELSE_ZERO",
)
# An unsigned index spares the test for negative values, and lets a loop be vectorized.
_at = np.uint64


def packed(*parts: Any) -> Indices:
    """Arrays end to end, after their starts. One array reaches a kernel much sooner than twenty."""
    starts = np.cumsum([len(parts) + 1, *map(np.size, parts)])
    if starts[-1] >= 2**31:
        raise MemoryError("the model's derivatives have too many entries")
    return np.concatenate([starts, *map(np.ravel, parts)], dtype=np.int32, casting="unsafe")


@either_way
def _part(program: Indices, k: int) -> Indices:
    return program[program[k] : program[k + 1]]


@kernel
def evaluate(
    order: int, x: Vector, y: Vector, weight: float, program: Indices, data: Vector
) -> Vector:
    """By `order`: f and c; ∇f and the entries of J; the entries of the Hessian's triangle.

    The parts of `program` are the sizes, the tape's two, P's pattern, the six of the recipes, and
    for each order the runs of values, of slopes and of bends.
    """
    sizes, runs = _part(program, 0), 11 + 3 * order
    sums, m, entries = sizes[0], sizes[1], sizes[3 + order]
    tape = _part(program, 1), _part(program, 2), data, sizes[2]
    n, top, size = x.size, x.size + sums, x.size + sums + 1 + m
    known = np.zeros(2 * size if order == 2 else size)
    for i in range(n):
        known[i] = x[i]
    _run(tape, _part(program, runs), known, known)
    if order == 0:
        return known[top:]
    local = np.zeros(entries + 1)  # The last one takes what belongs nowhere.
    _run(tape, _part(program, runs + 1), known, local)
    if order == 2:
        known[size + top] = weight
        for i in range(m):
            known[size + top + 1 + i] = y[i]
        indptr, indices = _part(program, 3), _part(program, 4)
        for row in range(size - 1 if sums else n, n, -1):
            k = indptr[row + 1] - 1
            while k >= indptr[row] and indices[k] >= n:
                known[size + indices[k]] += local[k] * known[size + row]
                k -= 1
        _run(tape, _part(program, runs + 2), known, local)
    if not sums:
        return local[:-1]
    starts = _part(program, 9)
    first, last = (top, size) if order == 1 else (size + sums, size + top)
    stack, dense = np.empty(starts[last]), np.zeros(n)
    for i in range(n):
        stack[i] = 1.0
    _combine(program, n, size if order == 1 else top, local, stack, dense)
    _combine(program, size, last, local, stack, dense)
    return stack[starts[first] :]


@either_way
def _combine(
    program: Indices, first: int, last: int, local: Vector, stack: Vector, dense: Vector
) -> None:
    """Each of these rows of the stack is a sum of earlier rows, times entries of `local`."""
    begins, sources, factors = _part(program, 5), _part(program, 6), _part(program, 7)
    limits, starts, columns = _part(program, 8), _part(program, 9), _part(program, 10)
    for row in range(_at(first), _at(last)):
        limit = limits[row]
        for part in range(_at(begins[row]), _at(begins[row + _at(1)])):
            source, factor = _at(sources[part]), local[_at(factors[part])]
            for k in range(_at(starts[source]), _at(starts[source + _at(1)])):
                if columns[k] > limit:
                    break
                dense[_at(columns[k])] += factor * stack[k]
        for k in range(_at(starts[row]), _at(starts[row + _at(1)])):
            stack[k], dense[_at(columns[k])] = dense[_at(columns[k])], 0.0


@either_way
def _run(tape: Any, runs: Any, known: Vector, out: Vector) -> None:
    code, indices, data, registers = tape
    work = np.empty(registers * BLOCK if runs.size else 0)
    for run in range(0, runs.size, 4):
        for place in range(runs[run + 2], runs[run + 3], BLOCK):
            count = _at(min(BLOCK, runs[run + 3] - place))
            for k in range(4 * runs[run], 4 * runs[run + 1], 4):
                op, to = code[_at(k)], _at(code[_at(k + 1)])
                a, b = _at(code[_at(k + 2)]), _at(code[_at(k + 3)])
                if op == Op.GATHER:
                    for i in range(count):
                        work[to + i] = known[_at(indices[a + _at(place) + i]) + b]
                elif op == Op.DATA:
                    for i in range(count):
                        work[to + i] = data[a + _at(place) + i]
                elif op == Op.CONST:
                    constant = data[a]
                    for i in range(count):
                        work[to + i] = constant
                elif op == Op.OUTPUT:
                    for i in range(count):
                        out[_at(indices[a + _at(place) + i])] += work[b + i]
                elif op == Op.MUL:
                    for i in range(count):
                        work[to + i] = work[a + i] * work[b + i]
                elif op == Op.DIV:
                    for i in range(count):
                        work[to + i] = work[a + i] / work[b + i]
                elif op <= Op.SUB:
                    sign = 1.0 if op == Op.ADD else -1.0
                    for i in range(count):
                        work[to + i] = work[a + i] + sign * work[b + i]
                elif op == Op.NEG:
                    for i in range(count):
                        work[to + i] = -work[a + i]
                else:
                    for i in range(count):
                        work[to + i] = _apply(op, work[a + i], work[b + i])


@either_way
def _apply(op: int, a: float, b: float) -> float:
    if op == Op.SIN:
        return np.sin(a)
    if op == Op.COS:
        return np.cos(a)
    if op == Op.EXP:
        return np.exp(a)
    if op == Op.LOG:
        return np.log(a)
    if op == Op.SQRT:
        return np.sqrt(a)
    if op == Op.INV:
        return 1 / a
    if op == Op.POW:
        return a**b
    if op == Op.TAN:
        return np.tan(a)
    if op == Op.ASIN:
        return np.arcsin(a)
    if op == Op.ACOS:
        return np.arccos(a)
    if op == Op.ATAN:
        return np.arctan(a)
    if op == Op.ATAN2:
        return np.arctan2(a, b)
    if op == Op.SINH:
        return np.sinh(a)
    if op == Op.COSH:
        return np.cosh(a)
    if op == Op.TANH:
        return np.tanh(a)
    if op == Op.ASINH:
        return np.arcsinh(a)
    if op == Op.ACOSH:
        return np.arccosh(a)
    if op == Op.ATANH:
        return np.arctanh(a)
    if op == Op.EXPM1:
        return np.expm1(a)
    if op == Op.LOG1P:
        return np.log1p(a)
    if op == Op.HYPOT:
        return np.hypot(a, b)
    if op == Op.ERF:
        return math.erf(a)
    if op == Op.FABS:
        return abs(a)
    if op == Op.SIGN:
        return np.sign(a)
    if op == Op.COPYSIGN:
        return np.copysign(a, b)
    if op == Op.FLOOR:
        return np.floor(a)
    if op == Op.CEIL:
        return np.ceil(a)
    if op == Op.FMOD:
        return np.fmod(a, b)
    if op == Op.FMIN:
        return np.fmin(a, b)
    if op == Op.FMAX:
        return np.fmax(a, b)
    if op == Op.LT:
        return a < b
    if op == Op.LE:
        return a <= b
    if op == Op.EQ:
        return a == b
    if op == Op.NE:
        return a != b
    if op == Op.NOT:
        return a == 0
    if op == Op.AND:
        return a != 0 and b != 0
    if op == Op.OR:
        return a != 0 or b != 0
    return b if a != 0 else 0.0
