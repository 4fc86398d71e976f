"""From a file's expressions to a model's terms: one formula for each shape, without recursion."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import casadi
import numpy as np
from casadi import SX

from ..._core.matrices import Vector
from ..._terms.formula import Differentiated, Index, Whole
from ..._terms.model import Model
from .operators import IF, NUMBER, OPERATORS, VARIABLE
from .shapes import ALWAYS, OWN, TESTED, UNUSED, measure, split


class Graph(NamedTuple):
    """All expressions in prefix order, with an entry for each node."""

    codes: Index
    arity: Index
    numbers: Vector
    """A number's value, or a variable's factor."""
    refers: Index
    """A variable's index; for a defined one, n plus the root of its definition; else −1."""
    roots: Index


def add_expressions(
    model: Model, graph: Graph, n: int, roots: Index, rows: Index, kept: Index
) -> Index:
    """Add the expressions at `roots` into `rows`. Returns sums that hold those at `kept`."""
    graph, size = graph._replace(codes=graph.codes.copy()), graph.codes.size
    ends, shapes = np.empty((2, size), np.int64)
    measure(tuple(graph), ends, shapes, tally := np.zeros(1 << size.bit_length(), np.int32))
    defined = np.flatnonzero(graph.refers >= n)
    uses = np.bincount(graph.refers[defined] - n, minlength=size)
    roles = owners, factors, scopes = np.full(size, UNUSED), np.ones(size), np.full(size, ALWAYS)
    owners[roots], owners[kept] = OWN, OWN
    terms, stream = np.empty((size + 1, 2), np.int64), np.empty(2 * size, np.intp)
    count = split(tuple(graph), n, (ends, shapes, tally), uses, roles, terms, stream)
    factors[graph.codes == VARIABLE] *= graph.numbers[graph.codes == VARIABLE]

    # The model's variable, sum or row for each node that is one. Operands get the earlier sums.
    summed, in_model = owners == np.arange(size), graph.refers.copy()
    summed[roots], in_model[roots] = False, rows
    inner, ifs = np.flatnonzero(summed), np.flatnonzero(graph.codes == IF)
    ifs = ifs[(scopes[ifs + 1] == TESTED) & (scopes[ifs] != TESTED)]
    # Whether a branch is taken is a sum too, which follows that of its condition.
    nodes, last = np.r_[inner, ifs, ifs], ends[np.r_[inner, ifs + 1, ifs + 1]]
    sums, taken = np.empty_like(nodes), np.zeros(size, np.intp)
    sums[np.lexsort((-nodes, last))] = model.sums(nodes.size)
    branches = np.array([ends[ifs + 1], ends[ends[ifs + 1]]])
    in_model[inner], taken[branches.ravel()] = np.split(sums, [inner.size])
    if ifs.size:
        condition, outermost = in_model[ifs + 1], scopes[ifs] == ALWAYS
        outer = np.where(outermost, condition, taken[scopes[ifs]])
        model.add(taken[branches], _taken, condition, outer, outermost=outermost, side=[[0], [1]])
    in_model[defined] = in_model[graph.refers[defined] - n]

    for nodes in _by_shape(terms[: count + 1], stream):
        tops, sample = nodes[:, 0], nodes[0]
        codes = np.where(summed[sample] & (sample != sample[0]), VARIABLE, graph.codes[sample])
        data = np.column_stack((graph.numbers[nodes[:, codes == NUMBER]], factors[tops]))
        varies = (data != data[0]).any(axis=0)
        variables, of_variables = _distinct(in_model[nodes[:, codes == VARIABLE]])
        varying, of_data = _distinct(data[:, varies])
        shape = codes, graph.arity[sample], of_variables, data[0], varies, of_data
        formula, arguments = partial(_formula, *shape), [Whole(variables)]
        if scopes[tops[0]] == TESTED:
            formula = partial(_without_derivatives, formula)
        elif scopes[tops[0]] != ALWAYS:
            arguments.append(Whole(taken[scopes[tops], None]))
        model.add(in_model[owners[tops]], formula, *arguments, p=Whole(varying))
    return in_model[kept]


def _by_shape(terms: Any, stream: Index) -> Iterator[Index]:
    """For each shape a table of nodes, with a row for each of its terms."""
    shapes, starts = terms[:-1, 0], terms[:, 1]
    order = np.argsort(shapes, kind="stable")[::-1]
    for same in np.split(order, np.flatnonzero(np.diff(shapes[order])) + 1) if order.size else ():
        yield stream[starts[same, None] + np.arange(starts[same[0] + 1] - starts[same[0]])]


def _distinct(table: Any) -> tuple[Any, list[int]]:
    """Its different columns, and which of them each column is."""
    known: dict[bytes, int] = {}
    which = [known.setdefault(column.tobytes(), len(known)) for column in table.T]
    return table[:, np.unique(which, return_index=True)[1]], which


def _formula(
    codes: Index,
    arity: Index,
    of_variables: list[int],
    first: Vector,
    varies: Any,
    of_data: list[int],
    v: SX,
    taken: SX | None = None,
    *,
    p: SX,
) -> SX:
    """Numbers that all places share are constants. The last is the term's factor."""
    variables, data = (
        map(symbols.elements().__getitem__, which)
        for symbols, which in ((v, of_variables), (p, of_data))
    )
    numbers = (
        next(data) if differs else SX(value)
        for value, differs in zip(first.tolist(), varies, strict=True)
    )
    # Operators that wait for operands, with the condition under which their value is used.
    stack: list[tuple[int, int, SX | None, list[SX]]] = []
    for code, count in zip(codes.tolist(), arity.tolist(), strict=True):
        guard = _guard(*stack[-1]) if stack else taken
        if code not in (NUMBER, VARIABLE):
            stack.append((code, count, guard, []))
            continue
        value = next(numbers if code == NUMBER else variables)
        if code == VARIABLE and guard is not None:
            # A branch not taken may be NaN, as √x is for x < 0. Differentiation in reverse would
            # carry that to x as 0·NaN, were it not stopped here.
            value = casadi.if_else(guard, value, 0)
        while stack and len(stack[-1][3]) + 1 == stack[-1][1]:
            code, _, _, operands = stack.pop()
            value = OPERATORS[code].apply(*operands, value)
        if stack:
            stack[-1][3].append(value)
    value = next(numbers) * value
    return value if taken is None else casadi.if_else(taken, value, 0)


def _without_derivatives(formula: Callable[..., SX], v: SX, p: SX) -> Differentiated:
    return Differentiated(formula(v, p=p), SX(v.numel(), 1), SX(v.numel(), v.numel()))


def _taken(condition: SX, outer: SX, outermost: SX, side: SX) -> SX:
    """`side` is 0 for then and 1 for else. `outer` says whether the `if` itself is reached."""
    return casadi.logic_and(casadi.logic_not(condition) == side, casadi.logic_or(outermost, outer))


def _guard(code: int, _: int, guard: SX | None, operands: list[SX]) -> SX | None:
    if code != IF or not operands:
        return guard
    taken = operands[0] if len(operands) == 1 else casadi.logic_not(operands[0])
    return taken if guard is None else casadi.logic_and(guard, taken)
