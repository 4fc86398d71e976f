import subprocess
import sys
from pathlib import Path

import pytest

from adaptal._studies.report import outcome_tables, pair_tables, range_tables
from adaptal._studies.report.families import default_pairs, profile_groups
from adaptal._studies.report.runs import Runs
from tests.studies.report.rows import SIX, row, stored, study


def test_outcomes_follow_the_judge_and_set_missing_runs_apart():
    rows = [
        row("p", "a", status="stalled"),
        row("q", "a", solved=False),
        row("r", "a", None, status="crashed"),
        row("p", "b", None, status="crashed"),
        row("other", "b"),
    ]
    runs = Runs(rows, "pqr", "ab")
    table = outcome_tables.outcomes(runs)
    assert table.columns == ["method", "solved", "failed", "not run", "crashed", "rejected"]
    assert table.rows == [["a", 1, 2, 0, 1, 1], ["b", 0, 1, 2, 1, 0]]
    assert outcome_tables.solvable_outcomes(runs).rows == [["a", 1, 0, 0, 0], ["b", 0, 1, 0, 1]]
    assert [line[:4] for line in outcome_tables.disagreements(runs).rows] == [
        ["p", "a", "stalled", True],
        ["q", "a", "optimal", False],
    ]


def test_own_verdicts_are_counted_as_in_the_steering_paper():
    rows = [
        *(row("p", "a", solved=False), row("p", "b", status="stalled")),
        *(row("q", "a", None, status="time_limit"), row("q", "b", None, status="infeasible")),
        *(row("r", "a", None), row("r", "b", None)),
    ]
    table = outcome_tables.own_verdicts(Runs(rows, "pqr", "ab"))
    assert table.rows == [["a", 1, 0, 1, 1, 1, 0], ["b", 0, 1, 1, 1, 0, 1]]
    assert "2 problems" in table.title


@pytest.mark.parametrize(
    ("penalty", "label"),
    [
        (1.0, "1"),
        (0.7, "[1e-1, 1)"),
        (0.1, "[1e-1, 1)"),
        (0.099, "[1e-2, 1e-1)"),
        (1e-3 * (1 - 1e-15), "[1e-3, 1e-2)"),
        (1e-6, "[1e-6, 1e-5)"),
        (9e-7, "(0, 1e-6)"),
        (1e-300, "(0, 1e-6)"),
        (10.0, "> 1"),
    ],
)
def test_penalty_ranges(penalty, label):
    rows = [row("p", "a", penalty=penalty), row("p", "peer", penalty=None), row("q", "a", None)]
    table = range_tables.penalties(Runs(rows, "pq", ["a", "peer"]))
    assert table.columns == ["final penalty", "a"]
    assert {str(name): count for name, count in table.rows if count} == {label: 1}


def test_many_methods_become_the_lines_of_the_penalty_table():
    table = range_tables.penalties(Runs(*study(**{f"m{index}": [1] for index in range(20)})))
    assert table.rows[19] == ["m19", 1, 0, 0, 0, 0, 0, 0, 0]


def test_pairwise_table():
    runs = Runs(*study(base=[40, 10, None, None, 5, None], new=[10, 10, 1, 1, None, None]))
    solved, iterations, evaluations, *_ = pair_tables.pairwise(runs).rows
    assert solved == ["new", "base", "solved", 2, 2, 1, None, None, None, 1, "no clear difference"]
    assert iterations[:9] == ["new", "base", "iterations", 1, 1, 0, pytest.approx(0.5), None, None]
    assert evaluations[3:] == [0, 0, 0, *[None] * 5]


@pytest.mark.parametrize(("maximize", "better"), [(False, "a"), (True, "b")])
def test_the_better_objective_depends_on_the_sense(maximize, better):
    rows = [row("p", "a", fun=1.0, maximize=maximize), row("p", "b", fun=2.0, maximize=maximize)]
    table = pair_tables.different_objectives(Runs(rows, "p", "ab"))
    assert table.rows == [["b", "a", "p", 2.0, 1.0, better]]


@pytest.mark.parametrize(
    ("methods", "pairs"),
    [
        (" ".join(SIX), ["1 0", "2 0", "4 3", "5 3"]),
        ("bal-ls bal-ls?a=1&b=2 AAL-LS?b=2&a=1 aal-ls", ["2 1", "3 0", "1 0", "2 3"]),
        ("lancelot-steering-safe lancelot ipopt", ["0 1", "2 0"]),
        ("ipopt bal-tr aal-tr", ["2 1", "2 0"]),
        ("ipopt algencan aal-ls", ["1 0", "2 0"]),
        ("aal-ls", []),
        ("algencan?acceleration=false algencan", ["0 1"]),
        ("ipopt phr phr?a=1 phr?a=2", ["2 1", "3 1", "1 0"]),
        ("phr?a=1 phr?a=2", ["1 0"]),
    ],
)
def test_default_pairs(methods, pairs):
    methods = methods.split()
    assert [f"{methods.index(a)} {methods.index(b)}" for a, b in default_pairs(methods)] == pairs


def test_families_get_their_own_profiles_only_side_by_side():
    assert profile_groups(SIX) == {"all": SIX, "line-search": SIX[:3], "trust-region": SIX[3:]}
    assert profile_groups(SIX[:4]) == {"all": SIX[:4]}


def test_bad_pairs_are_refused():
    with pytest.raises(ValueError, match="Did you mean 'aal-ls'"):
        Runs([], [], SIX, [("aal_ls", "bal-ls")])
    with pytest.raises(ValueError, match="two different methods"):
        Runs([], [], SIX, [("aal-ls", "aal-ls")])


def test_the_summary_says_when_runs_are_missing():
    rows, problems, methods = study(a=[1, 2], b=[2, 4])
    assert "unfinished" not in stored(rows, problems, methods).summary()
    assert "1 of 4 runs are missing" in stored(rows[1:], problems, methods).summary()


def test_the_summary_does_not_import_matplotlib():
    code = (
        "import sys; from tests.studies.report.rows import stored, study;"
        "stored(*study(a=[1] * 6, b=[2] * 6)).summary();"
        "sys.exit('matplotlib' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True, cwd=Path(__file__).parents[3])
