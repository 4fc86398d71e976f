"""The OPF written a second time, element by element in real arithmetic, for CasADi.

It shares no code with the library's model, only the documented order and scaling.
"""

import math
from collections import defaultdict
from itertools import pairwise

import casadi
import numpy as np

from adaptal import Problem
from adaptal.opf import columns as c

VARIABLES = ("first", "second", "p", "sent", "q", "q_from", "q_to", "height")
ROWS = ("P", "Q", "from", "to", "angle", "magnitude", "reference", "up", "down", "factor", "cost")


class CasadiModel:
    """For cases whose every island has a reference bus and a generator."""

    def __init__(self, case, form="polar", dc_lines=False):
        self.base, self.form, self.cost = case.base_mva, form, 0
        self.variables, self.rows, self.priced = defaultdict(list), defaultdict(list), []
        self.voltage, self.active, self.reactive = {}, {}, {}
        for bus in case.bus[case.bus[:, c.BUS_TYPE] != c.NONE]:
            self.add_bus(bus)
        for branch in case.branch:
            if branch[c.BR_STATUS] and {*branch[:2]} <= {*self.voltage}:
                self.add_branch(branch)
        for row, gen in enumerate(case.gen):
            if gen[c.GEN_STATUS] > 0 and gen[c.GEN_BUS] in self.voltage:
                self.add_generator(gen, case.gencost[row :: len(case.gen)])
        for row, line in enumerate(case.dcline if dc_lines else []):
            if line[c.DC_BR_STATUS] > 0:
                self.add_dc_line(line, case.dclinecost[row])
        for _, power, curve in sorted(self.priced, key=lambda item: item[0]):
            self.add_cost(power, curve)
        self.rows["P"] = [(total, 0, 0) for total in self.active.values()]
        if form != "dc":
            self.rows["Q"] = [(total, 0, 0) for total in self.reactive.values()]
        self.x, self.xl, self.xu = stack(self.variables, VARIABLES)
        self.c, self.cl, self.cu = stack(self.rows, ROWS)

    def variable(self, group, lower=-math.inf, upper=math.inf):
        symbol = casadi.SX.sym(group)
        self.variables[group].append((symbol, lower, upper))
        return symbol

    def add_bus(self, bus):
        angle, reference = math.radians(bus[c.VA]), bus[c.BUS_TYPE] == c.REF
        if self.form == "cartesian":
            reach = 1.1 * bus[c.VMAX]
            first, second = (
                self.variable(
                    group,
                    0 if reference and part > 0.5 else -reach,
                    0 if reference and part < -0.5 else reach,
                )
                for group, part in (("first", math.cos(angle)), ("second", math.sin(angle)))
            )
            square = first**2 + second**2
            self.rows["magnitude"].append((square, bus[c.VMIN] ** 2, bus[c.VMAX] ** 2))
            if reference:
                across = second * math.cos(angle) - first * math.sin(angle)
                self.rows["reference"].append((across, 0, 0))
        else:
            first = self.variable("first", angle, angle) if reference else self.variable("first")
            second = 1 if self.form == "dc" else self.variable("second", bus[c.VMIN], bus[c.VMAX])
            square = second**2
        self.voltage[bus[c.BUS_I]] = first, second, square
        self.active[bus[c.BUS_I]] = (bus[c.PD] + bus[c.GS] * square) / self.base
        self.reactive[bus[c.BUS_I]] = (bus[c.QD] - bus[c.BS] * square) / self.base

    def add_branch(self, branch):
        ends, rating = branch[:2], branch[c.RATE_A] / self.base
        (a, b, near), (d, e, far) = (self.voltage[bus] for bus in ends)
        tap, shift = branch[c.TAP] or 1, math.radians(branch[c.SHIFT])
        if self.form == "cartesian":
            dot, cross = a * d + b * e, b * d - a * e
            difference = casadi.atan2(cross, dot)
            cos = dot * math.cos(shift) + cross * math.sin(shift)
            sin = cross * math.cos(shift) - dot * math.sin(shift)
        else:
            difference, delta = a - d, a - d - shift
            exact = self.form == "polar"
            cos = b * e * (casadi.cos(delta) if exact else 1 - delta**2 / 2)
            sin = b * e * (casadi.sin(delta) if exact else delta - delta**3 / 6)
        rated = 0 < branch[c.RATE_A] < 1e10
        if self.form == "dc":
            flow = delta / (branch[c.BR_X] * tap)
            self.active[ends[0]] += flow
            self.active[ends[1]] -= flow
            if rated:
                self.rows["from"].append((flow / rating, -1, 1))
        else:
            r, x, charging = branch[[c.BR_R, c.BR_X, c.BR_B]]
            g, s = r / (r**2 + x**2), -x / (r**2 + x**2)
            sides = ("from", ends[0], near / tap**2, sin), ("to", ends[1], far, -sin)
            for side, bus, square, sine in sides:
                p = g * square - (g * cos + s * sine) / tap
                q = -(s + charging / 2) * square - (g * sine - s * cos) / tap
                self.active[bus] += p
                self.reactive[bus] += q
                if rated:
                    self.rows[side].append(((p**2 + q**2) / rating**2, -math.inf, 1))
        low, high = branch[[c.ANGMIN, c.ANGMAX]]
        if (low or high) and (low > -360 or high < 360):
            limits = np.radians([low if low > -360 else -np.inf, high if high < 360 else np.inf])
            self.rows["angle"].append((difference, *limits))

    def add_generator(self, gen, curves):
        bus, gen = gen[c.GEN_BUS], gen / self.base
        p = self.variable("p", gen[c.PMIN], gen[c.PMAX])
        self.active[bus] -= p
        self.priced.append((0, p, curves[0]))
        if self.form == "dc":
            return
        q = self.variable("q", gen[c.QMIN], gen[c.QMAX])
        self.reactive[bus] -= q
        self.priced += [(1, q, curve) for curve in curves[1:]]
        sides = ("up", 1, c.QC1MAX, c.QC2MAX, c.QMAX), ("down", -1, c.QC1MIN, c.QC2MIN, c.QMIN)
        for side, sign, first, second, limit in sides if gen[c.PC1] < gen[c.PC2] else ():
            normal = sign * np.array([gen[first] - gen[second], gen[c.PC2] - gen[c.PC1]])
            normal /= np.linalg.norm(normal)
            level = normal @ gen[[c.PC1, first]]
            if any(normal @ gen[[corner, limit]] > level for corner in (c.PMIN, c.PMAX)):
                self.rows[side].append((normal[0] * p + normal[1] * q, -math.inf, level))
        if gen[c.PMIN] < 0 == gen[c.PMAX] and (gen[c.QMIN] or gen[c.QMAX]):
            angle = math.atan2(gen[c.QMIN] or gen[c.QMAX], gen[c.PMIN])
            self.rows["factor"].append((math.sin(angle) * p - math.cos(angle) * q, 0, 0))

    def add_dc_line(self, line, curve):
        ends, share, line = line[:2], line[c.DC_LOSS1], line / self.base
        limits = line[[c.DC_PMIN, c.DC_PMAX]]
        sent = self.variable(
            "sent", *(v if v >= 0 else (v + line[c.DC_LOSS0]) / (1 - share) for v in limits)
        )
        self.active[ends[0]] += sent
        self.active[ends[1]] -= sent - (line[c.DC_LOSS0] + share * sent)
        self.priced.append((2, sent, curve))
        if self.form != "dc":
            self.reactive[ends[0]] -= self.variable("q_from", line[c.DC_QMINF], line[c.DC_QMAXF])
            self.reactive[ends[1]] -= self.variable("q_to", line[c.DC_QMINT], line[c.DC_QMAXT])

    def add_cost(self, power, curve):
        count, megawatts = int(curve[c.NCOST]), power * self.base
        if curve[c.MODEL] == c.POLYNOMIAL:
            coefficients = curve[c.COST : c.COST + count][::-1]
            self.cost += sum(float(a) * megawatts**k for k, a in enumerate(coefficients))
            return
        points = curve[c.COST : c.COST + 2 * count].reshape(-1, 2).tolist()
        slopes = [(b[1] - a[1]) / (b[0] - a[0]) for a, b in pairwise(points)]
        lines = [y + k * (megawatts - x) for k, (x, y) in zip(slopes, points[:-1], strict=True)]
        if count == 2:
            self.cost += lines[0]
            return
        scale, height = max(map(abs, slopes)) * self.base, self.variable("height")
        cost = points[0][1] + scale * height
        self.cost += cost
        self.rows["cost"] += [((line - cost) / scale, -math.inf, 0) for line in lines]

    def problem(self):
        bounds = {"xl": self.xl, "xu": self.xu, "cl": self.cl, "cu": self.cu}
        start = np.zeros(self.xl.size)
        return Problem.from_casadi(self.x, self.cost, start, constraints=self.c, **bounds)

    def solve(self, x0):
        """IPOPT's (x, y, z)."""
        quiet = {"print_level": 0, "sb": "yes", "tol": 1e-10, "bound_relax_factor": 0}
        program = {"x": self.x, "f": self.cost, "g": casadi.densify(self.c)}
        solver = casadi.nlpsol("opf", "ipopt", program, {"print_time": False, "ipopt": quiet})
        found = solver(x0=x0, lbx=self.xl, ubx=self.xu, lbg=self.cl, ubg=self.cu)
        assert solver.stats()["success"], solver.stats()["return_status"]
        return tuple(found[name].full().ravel() for name in ("x", "lam_g", "lam_x"))


def stack(groups, order):
    expressions, lower, upper = zip(*(item for name in order for item in groups[name]), strict=True)
    return casadi.vertcat(*expressions), np.array(lower, float), np.array(upper, float)
