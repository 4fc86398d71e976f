"""The two usual polar formulations of a PGLib case in CasADi, for IPOPT to be timed on.

One small SX function for each kind of term is differentiated once and mapped over the elements.
That builds in a moment, and evaluates faster than one differentiated graph of the whole network.
`Problem.from_casadi` cannot take ready derivatives, hence the two private names.
"""

from functools import partial
from typing import Any, NamedTuple

import casadi
import numpy as np
import scipy.sparse
from casadi import MX, SX

import adaptal
from adaptal._problem.symbolic import CasadiFunctions
from adaptal.opf import columns as c
from adaptal.opf import read_case

FORMULATIONS = ("voltages", "flows")
_BLOCK = 32


class Terms(NamedTuple):
    """Element k adds formula(x[columns[:, k]], data[:, k]) to `rows[:, k]` of (f, c)."""

    formula: Any
    columns: Any
    data: Any
    rows: Any


def branch_flows(u: SX, data: SX) -> list[SX]:
    """p and q into the "from" end, then into the "to" end."""
    from_angle, to_angle, from_v, to_v = casadi.vertsplit(u)
    from_g, from_b, to_g, to_b, g, b, shift = casadi.vertsplit(data)
    angle, product = from_angle - to_angle - shift, from_v * to_v
    real, imag = product * casadi.cos(angle), product * casadi.sin(angle)
    return [
        from_g * from_v**2 - g * real - b * imag,
        -from_b * from_v**2 + b * real - g * imag,
        to_g * to_v**2 - g * real + b * imag,
        -to_b * to_v**2 + b * real + g * imag,
    ]


def flows_and_loadings(u: SX, data: SX) -> list[SX]:
    flows = branch_flows(u, data)
    return [*flows, flows[0] ** 2 + flows[1] ** 2, flows[2] ** 2 + flows[3] ** 2]


def squares(columns: Any, factors: Any, rows: Any) -> Terms:
    kept = np.flatnonzero(factors)
    parts = (np.ravel(part)[None, kept] for part in (columns, factors, rows))
    return Terms(lambda u, data: [data * u**2], *parts)


def polar_model(name: str, formulation: str) -> adaptal.Problem:
    """The case with the start and the variable bounds of `opf:name`, whose order it keeps."""
    case, ours = read_case(name), adaptal.load(f"opf:{name}")
    base, bus = case.base_mva, case.bus[case.bus[:, c.BUS_TYPE] != c.NONE].T
    place = np.full(int(case.bus[:, c.BUS_I].max()) + 1, -1)
    place[bus[c.BUS_I].astype(int)] = buses = np.arange(size := bus.shape[1])
    at = place[case.gen[:, c.GEN_BUS].astype(int)]
    running = (case.gen[:, c.GEN_STATUS] > 0) & (at >= 0)
    at, cost = at[running], case.gencost[running].T
    ends = place[case.branch[:, [c.F_BUS, c.T_BUS]].astype(int)].T
    closed = (case.branch[:, c.BR_STATUS] > 0) & (ends >= 0).all(axis=0)
    ends, branch, count = ends[:, closed], case.branch[closed].T, closed.sum()
    rating = branch[c.RATE_A] / base
    if ours.n != 2 * (size + at.size) or (cost[c.NCOST] != 3).any() or not rating.all():
        raise ValueError(f"{name} lacks PGLib's quadratic costs, ratings or connectedness")

    series, tap = 1 / (branch[c.BR_R] + 1j * branch[c.BR_X]), branch[c.TAP] + (branch[c.TAP] == 0)
    own = series + 0.5j * branch[c.BR_B]
    parts = [part for y in (own / tap**2, own, series / tap) for part in (y.real, y.imag)]
    data = np.array([*parts, np.radians(branch[c.SHIFT])])
    voltages = np.vstack([ends, size + ends])
    active, reactive = 2 * size + np.arange(2 * at.size).reshape(2, -1)

    # Row 0 is the cost. Then come the balances, the loadings and the angle differences.
    balances = 1 + np.array([ends[0], size + ends[0], ends[1], size + ends[1]])
    limits = 1 + 2 * size + np.arange(3 * count).reshape(3, -1)
    load, angles = np.append(bus[c.PD], bus[c.QD]) / base, np.radians(branch[[c.ANGMIN, c.ANGMAX]])
    cl, cu = [-load, np.full(2 * count, -np.inf), angles[0]], [-load, *[rating**2] * 2, angles[1]]
    x0, xl, xu = [ours.x0], [ours.xl], [ours.xu]
    linear = [(0, active, cost[c.COST + 1] * base), (1 + at, active, -1)]
    linear += [(1 + size + at, reactive, -1), (limits[2], ends[0], 1), (limits[2], ends[1], -1)]
    terms = [
        squares(active, cost[c.COST] * base**2, 0 * active),
        squares(size + buses, bus[c.GS] / base, 1 + buses),
        squares(size + buses, -bus[c.BS] / base, 1 + size + buses),
    ]
    if formulation == "voltages":
        terms.append(Terms(flows_and_loadings, voltages, data, np.vstack([balances, limits[:2]])))
    else:
        offsets = np.arange(4 * count).reshape(4, -1)
        flows, definitions = ours.n + offsets, limits.max() + 1 + offsets
        terms.append(Terms(branch_flows, voltages, data, definitions))
        terms.append(squares(flows, np.ones(flows.size), limits[[0, 0, 1, 1]]))
        linear += [(definitions, flows, -1), (balances, flows, 1)]
        start = _kernels(terms[-2])[0].map(count)(ours.x0[voltages], data).full().ravel()
        x0, xl, xu = [*x0, start], [*xl, *[-rating] * 4], [*xu, *[rating] * 4]
        cl, cu = [*cl, np.zeros(flows.size)], [*cu, np.zeros(flows.size)]

    vectors = [np.concatenate(parts) for parts in (x0, xl, xu, cl, cu)]
    n, m = vectors[0].size, vectors[3].size
    entries = np.hstack([[np.ravel(a) for a in np.broadcast_arrays(*part)] for part in linear])
    matrix = scipy.sparse.coo_array((entries[2], entries[:2].astype(int)), (m + 1, n))
    functions = _functions([part for part in terms if part.rows.size], matrix, cost[c.COST + 2])
    return adaptal.Problem._from_functions(functions, n, m, *vectors, name=f"{name}-{formulation}")


