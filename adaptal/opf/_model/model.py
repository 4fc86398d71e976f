"""A case as an optimization problem, and the way back from a solution."""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..._core.matrices import Vector
from ..._core.names import unknown_name
from ..._problem.arguments import finite_vector
from .._case import Case
from .capability import cuts_of
from .faults import warn_of_unused_data
from .flows import branch_powers
from .formulations import FORMULATIONS, add_cuts
from .goals import Goal
from .limits import Limit, limits_of
from .network import network_of
from .per_unit import on_suitable_base
from .program import Keys, Kind, Program
from .readings import Reading, readings_of
from .results import solved_case
from .start import start_of

FORMS = tuple(FORMULATIONS)
LEAST_COST = Goal()


def build(
    case: Case,
    form: str = "polar",
    dc_lines: bool = False,
    flows: bool = False,
    goal: Goal = LEAST_COST,
) -> "OpfModel":
    """The optimal power flow of `case`; later edits of the case do not reach it.

    With `flows` they are variables; such a model is a test problem, and has no solved case.
    Unusable data raise a `CaseError`, and data left unused give a `CaseWarning`.
    """
    if str(form).lower() not in FORMS:
        raise unknown_name("formulation", str(form), FORMS)
    case = case.copy()
    case.check()
    model = OpfModel(case, form.lower(), dc_lines, flows, goal)
    warn_of_unused_data(case, dc_lines)
    return model


class OpfModel:
    """`problem` minimizes the goal's objective, over variables in per unit and radians."""

    def __init__(
        self, case: Case, form: str, dc_lines: bool, flows: bool = False, goal: Goal = LEAST_COST
    ) -> None:
        self.case, self.form, self.dc_lines, self.goal = case, form, dc_lines, goal
        case = on_suitable_base(case)
        self.network = network = network_of(case, alternating=form != "dc", dc_lines=dc_lines)
        tied = form != "dc" and not goal.set_points
        self._cuts = cuts_of(case, network.generators.rows) if tied else {}
        self.program = program = Program(flows)
        FORMULATIONS[form](program, network, start_of(network, goal.set_points))
        for kind, cuts in self._cuts.items():
            add_cuts(program, network, kind, cuts)
        self._add_goal(case)
        self.problem = program.problem(case.name)

    def _add_goal(self, rebased: Case) -> None:
        self.goal.add_to(self.program, self.network, rebased)

    @cached_property
    def variable_keys(self) -> Keys:
        """For each variable, one integer made of its kind and its element's row in the case."""
        return self.program.variables.identities()

    @cached_property
    def constraint_keys(self) -> Keys:
        """Likewise for each constraint."""
        return self.program.constraints.identities()

    def carry_over(
        self, other: "OpfModel", x: ArrayLike, y: ArrayLike, z: ArrayLike
    ) -> tuple[Vector, Vector, Vector]:
        """A start for this model from a point of `other`, whose case has the same rows.

        What `other` lacks starts as in a cold start, with a multiplier of 0.
        """
        x, y, z = other._checked(x, y, z)
        problem, variables = self.problem, (other.variable_keys, self.variable_keys)
        return (
            np.clip(_carry(*variables, x, problem.x0), problem.xl, problem.xu),
            _carry(other.constraint_keys, self.constraint_keys, y, np.zeros(problem.m)),
            _carry(*variables, z, np.zeros(problem.n)),
        )

    def solved_case(self, x: ArrayLike, y: ArrayLike, z: ArrayLike) -> Case:
        """A copy of the case with MATPOWER's result columns filled in."""
        x, y, z = self._checked(x, y, z)
        powers = branch_powers(self.program, self.network.branches, x)
        return solved_case(self.case, self.network, self._cuts, self._readings(x, y, z), powers)

    def limits(self, x: ArrayLike, y: ArrayLike, z: ArrayLike, tol: float = 1e-5) -> list[Limit]:
        """Violations beyond `tol` (per unit), the worst first; then the limits that bind."""
        return limits_of(self.case, self._readings(*self._checked(x, y, z)), tol)

    def by_bus(self, kind: Kind, x: Vector) -> Vector:
        """The MW of the variables of this kind, for each row of the bus table."""
        total = np.zeros(len(self.case.bus))
        if (block := self.program.variables.get(kind)) is not None:
            np.add.at(total, block.rows, x[block.indices] * block.unit)
        return total

    def max_loading(self, x: Vector) -> float:
        """In % of a rating; NaN if there is none."""
        branches = self.network.branches
        loading = abs(branch_powers(self.program, branches, x)) / branches.rating
        return float(100 * loading.max()) if np.isfinite(branches.rating).any() else np.nan

    def _readings(self, x: Vector, y: Vector, z: Vector) -> dict[Kind, Reading]:
        return readings_of(self.program, x, self.problem.constraints(x), y, z)

    def _checked(self, x: ArrayLike, y: ArrayLike, z: ArrayLike) -> tuple[Vector, Vector, Vector]:
        n, m = self.problem.n, self.problem.m
        return finite_vector("x", x, n), finite_vector("y", y, m), finite_vector("z", z, n)


def _carry(old_keys: Keys, new_keys: Keys, values: Vector, defaults: Vector) -> Vector:
    _, old, new = np.intersect1d(old_keys, new_keys, assume_unique=True, return_indices=True)
    carried = defaults.copy()
    carried[new] = values[old]
    return carried
