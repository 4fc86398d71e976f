"""`power_flow`: the polar model's balances, with the set points held and no limits."""

from functools import partial
from typing import Any

import numpy as np

from ..._core.matrices import Mask, Vector
from ..._core.result import Result, Status
from ..._driver.solve import solve
from ..._methods.peers.own_solver import Solver
from ..._problem.arguments import INFINITE_BOUND
from ..._problem.problem import Problem
from .. import columns as col
from .._case import Case
from .._files import read_case
from .._model import OpfModel, build
from .._model.faults import refuse
from .._model.goals import SetPoints
from .._model.program import Kind
from .._model.start import start_of
from .arithmetic import imbalances, unsupplied
from .diagnosis import Diagnosis
from .newton import newton
from .solution import Solution

_NEWTON_STEPS, _OTHER_STEPS = 20, 200
_Q_TOLERANCE = 5e-6  # MVAr, as in MATPOWER.
_LIMITS = {
    "bus": [(col.VMIN, col.VMAX)],
    "gen": [(col.PMIN, col.PMAX), (col.QMIN, col.QMAX)],
    "branch": [(col.ANGMIN, col.ANGMAX)],
}


def power_flow(
    case: Any, q_limits: bool = False, method: str | Solver = "auto", **solve_arguments: Any
) -> Solution:
    """Find the voltages and flows that the set points of `case` give. It needs no costs.

    Parameters
    ----------
    case
        As for `read_case`. It is left unchanged.
    q_limits : bool
        Hold each unit that exceeds a reactive limit at that limit, and let its voltage go.
    method : str or Solver
        "auto" is Newton's method from the case's voltages, then from nearly flat ones, and then
        `adaptal.solve`'s default.
    **solve_arguments
        For `adaptal.solve`. `tol` is 1e-8 unless given.

    Returns
    -------
    Solution
        Its `violations` lists every limit that the flow violates.
    """
    case = read_case(case)
    model = build(_without_crossed_limits(case), goal=SetPoints())
    model.case = case
    flow = _Flow(model)
    solve_arguments["tol"] = solve_arguments.get("tol") or 1e-8
    result = flow.solve(method, solve_arguments)
    while q_limits and result.success and (beyond := flow.beyond_q_limits()).any():
        if not flow.hold(beyond):
            reason = "Every unit that still holds a voltage would exceed its reactive limit."
            result.update(success=False, status=Status.infeasible, message=reason)
            break
        earlier, result = result, flow.solve(method, solve_arguments)
        result.update(
            {name: (earlier[name] or 0) + (result[name] or 0) for name in ("nit", "time")}
        )
    result.update(x=flow.x, y=np.zeros(model.problem.m), z=np.zeros(model.problem.n))
    return Solution(model, result, Diagnosis(case, unsupplied(imbalances(model))))


def _without_crossed_limits(case: Case) -> Case:
    """A power flow only reports on limits, so those that make no sense do not stop it."""
    eased = case.copy()
    for name, pairs in _LIMITS.items():
        table = getattr(eased, name)
        for lower, upper in pairs:
            unusable = ~(table[:, lower] <= table[:, upper]) | (name == "bus") & (
                table[:, upper] <= 0
            )
            table[unusable, lower], table[unusable, upper] = -np.inf, np.inf
    eased.branch[:, col.RATE_A] = np.maximum(eased.branch[:, col.RATE_A], 0)
    return eased


