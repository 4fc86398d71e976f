"""The segments that follow the header, in any order, checked and put into arrays."""

from typing import Any, NamedTuple

import numpy as np
import scipy.sparse

from ..._problem.arguments import INFINITE_BOUND
from .expressions import Graph
from .header import Header
from .operators import ARITY, NUMBER, STATED, SUM, VARIABLE, refusal
from .records import BOUND, COUNT, COUNTED_IN, ENTRY, KNOWN, TRUNCATED, WHOLE_ENTRY, Records

_UNSUPPORTED = {"F": "imported functions", "L": "logical constraints", "h": "strings"}
_UNSUPPORTED["f"] = _UNSUPPORTED["F"]
_SOS_SUFFIXES = ("sos", "sosno")
_BOUND_SUFFIXES = ("rc", "ipopt_zL_in", "ipopt_zU_in")
_REAL_SUFFIX, _COMPLEMENTARITY = 4, 5


class Complement(NamedTuple):
    """A row that complements the lower bound of a variable, its upper bound, or both."""

    row: int
    variable: int
    lower: bool
    upper: bool


class Segments:
    """What a file states, as it states it. `rows` and `objectives` are roots in the `graph`."""

    def __init__(self, header: Header, records: Records) -> None:
        self.header, self._records, self._fields = header, records, records.fields
        self._check_layout()
        self._check_complete()
        n, m, count = header.variables, header.rows, header.objectives
        rows, objectives = (
            self._numbered("C", m, "constraint"),
            self._numbered("O", count, "objective"),
        )
        senses = self._fields[objectives, 1]
        fault = "an objective's sense is 0 (minimize) or 1 (maximize), found {:.0f}"
        self._refuse(objectives, (senses != 0) & (senses != 1), fault, 1)
        self.maximize = senses == 1
        self.graph, nodes = self._graph()
        self.rows, self.objectives = (np.searchsorted(nodes, own) for own in (rows, objectives))
        self.matrix = self._matrix("J", m, "constraint")
        self.costs = self._matrix("G", count, "objective")
        self.start, self.duals = (
            self._vector("x", n, "variable"),
            self._vector("d", m, "constraint"),
        )
        self.variable_bounds, self.row_bounds = self._bounds("b"), self._bounds("r")
        self.complements = self._complements()
        self.has_bound_duals, entries = False, self._below("S")
        for head in self._tagged("S"):
            name, own = (
                "".join(records.text(head).split()[-1:]),
                entries[self._owners[entries] == head],
            )
            given = self._fields[own, 1] != 0
            self.has_bound_duals |= name in _BOUND_SUFFIXES and given.any()
            fault = f"special ordered sets (SOS, suffix {name}) are not supported"
            records.refuse(own, given & (name in _SOS_SUFFIXES), fault)

    def _tagged(self, tags: str) -> Any:
        return np.flatnonzero(_among(self._records.tags, tags))

    def _below(self, tag: str) -> Any:
        return self._lower[self._lower_tags == ord(tag)]

    def _refuse(self, records: Any, faulty: Any, fault: str, field: int = 0) -> None:
        """The message may show a field, and after it all three."""
        own = self._fields
        self._records.refuse(records, faulty, lambda k: fault.format(own[k, field], *own[k]))

    def _check_layout(self) -> None:
        """Each record has its fields, and each segment as many records as it states."""
        records, fields, header = self._records, self._fields, self.header

        def misplaced(record: int) -> str:
            if record == records.tags.size:
                return TRUNCATED
            if (found := records.text(record))[:1] in _UNSUPPORTED:
                return f"{_UNSUPPORTED[found[0]]} are not supported"
            return f"expected a segment, an operator, a variable or a number, found {found[:40]!r}"

        heads, self._lower = np.flatnonzero(records.tags), np.flatnonzero(records.tags == 0)
        tags = records.tags[heads]
        records.refuse(self._lower[:1], self._lower[:1] == 0, misplaced)
        records.refuse(heads, ~KNOWN[tags], misplaced)
        records.require(heads, tags)
        stated = np.where(COUNTED_IN[tags] < 0, 0, fields[heads, COUNTED_IN[tags]])
        stated[tags == ord("r")], stated[tags == ord("b")] = header.rows, header.variables
        operators = heads[tags == ord("o")]
        arity = ARITY[fields[operators, 0].clip(-1, ARITY.size - 1).astype(int)]
        records.refuse(operators, arity == 0, lambda k: refusal(int(fields[k, 0])))
        stated[tags == ord("o")] = arity == STATED
        records.refuse(heads, stated < 0, "expected a count of at least 0")
        found = np.diff(heads, append=records.tags.size) - 1
        ends = heads + 1 + np.minimum(stated, found).astype(int)
        short = (found < stated) & (ends < records.tags.size)
        records.refuse(ends, short, lambda k: f"a segment ends early, at {records.text(k)[:40]!r}")
        records.refuse(ends, found != stated, misplaced)

        self._owners = heads.repeat(found + 1)
        lower, owners = self._lower, self._owners[self._lower]
        self._lower_tags = above = records.tags[owners]
        layouts = np.where(_among(above, "ok"), COUNT, ENTRY)
        layouts[(above == ord("S")) & (fields[owners, 0].astype(int) & _REAL_SUFFIX == 0)] = (
            WHOLE_ENTRY
        )
        bounds = _among(above, "rb")
        kinds, fault = fields[lower[bounds], 0], "expected a kind of bound, from 0 to 4, found {:g}"
        paired = (kinds == _COMPLEMENTARITY) & (above[bounds] == ord("r"))
        self._refuse(lower[bounds], ~(np.isin(kinds, range(5)) | paired), fault)
        layouts[bounds] = BOUND + kinds
        records.require(lower, layouts)

    def _check_complete(self) -> None:
        header, end = self.header, np.array([self._records.tags.size])
        for what, found, declared in (
            ("constraints (C)", self._tagged("C"), header.rows),
            ("objectives (O)", self._tagged("O"), header.objectives),
            ("constraint bounds (r)", self._below("r"), header.rows),
            ("variable bounds (b)", self._below("b"), header.variables),
            ("Jacobian entries (J)", self._below("J"), header.row_entries),
            ("gradient entries (G)", self._below("G"), header.objective_entries),
        ):
            fault = f"the file is truncated: it holds {found.size} of its {declared} {what}"
            self._records.refuse(end, np.array([found.size < declared]), fault)

    def _indices(self, records: Any, size: int, noun: str) -> Any:
        index, fault = (
            self._fields[records, 0],
            f"there is no {noun} {{:.0f}}: the header declares {size}",
        )
        self._refuse(records, (index < 0) | (index >= size), fault)
        return index.astype(np.intp)

    def _in_order(self, records: Any, keys: Any, fault: str) -> Any:
        """The records by their keys, no two of which may be the same."""
        order = np.argsort(keys, kind="stable")
        self._refuse(records[order[1:]], np.diff(keys[order]) == 0, fault)
        return records[order]

    def _numbered(self, tag: str, size: int, noun: str) -> Any:
        heads, fault = self._tagged(tag), f"the segment {tag}{{:.0f}} appears twice"
        return self._in_order(heads, self._indices(heads, size, noun), fault)

    def _entries(self, tag: str, size: int, noun: str) -> tuple[Any, Any]:
        """Indices below `size`, each at most once in a segment, and finite values."""
        records = self._below(tag)
        index, values = self._indices(records, size, noun), self._fields[records, 1]
        keys = self._owners[records] * (1.0 + index.max(initial=0)) + index
        self._in_order(records, keys, f"{noun} {{:.0f}} is listed twice in one segment")
        fault = f"the value for {noun} {{0:.0f}} is {{2}}; it must be finite"
        self._refuse(records, ~np.isfinite(values), fault)
        return index, values

    def _matrix(self, tag: str, size: int, noun: str) -> Any:
        self._numbered(tag, size, noun)
        columns, values = self._entries(tag, self.header.variables, "variable")
        rows = self._fields[self._owners[self._below(tag)], 0].astype(np.intp)
        return scipy.sparse.coo_array((values, (rows, columns)), (size, self.header.variables))

    def _vector(self, tag: str, size: int, noun: str) -> Any:
        vector, (index, values) = np.zeros(size), self._entries(tag, size, noun)
        vector[index] = values
        return vector

    def _bounds(self, tag: str) -> Any:
        """Two rows: the lower bounds and the upper."""
        heads, records = self._tagged(tag), self._below(tag)
        self._in_order(heads, 0 * heads, f"the segment {tag} appears twice")
        kinds, first, second = self._fields[records].T
        lower = np.where(np.isin(kinds, (0, 2, 4)), first, -np.inf)
        upper = np.where(kinds == 0, second, np.where(np.isin(kinds, (1, 4)), first, np.inf))
        for k in np.flatnonzero(empty := ~((lower < np.inf) & (upper > -np.inf))):
            fault = f"no number lies between the bounds {lower[k]} and {upper[k]}"
            self._records.refuse(records, empty, fault)
        lower[lower <= -INFINITE_BOUND], upper[upper >= INFINITE_BOUND] = -np.inf, np.inf
        return np.array([lower, upper])

    def _complements(self) -> list[Complement]:
        records, n = self._below("r"), self.header.variables
        rows = np.flatnonzero(self._fields[records, 0] == _COMPLEMENTARITY)
        sides, numbers = self._fields[records[rows], 1:].T.astype(int)
        self._refuse(
            records[rows],
            (sides < 0) | (sides > 3) | (numbers < 1) | (numbers > n),
            "a complementarity row needs a kind from 0 to 3 and a variable from 1 to "
            f"{n}, found {{2:.0f}} and {{3:.0f}}",
        )
        return list(map(Complement, rows.tolist(), numbers - 1, sides & 1 > 0, sides & 2 > 0))

    def _graph(self) -> tuple[Graph, Any]:
        """With the record of each node. A segment is a sum, of a V's entries and an expression."""
        records, n = self._records, self.header.variables
        self._entries("V", n + self.header.defined_variables, "variable")
        chosen = _among(records.tags, "COVovnls")
        chosen[self._below("V")] = True
        nodes = np.flatnonzero(chosen)
        tags, first = records.tags[nodes], self._fields[nodes, 0]
        roots, leaves, operators = (_among(tags, own) for own in ("COV", "v\0", "o"))
        codes = np.where(roots, SUM, np.where(leaves, VARIABLE, NUMBER))
        codes[operators] = first[operators]
        arity = np.where(operators, ARITY[codes], roots)
        counts = nodes[arity == STATED] + 1
        self._refuse(
            counts, self._fields[counts, 0] < 1, "expected a count of at least 1, found {:.0f}"
        )
        arity[arity == STATED] = np.minimum(self._fields[counts, 0], nodes.size)
        arity[tags == ord("V")] += self._fields[nodes[tags == ord("V")], 1].astype(int)
        wanted = np.cumsum(arity - 1 + roots)  # Operands, after each node.
        following = nodes + 1 + operators * (ARITY[codes] == STATED)
        goes_on = np.append(chosen & ~_among(records.tags, "COV"), False)[following]
        records.refuse(
            following,
            (wanted > 0) != goes_on,
            lambda k: TRUNCATED if k == chosen.size else "an expression ends early, or too late",
        )
        records.refuse(
            nodes,
            ~roots & ~np.append(False, goes_on[:-1])[: nodes.size],
            "an expression stands outside any segment",
        )
        records.refuse(nodes, np.isnan(first), "a number in an expression is nan")
        numbers = np.where(tags == 0, self._fields[nodes, 1], np.where(leaves, 1.0, first))
        refers = np.full(nodes.size, -1)
        refers[leaves] = self._references(nodes[leaves], nodes, nodes[roots])
        return Graph(codes, arity, numbers, refers, np.flatnonzero(roots)), nodes

    def _references(self, leaves: Any, nodes: Any, roots: Any) -> Any:
        n, heads = self.header.variables, self._tagged("V")
        size, index = n + self.header.defined_variables, self._fields[heads, 0]
        self._refuse(
            heads, (index < n) | (index >= size), "the header declares no defined variable {:.0f}"
        )
        heads = self._in_order(heads, index, "the variable {:.0f} is defined twice")
        index = self._indices(leaves, size, "variable")
        users, wanted = leaves[index >= n], index[index >= n]
        found = np.append(heads, -1)[np.searchsorted(self._fields[heads, 0], wanted)]
        own = roots[np.searchsorted(roots, users) - 1]
        early = (found < 0) | (found >= own) | (self._fields[found, 0] != wanted)
        self._refuse(users, early, "the defined variable {:.0f} is used before its V segment")
        index[index >= n] = n + np.searchsorted(nodes, found)
        return index


def _among(tags: Any, letters: str) -> Any:
    table = np.zeros(256, bool)
    table[list(letters.encode())] = True
    return table[tags]
