"""The two usual polar formulations of a PGLib case, for IPOPT to be timed on.

They share no code with `adaptal.opf`'s model, and show a grid stated with `adaptal.terms`.
"""

import numpy as np
from casadi import cos, sin

import adaptal
from adaptal.opf import columns as c
from adaptal.opf import read_case
from adaptal.terms import Model, Whole

FORMULATIONS = ("voltages", "flows")


def branch_flows(from_angle, to_angle, from_v, to_v, data):
    """p and q into the "from" end, then into the "to" end."""
    from_g, from_b, to_g, to_b, g, b, shift = data.elements()
    angle, product = from_angle - to_angle - shift, from_v * to_v
    real, imag = product * cos(angle), product * sin(angle)
    return [
        from_g * from_v**2 - g * real - b * imag,
        -from_b * from_v**2 + b * real - g * imag,
        to_g * to_v**2 - g * real + b * imag,
        -to_b * to_v**2 + b * real + g * imag,
    ]


def flows_and_loadings(*voltages, data):
    flows = branch_flows(*voltages, data)
    return [*flows, flows[0] ** 2 + flows[1] ** 2, flows[2] ** 2 + flows[3] ** 2]


def polar_model(name: str, formulation: str) -> adaptal.Problem:
    """The case with the start and the variable bounds of `opf:name`, whose order it keeps."""
    case, ours = read_case(name), adaptal.load(f"opf:{name}")
    base, bus = case.base_mva, case.bus[case.bus[:, c.BUS_TYPE] != c.NONE].T
    place = np.full(int(case.bus[:, c.BUS_I].max()) + 1, -1)
    place[bus[c.BUS_I].astype(int)] = np.arange(size := bus.shape[1])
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
    data = Whole(np.column_stack([*parts, np.radians(branch[c.SHIFT])]))

    model = Model()
    x = model.variables("x", ours.n, start=ours.x0, lower=ours.xl, upper=ours.xu)
    (angle, v), output = x[: 2 * size].reshape(2, -1), x[2 * size :].reshape(2, -1)
    a, b, fixed = cost[c.COST : c.COST + 3] * [[base**2], [base], [1]]
    model.objective(lambda p, b, fixed: b * p + fixed, output[0], b=b, fixed=fixed)
    model.objective(lambda p, a: a * p**2, output[0, a != 0], a=a[a != 0])
    load, shunt = bus[[c.PD, c.QD]] / base, np.array([bus[c.GS], -bus[c.BS]]) / base
    balance = model.rows((2, size), lower=-load, upper=-load)
    model.add(balance[:, at], lambda p: -p, output)
    kind, where = np.nonzero(shunt)
    model.add(balance[kind, where], lambda v, y: y * v**2, v[where], y=shunt[kind, where])
    loading = model.rows((2, count), upper=rating**2)
    model.between(*np.radians(branch[[c.ANGMIN, c.ANGMAX]]), lambda a, b: a - b, *angle[ends])

    voltages, into = (*angle[ends], *v[ends]), np.vstack([balance[:, end] for end in ends])
    if formulation == "voltages":
        model.add(np.vstack([into, loading]).T, flows_and_loadings, *voltages, data=data)
    else:
        definitions = model.rows((4, count), lower=0, upper=0)
        model.add(definitions.T, branch_flows, *voltages, data=data)
        start = model.problem().constraints(ours.x0)[definitions]
        flow = model.variables("flow", (4, count), start=start, lower=-rating, upper=rating)
        rows = np.stack([definitions, into, loading[[0, 0, 1, 1]]], axis=-1)
        model.add(rows, lambda flow: [-flow, flow, flow**2], flow)
    return model.problem(f"{name}-{formulation}")
