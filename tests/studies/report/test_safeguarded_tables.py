"""The tables of the Algencan-style papers, on rows with and without those methods' fields."""

import json

import pytest

from adaptal._studies.report import outcome_tables, quality_tables, range_tables
from adaptal._studies.report.formats import as_html, as_latex
from adaptal._studies.report.runs import Runs
from adaptal._studies.report.tables import study_tables
from tests.release.folders import FORMAT_1, lines_of
from tests.studies.report.rows import SIX, random_rows, row

CRASHED = {"status": "crashed"} | dict.fromkeys(["fun", "violation", "penalty", "multiplier_norm"])


def counts(outer, inner, newton):
    return {"outer_iterations": outer, "inner_iterations": inner, "newton_iterations": newton}


def occupied(table):
    return {str(label): count for label, count in table.rows if count}


def test_the_status_stands_in_for_a_stop_reason():
    rows = [
        row("p", "a", None, stop_reason="time-limit"),
        row("q", "a", None, stop_reason=None, status="time_limit"),
        row("p", "b", solved=False),
        row("q", "b", stop_reason="kkt"),
        row("r", "b", None, **CRASHED),
    ]
    table = outcome_tables.stop_reasons(Runs(rows, "pqr", "ab"))
    assert table.columns == ["method", "time limit", "kkt", "crashed"]
    assert table.rows == [["a", 2, 0, 0], ["b", 0, 2, 1]]


def test_iterations_are_counted_where_all_that_count_them_solved():
    rows = [
        *(row(problem, "peer", None) for problem in "pqrs"),
        *(row(problem, "a", **counts(2, 10, 1)) for problem in "pqrs"),
        row("p", "b", **counts(3, 20, 0)),
        row("q", "b", **counts(4, 40, 0)),
        row("r", "b", None, **counts(50, 999, 0)),
        row("s", "b"),
    ]
    table = outcome_tables.iteration_counts(Runs(rows, "pqrs", ["peer", "a", "b"]))
    assert table.rows == [["a", 4, 20, 2, 2, 10, 1], ["b", 7, 60, 0, 3.5, 30, 0]]
    assert outcome_tables.iteration_counts(Runs(rows, "pqrs", ["peer"])) is None


def test_feasible_points_are_those_returned_or_reported():
    rows = [
        row("p", "a", None, violation=1.0, feasible_found=True),
        row("q", "a", None, feasible_found=False),
        row("r", "a", None, violation=1.0, feasible_found=False),
        row("p", "b", None, tol=1e-8),
        row("q", "b", None, tol=1e-8, **CRASHED),
    ]
    table = quality_tables.feasible_points(Runs(rows, "pqr", "abc"))
    assert table.rows == [["a", 1e-5, 3, 2, 1], ["b", 1e-8, 2, 0, 0], ["c", None, 0, 0, 0]]
    assert "2 of 3" in table.title


@pytest.mark.parametrize("sign", [1, -1])
def test_best_objectives_count_feasible_points_only(sign):
    def run(problem, method, fun, **more):
        return row(problem, method, fun=sign * fun, maximize=sign < 0, **more)

    rows = [
        run("p", "a", -1000.0),
        run("p", "b", -999.5),
        run("q", "a", -9.0, violation=1.0, feasible_found=True, best_feasible_fun=sign * 5e-7),
        run("q", "b", 0.0),
        run("r", "a", -9.0, violation=1.0),
        run("r", "b", 3.0),
        run("s", "a", 0.0, violation=1.0),
        row("s", "b", None, **CRASHED),
        run("unfinished", "a", 0.0),
    ]
    table = quality_tables.best_objectives(Runs(rows, [*"pqrs", "unfinished"], "ab"))
    assert table.rows == [["a", 2, 2, 2, 2, 2, 2, 1, 1], ["b", 3, 3, 3, 2, 2, 2, 2, 2]]
    assert "(3)" in table.title and "tolerances differ" not in table.caption
    assert "$10^{-8}$" in as_latex(table) and "10<sup>−8</sup>" in as_html(table)


@pytest.mark.parametrize(
    ("penalty", "label"),
    [(10.0, "[0, 1]"), (0.1, "(1, 1e2]"), (1e-4 * (1 - 1e-15), "(1e2, 1e4]"), (1e-21, "> 1e20")],
)
def test_penalty_weights_include_unsolved_problems(penalty, label):
    rows = [row("p", "a", None, penalty=penalty), row("q", "a", None, **CRASHED)]
    assert occupied(range_tables.penalty_weights(Runs(rows, "pq", "a"))) == {label: 1}


def test_multiplier_norms_are_those_of_solved_runs():
    norms = {"p": 0.0, "q": 10.0, "r": 1e17, "s": None}
    rows = [row(problem, "a", multiplier_norm=norm) for problem, norm in norms.items()]
    table = range_tables.multiplier_norms(Runs([*rows, row("t", "a", None)], "pqrst", "a"))
    assert occupied(table) == {"[0, 1]": 1, "(1, 1e1]": 1, "> 1e16": 1}


def test_every_run_is_counted_once():
    problems = [f"p{index}" for index in range(40)]
    runs = Runs(random_rows(problems, SIX), problems, SIX)
    assert {sum(line[1:]) for line in outcome_tables.stop_reasons(runs).rows} == {40}
    _, *columns = zip(*range_tables.penalty_weights(runs).rows, strict=True)
    assert set(map(sum, columns)) == {40}


def test_a_stored_study_without_the_fields_gets_the_tables():
    rows = list(map(json.loads, lines_of(FORMAT_1)))
    runs = Runs(rows, [run["problem"] for run in rows], [run["method"] for run in rows])
    tables = {table.name: table for table in study_tables(runs)}
    assert "iterations" not in tables and not tables["stop-reasons"].telling
    assert [line[3] for line in tables["feasible"].rows] == [2, 2]
    assert [line[1] for line in tables["best-objectives"].rows] == [2, 2]
