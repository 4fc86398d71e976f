"""Splits expressions into terms, and tells which of them have the same shape.

Sums and constant factors are resolved first. What remains is a term if it is small and its shape
is common. Otherwise only its top operator is one, and the operands become sums of their own: at
that level everything repeats. So the number of formulas stays small, whatever the model.

A small `if` is one term. A large one is the sum of its branches, whose terms are each 0 unless
their branch is taken: so nothing undefined in the other branch reaches the chain rule.
"""

from typing import Any

import numpy as np

from ..._core.jit import either_way, kernel
from .operators import (
    BY_NUMBER,
    DIVIDE,
    IF,
    MINUS,
    NEGATE,
    NUMBER,
    PLUS,
    POWERS,
    SUM,
    TIMES,
    VARIABLE,
)

# Differentiating a formula costs about as much as this many copies lose by being cut up.
_LARGEST, _COMMON = 100, 32
UNUSED, OWN = -1, -2
"""In `owners`: nothing needs this node; it needs a sum of its own."""
ALWAYS, TESTED = 0, -1
"""In `scopes`: the node is in no large `if`; it is in the condition of one. Else, its branch."""


@kernel
def measure(graph: Any, ends: Any, shapes: Any, tally: Any) -> None:
    """Where each node's expression ends, and a 64-bit hash of it that leaves out its data.

    `tally` counts the hashes, or a few too many.
    """
    codes, arity, numbers = graph[:3]
    for node in range(codes.size - 1, -1, -1):
        exponent = ends[node + 1] if codes[node] in POWERS else node
        if codes[node] in POWERS and codes[exponent] == NUMBER:
            codes[node] += BY_NUMBER
            twice = 2 * numbers[exponent]
            if abs(twice) <= 200 and twice == int(twice):
                shapes[exponent] = _mixed(shapes[exponent], int(twice))  # It needs no pow.
        shape, end = _mixed(_mixed(0, codes[node]), arity[node]), node + 1
        for _ in range(arity[node]):
            shape, end = _mixed(shape, shapes[end]), ends[end]
        shapes[node], ends[node] = shape, end
        tally[shape & tally.size - 1] += 1


@kernel
def split(graph: Any, n: int, sizes: Any, uses: Any, roles: Any, terms: Any, stream: Any) -> int:
    """The number of terms. Each has a shape, and a start in `stream`, which lists its nodes.

    A node's value, times its factor, is added to its owner. Users come before what they use.
    """
    (codes, arity, numbers, refers, roots), (ends, shapes, tally) = graph, sizes
    (owners, factors, scopes), count, size = roles, 0, 0
    for k in range(roots.size - 1, -1, -1):
        for node in range(roots[k], ends[roots[k]]):
            if owners[node] == OWN:
                owners[node] = node
            code, owner, factor, first = codes[node], owners[node], factors[node], node + 1
            if owner == UNUSED or (code == NUMBER and numbers[node] == 0):
                continue
            scope, small, part = scopes[node], ends[node] - node <= _LARGEST, first
            for _ in range(arity[node]):
                scopes[part], part = scope, ends[part]
            if code in (PLUS, SUM, MINUS, NEGATE):
                for _ in range(arity[node]):
                    negated = code == NEGATE or (code == MINUS and first > node + 1)
                    owners[first], factors[first] = owner, -factor if negated else factor
                    first = ends[first]
            elif code == TIMES and codes[first] == NUMBER:
                owners[first + 1], factors[first + 1] = owner, factor * numbers[first]
            elif code in (TIMES, DIVIDE) and codes[ends[first]] == NUMBER:
                last = ends[first]
                owners[first] = owner
                factors[first] = factor * numbers[last] if code == TIMES else factor / numbers[last]
            elif code == IF and not small and scope != TESTED:
                owners[first], scopes[first] = OWN, TESTED
                for branch in (ends[first], ends[ends[first]]):
                    owners[branch], factors[branch], scopes[branch] = owner, factor, branch
            elif refers[node] >= n and uses[refers[node] - n] == 1 and scope == ALWAYS:
                owners[refers[node] - n], factors[refers[node] - n] = owner, factor * numbers[node]
            else:
                common = tally[shapes[node] & tally.size - 1] >= _COMMON
                whole = small and (common or code == IF)
                shape, start, part = _mixed(_mixed(0, code), arity[node]), size, node
                while part < ends[node]:
                    stream[size], size = part, size + 1
                    cut = part > node and not whole and arity[part] > 0
                    if cut or refers[part] >= n:
                        owners[part if cut else refers[part] - n] = OWN
                    if part > node:
                        shape = _mixed(
                            shape, _mixed(_mixed(0, VARIABLE), 0) if cut else shapes[part]
                        )
                    part = ends[part] if cut else part + 1
                terms[count, 0] = (shapes[node] if whole else shape) + np.sign(scope)
                terms[count, 1] = start
                count += 1
    terms[count, 1] = size
    return count


@either_way
def _mixed(shape: int, value: int) -> Any:
    """After splitmix64."""
    bits = np.uint64(shape) * np.uint64(0x9E3779B97F4A7C15)
    bits += np.uint64(np.int64(value)) + np.uint64(77)
    bits = (bits ^ bits >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ bits >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return np.int64(bits ^ bits >> np.uint64(31))