class _Flow:
    """The model's point, and which buses hold their voltage (PV) or also their angle (slack)."""

    def __init__(self, model: OpfModel) -> None:
        self._model, network, blocks = model, model.network, model.program.variables
        self._buses, self._units = buses, units = network.buses, network.generators
        kinds = Kind.ANGLE, Kind.MAGNITUDE, Kind.ACTIVE_POWER, Kind.REACTIVE_POWER
        self._angle, self._magnitude, self._active, self._reactive = (
            blocks[kind].indices for kind in kinds
        )
        kind = model.case.bus[buses.rows, col.BUS_TYPE]
        has_unit = np.isin(np.arange(kind.size), units.bus)
        self._held, self._slack = has_unit & (kind != col.PQ), has_unit & (kind == col.REF)
        self._choose_slacks(self._held)
        self._choose_slacks(has_unit)
        self._origin = self._slack.copy()
        self.x = self._set_points()
        self._origin_angle = self.x[self._angle]

    def solve(self, method: str | Solver, arguments: dict[str, Any]) -> Result:
        if method != "auto":
            result = solve(self._problem(self.x), method, **arguments)
        else:
            result = self._by_newton_first(arguments)
        self.x = result.x.copy()
        self._take_up_the_balance()
        return result

    def beyond_q_limits(self) -> Mask:
        (lower, upper), reactive = self._units.reactive_range, self.x[self._reactive]
        return (
            np.maximum(lower - reactive, reactive - upper) * self._model.network.base > _Q_TOLERANCE
        )

    def hold(self, beyond: Mask) -> bool:
        """Their buses let go of their voltages. False if an island then has none that holds one."""
        buses = self._units.bus[beyond]
        fed = np.unique(self._buses.island[self._slack])
        self._held[buses] = self._slack[buses] = False
        self._choose_slacks(self._held)
        if not np.isin(fed, self._buses.island[self._slack]).all():
            return False
        reactive = np.clip(self.x[self._reactive], *self._units.reactive_range)
        self.x[self._reactive[beyond]] = reactive[beyond]
        return True

    def _choose_slacks(self, candidates: Mask) -> None:
        """An island without one takes its first candidate."""
        island = self._buses.island
        free = np.flatnonzero(candidates & ~np.isin(island, island[self._slack]))
        chosen = free[np.unique(island[free], return_index=True)[1]]
        self._slack[chosen] = self._held[chosen] = True

    def _set_points(self) -> Vector:
        case, buses, units, x = (
            self._model.case,
            self._buses,
            self._units,
            self._model.problem.x0.copy(),
        )
        holding, voltage = self._held[units.bus], case.gen[units.rows, col.VG]
        faults = {
            "a power flow needs its PG": ~np.isfinite(case.gen[units.rows, col.PG]),
            "a power flow needs its QG": ~np.isfinite(case.gen[units.rows, col.QG]) & ~holding,
            "a power flow needs a positive VG": ~(voltage > 0) & holding,
        }
        for fault, faulty in faults.items():
            refuse(case, "gen", units.rows, faulty, fault)
        x[self._angle] = buses.angle
        x[self._magnitude] = np.where(buses.magnitude > 0, buses.magnitude, 1.0)
        x[self._magnitude[units.bus[holding]]] = voltage[holding]
        x[self._active], x[self._reactive] = units.output.real, units.output.imag
        # Set points are held by bounds, and one this large would count as none.
        huge = abs(x) >= INFINITE_BOUND
        huge[self._free()] = False
        at_bus = huge[self._angle] | huge[self._magnitude]
        refuse(case, "bus", buses.rows, at_bus, "its VA or its unit's VG is too large to be held")
        at_unit = huge[self._active] | huge[self._reactive] & ~holding
        refuse(case, "gen", units.rows, at_unit, "its PG or QG is too large to be held")
        x[self._reactive[huge[self._reactive]]] = 0.0  # These follow from the flow.
        return x

    def _by_newton_first(self, arguments: dict[str, Any]) -> Result:
        given = arguments.get("max_iter")
        steps = _NEWTON_STEPS if given is None else given
        solver = Solver("newton", partial(newton, most_steps=steps))
        limits: dict[str, Any] = {name: arguments.get(name) for name in ("tol", "time_limit")}
        result = solve(self._problem(self.x), solver, **limits)
        if result.success or result.status == Status.time_limit or given is not None:
            return result
        flat, start = self.x.copy(), start_of(self._model.network)
        flat[self._angle[~self._slack]] = start.angle[~self._slack]
        flat[self._magnitude[~self._held]] = start.magnitude[~self._held]
        result = solve(self._problem(flat), solver, **limits)
        return (
            result
            if result.success
            else solve(self._problem(flat), **{**arguments, "max_iter": _OTHER_STEPS})
        )

    def _free(self) -> np.ndarray:
        return np.concatenate([self._angle[~self._slack], self._magnitude[~self._held]])

    def _problem(self, start: Vector) -> Problem:
        whole, free = self._model.problem, self._free()
        xl, xu = self.x.copy(), self.x.copy()
        xl[free], xu[free] = -np.inf, np.inf
        xl[self._magnitude[~self._held]] = 0.0
        width = np.full(whole.m, np.inf)
        width[self._balances(Kind.ACTIVE_BALANCE)[~self._slack]] = 0.0
        width[self._balances(Kind.REACTIVE_BALANCE)[~self._held]] = 0.0
        box = start, xl, xu, -width, width
        functions = self._model.program.functions
        return Problem._from_functions(
            functions, whole.n, whole.m, *box, name=whole.name, x_scale=1
        )

    def _balances(self, kind: Kind) -> np.ndarray:
        return self._model.program.constraints[kind].indices

    def _take_up_the_balance(self) -> None:
        """The first unit at a slack bus takes up P. Units at one bus share Q by their ranges."""
        x, bus, island = self.x, self._units.bus, self._buses.island
        lacking = self._model.problem.constraints(x)
        buses, first = np.unique(bus, return_index=True)
        slack = self._slack[buses]
        x[self._active[first[slack]]] += lacking[self._balances(Kind.ACTIVE_BALANCE)[buses[slack]]]
        reactive = x[self._reactive]
        total = (
            np.bincount(bus, reactive)[bus] + lacking[self._balances(Kind.REACTIVE_BALANCE)[bus]]
        )
        shares = _shares(total, bus, *self._units.reactive_range)
        x[self._reactive] = np.where(self._held[bus], shares, reactive)
        # A slack that has moved leaves the angles' origin where it was.
        turn = np.zeros(island.max() + 1)
        turn[island[self._origin]] = (self._origin_angle - x[self._angle])[self._origin]
        x[self._angle] += turn[island]


def _shares(total: Vector, bus: np.ndarray, lower: Vector, upper: Vector) -> Vector:
    """Each unit at the same point of its range, with MATPOWER's stand-in for an infinite limit."""

    def summed(values: Vector) -> Vector:
        return np.bincount(bus, values)[bus]

    far = abs(total) + summed(np.nan_to_num(abs(np.array([lower, upper])), posinf=0).sum(axis=0))
    lower, upper = np.maximum(lower, -far), np.minimum(upper, far)
    width = np.where(summed(upper - lower) > 0, upper - lower, 1.0)
    return lower + (total - summed(lower)) * width / summed(width)
