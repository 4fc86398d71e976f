"""A case with the scenarios that it is to survive."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..._studies.tasks import Row
from .. import columns as col
from .._case import Case
from .._model import Goal, build
from .._model.joined import Joined
from .._study.edits import Scenario, record_scenarios
from .._study.islands import separation_of
from .._study.scenarios import line_outages
from .inputs import copies, per_unit_limits, require_same_units
from .secure_dispatch import Joint, Screened


class Contingencies:
    """It makes the problem that joins the case to any of them."""

    def __init__(
        self,
        case: Case,
        scenarios: Any,
        redispatch: Any,
        shed: float | None,
        form: str,
        dc_lines: bool,
    ) -> None:
        self.base = base = build(case, form, dc_lines, goal=Goal("cost", shed))
        self.moves = per_unit_limits("redispatch", redispatch, case)
        units = base.network.generators
        self.moves[units.rows[base.network.buses.reference[units.bus]]] = np.inf
        self.moves[np.setdiff1d(np.arange(self.moves.size), units.rows)] = np.inf
        self._given = record_scenarios(case, line_outages(case) if scenarios is None else scenarios)
        self.scenarios: dict[str, Scenario] = {}
        for scenario in self._given:
            require_same_units(case, changed := scenario.applied_to(case), str(scenario.label))
            if not separation_of(changed, case, dc_lines).cut_off:
                self.scenarios[str(scenario.label)] = scenario

    def gravest_first(self, solved: Case) -> list[str]:
        """The labels, by the MW on the branches and units that each scenario takes out."""

        def lost(label: str) -> float:
            case = self.scenarios[label].applied_to(self.base.case)
            out = np.flatnonzero(case.branch[: len(solved.branch), col.BR_STATUS] <= 0)
            units = solved.gen[case.gen[:, col.GEN_STATUS] <= 0, col.PG]
            return abs(solved.branch[out, col.PF]).sum() + abs(units).sum()

        return sorted(self.scenarios, key=lost, reverse=True)

    def joint(self, labels: Sequence[str]) -> Joint:
        base = self.base
        cases = ((label, self.scenarios[label].applied_to(base.case)) for label in labels)
        others = copies(base.case, cases, base.form, base.dc_lines, Goal("none", base.goal.shed))
        joined = Joined([base, *others], [1.0] * (1 + len(others)))
        moves = joined.limit_moves([(0, k + 1) for k in range(len(others))], self.moves)
        problem = joined.program.problem(base.case.name)
        return Joint(joined, problem, list(labels), [rows for _, rows in moves])

    def screened(self, rows: Mapping[str, Row]) -> list[Screened]:
        return [
            Screened(each, each.label not in self.scenarios, rows.get(str(each.label), {}))
            for each in self._given
        ]
