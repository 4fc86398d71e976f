import json
import math

import casadi
import pytest

import adaptal
from adaptal._cli.main import main
from tests.examples import symbolic


def wells(**arguments):
    """Minima near (±1, ±1), the lowest at (−1, −1), and no bounds."""
    return symbolic(
        2, lambda x: casadi.sumsqr(x**2 - 1) + 0.1 * x[0] + 0.2 * x[1], [1, 1], **arguments
    )


def test_it_lists_each_solution_once_however_many_workers():
    best = adaptal.multistart(wells(), 40)
    assert [tuple(each.x.round()) for each in best.solutions] == [
        (-1, -1),
        (1, -1),
        (-1, 1),
        (1, 1),
    ]
    assert sum(each.count for each in best.solutions) == best.outcomes["optimal"] == 40
    assert best.fun == best.solutions[0].fun < adaptal.solve(wells()).fun
    counts = [
        [each.count for each in found.solutions]
        for found in (
            best,
            adaptal.multistart(wells(), 40, jobs=2),
            adaptal.multistart(wells(), 40, seed=1),
        )
    ]
    assert counts[0] == counts[1] != counts[2]


def test_a_maximum_and_no_solution():
    best = adaptal.multistart(wells(xl=-2, xu=2, maximize=True), 30)
    assert best.x == pytest.approx([2, 2], abs=1e-5)
    none = adaptal.multistart(wells(constraints=casadi.sumsqr, cu=-1), 3)
    assert not none.success and not none.solutions and none.outcomes == {"infeasible": 3}
    with pytest.raises(ValueError, match="starts must be at least 1"):
        adaptal.multistart(wells(), 0)


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_start_that_raises_loses_no_other(jobs):
    problem = adaptal.Problem(lambda x: (x[0] - 1) ** 2 + 0 * math.sqrt(x[0]), [1.2])
    with pytest.warns(UserWarning, match="of the starts gave no result.*ValueError"):
        best = adaptal.multistart(problem, 12, jobs=jobs)
    assert best.x == pytest.approx([1], abs=1e-5) and best.outcomes["crashed"] > 0


def test_from_the_shell(capsys):
    assert main(["solve", "cutest:HS16", "--starts", "8", "--jobs", "1", "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert printed["fun"] == pytest.approx(0.25, abs=1e-5) == printed["solutions"][0]["fun"]
    assert main(["solve", "cutest:HS16", "--starts", "2", "--jobs", "1"]) == 0
    assert "2 optimal" in capsys.readouterr().out
    assert main(["solve", "cutest:HS16", "--seed", "1"]) == 2