def _kernels(terms: Terms) -> list[casadi.Function]:
    """One element's values, Jacobian, and the upper triangle of its weighted Hessian."""
    u, data, y = (SX.sym("in", len(part)) for part in terms[1:])
    values = casadi.vertcat(*terms.formula(u, data))
    first = casadi.jacobian(values, u)
    second = casadi.triu(casadi.hessian(casadi.dot(y, values), u)[0])
    return [
        casadi.Function("kernel", inputs, [casadi.cse(output)])
        for inputs, output in (([u, data], values), ([u, data], first), ([u, data, y], second))
    ]


def _mapped(kernel: casadi.Function, *inputs: Any) -> MX:
    """The kernel on every column, in blocks, since a call costs more than a small kernel does."""
    count = inputs[0].shape[1]
    whole = count - count % _BLOCK
    parts = []
    if whole:
        blocks = kernel.map(_BLOCK).expand().map(whole // _BLOCK)
        parts.append(blocks(*(matrix[:, :whole] for matrix in inputs)))
    if whole < count:
        parts.append(kernel.map(count - whole)(*(matrix[:, whole:] for matrix in inputs)))
    return casadi.horzcat(*parts)


def _summed(shape: tuple[int, int], parts: list[tuple[Any, Any, MX]]) -> MX:
    """The sparse matrix that adds up (rows, columns, values), which are listed by column."""
    rows, columns = (np.concatenate([np.ravel(part[i], "F") for part in parts]) for i in (0, 1))
    places, slots = np.unique(columns.astype(np.int64) * shape[0] + rows, return_inverse=True)
    pointers = np.searchsorted(places, np.arange(shape[1] + 1) * shape[0])
    pattern = casadi.Sparsity(*shape, pointers.tolist(), (places % shape[0]).tolist())
    adder = casadi.Sparsity(places.size, slots.size, list(range(slots.size + 1)), slots.tolist())
    nonzeros = [
        casadi.sparsity_cast(part[2], casadi.Sparsity.dense(part[2].nnz())) for part in parts
    ]
    return casadi.sparsity_cast(casadi.DM(adder, 1) @ casadi.vertcat(*nonzeros), pattern)


def _functions(families: list[Terms], linear: Any, fixed_costs: Any) -> CasadiFunctions:
    height, n = linear.shape
    x, y, weight = MX.sym("x", n), MX.sym("y", height - 1), MX.sym("weight")

    def picked(vector: MX, places: Any) -> MX:
        return casadi.reshape(vector[places.ravel("F").tolist()], *places.shape)

    values = [(linear.row, 0 * linear.row, linear.data * picked(x, linear.col[:, None]))]
    first, second = [(linear.col, linear.row, MX(casadi.DM(linear.data)))], []
    for terms in families:
        _, columns, data, rows = terms
        kernels, inputs = _kernels(terms), (picked(x, columns), casadi.DM(data))
        value, slope, bend = (partial(_mapped, kernel) for kernel in kernels)
        values.append((rows, 0 * rows, value(*inputs)))
        i, j = kernels[1].sparsity_out(0).get_triplet()
        first.append((columns[j], rows[i], slope(*inputs)))
        i, j = kernels[2].sparsity_out(0).get_triplet()
        bends = bend(*inputs, picked(casadi.vertcat(weight, y), rows))
        second.append((*np.sort([columns[i], columns[j]], axis=0), bends))
    both, slopes = casadi.densify(_summed((height, 1), values)), _summed((n, height), first)
    gradient, transposed = casadi.horzsplit(slopes, [0, 1, height])
    return CasadiFunctions(
        casadi.Function("values", [x], [both[0] + fixed_costs.sum(), both[1:]]),
        casadi.Function("derivatives", [x], [casadi.densify(gradient), transposed]),
        casadi.Function("hessian", [x, y, weight], [_summed((n, n), second)]),
    )
