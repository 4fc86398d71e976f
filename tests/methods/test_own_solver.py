"""`adaptal.Solver`, in a solve and in a study."""

import json
import os
import threading
import time
from functools import partial

import numpy as np
import pytest
from scipy.optimize import Bounds, NonlinearConstraint, minimize

import adaptal
from adaptal import Solver, Status, opf
from adaptal._studies.code_digest import code_digest
from tests.examples import HS71_F, HS71_X, HS71_Y, hs71
from tests.studies.toy_problems import nearest_point


def by_scipy(problem, tol, time_limit):
    rows = NonlinearConstraint(problem.constraints, problem.cl, problem.cu, problem.jacobian)
    bounds = Bounds(problem.xl, problem.xu)
    arguments = {"jac": problem.gradient, "bounds": bounds, "constraints": rows, "tol": tol**2}
    return minimize(problem.objective, problem.x0, method="slsqp", **arguments)


def by_barrier(problem, tol, time_limit):
    return adaptal.solve(problem, "barrier-al", tol=tol, time_limit=time_limit)


def answering(answer, name="mine"):
    return Solver(name, lambda *_: answer)


def test_a_scipy_result_is_judged_and_its_calls_are_counted():
    result = adaptal.solve(hs71(), Solver("My SQP", by_scipy), tol=1e-5)
    assert result.success and result.method == "My SQP" and result.fun == pytest.approx(HS71_F)
    assert result.y == pytest.approx(HS71_Y, abs=1e-4) and "found the multipliers" in result.message
    assert result.nit > 0 and result.nhev is None


def test_calls_are_counted_unless_the_solver_gives_its_own_counts():
    def thrice(problem, *_):
        for _ in range(3):
            problem.objective(problem.x0), problem.constraints(problem.x0)
        return {"x": problem.x0, "njev": 7}

    result = adaptal.solve(hs71(), Solver("thrice", thrice))
    assert (result.nit, result.nfev, result.njev) == (None, 3, 7)


def test_it_gets_this_solves_start_tol_and_limit_and_can_spoil_nothing():
    seen, problem = [], hs71()

    def spoiler(lent, tol, time_limit):
        seen.extend([lent.x0.tolist(), tol, time_limit])
        lent.x0[:] = lent.cl[:] = lent.xl[:] = -9
        return {"x": [1, 1, 1, 1]}

    result = adaptal.solve(problem, Solver("spoiler", spoiler), [2, 2, 2, 2], tol=0.1, time_limit=7)
    assert seen == [[2, 2, 2, 2], 0.1, 7] and result.violation == pytest.approx(24 / 25)
    assert (problem.x0 == hs71().x0).all() and (problem.xl == 1).all()


@pytest.mark.parametrize(
    ("answer", "status", "success"),
    [
        ({"x": HS71_X}, Status.optimal, True),
        ({"x": HS71_X, "y": HS71_Y, "status": Status.optimal}, Status.optimal, True),
        ({"x": HS71_X, "y": -HS71_Y}, Status.stalled, False),
        ({"x": HS71_X, "status": "Iteration_Limit"}, Status.iteration_limit, False),
        ({"x": HS71_X, "status": 1}, Status.optimal, True),  # A bare number is somebody's code.
        ({"x": HS71_X, "status": "infeasible"}, Status.optimal, True),
        ({"x": [3, 3, 3, 3], "status": "optimal"}, Status.optimal, False),
        ({"x": [3, 3, 3, 3], "status": "converged"}, Status.stalled, False),
        ({"x": HS71_X - [0.5, 0, 0, 0]}, Status.stalled, False),  # Its projection is the solution.
    ],
)
def test_only_the_judge_grants_success(answer, status, success):
    result = adaptal.solve(hs71(), answering(answer))
    assert (result.status, result.success) == (status, success)


@pytest.mark.parametrize(
    ("answer", "error", "words"),
    [
        (HS71_X, TypeError, "mapping with 'x'"),
        ({"X": HS71_X}, TypeError, "mapping with 'x'"),
        ({"x": [1, 2]}, ValueError, r"x has shape \(2,\), expected \(4,\)"),
        ({"x": [1, 2, 3, np.nan]}, ValueError, r"x\[3\] is nan"),
        ({"x": HS71_X, "y": [1]}, ValueError, r"y has shape \(1,\), expected \(2,\)"),
        ({"x": HS71_X, "nit": "many"}, ValueError, "nit must be a whole number"),
    ],
)
def test_a_malformed_answer_is_named(answer, error, words):
    with pytest.raises(error, match=words):
        adaptal.solve(hs71(), answering(answer))


def test_bad_solvers_are_refused(tmp_path):
    def compare(*methods, **more):
        adaptal.compare(hs71(), methods, out=tmp_path / "out", **more)

    lock = threading.Lock()
    for make, error, words in [
        (lambda: Solver(by_scipy, "mine"), TypeError, "name must be text"),
        (lambda: Solver(" ", by_scipy), ValueError, "one line of text"),
        (lambda: Solver("mine", "slsqp"), TypeError, "must be a function"),
        (lambda: compare(by_scipy), TypeError, "adaptal.Solver"),
        (lambda: compare(answering({}), options={"paper": True}), ValueError, "takes no options"),
        (lambda: compare("auto", answering({}, "Auto")), ValueError, "two different methods"),
        (lambda: compare(Solver("mine", lambda *_: lock)), TypeError, "cannot be sent"),
    ]:
        with pytest.raises(error, match=words):
            make()
    assert not (tmp_path / "out").exists()


def test_the_front_ends_take_it():
    mine = Solver("mine", by_barrier)
    assert adaptal.minimize(lambda x: (x[0] - 2) ** 2, [0], method=mine).x == pytest.approx([2])
    without_counts = Solver("mine", lambda *arguments: {"x": by_barrier(*arguments).x})
    swept = opf.sweep(
        "case14", opf.load_scaling([1.1]), method=without_counts, jobs=1, progress=False
    )
    assert swept.base["cost"] == pytest.approx(8081.53, rel=1e-5) and swept.rows[0]["success"]
    assert "mine" in str(opf.solve_opf("case14", method=without_counts))


def test_one_that_fails_gives_a_row_with_the_cause_and_the_report_is_written(tmp_path):
    methods = [
        "auto",
        Solver("Right? (v2)", lambda *_: {"x": [0.5, 0.5]}),
        answering({"x": [2, 2], "status": "optimal"}, "boasts"),
        Solver("raises", lambda *_: {}["step"]),
        Solver("hangs", lambda *_: time.sleep(600)),
        Solver("dies", lambda *_: os._exit(3)),
        answering({"x": [1, 2, 3]}, "shape"),
    ]
    study = adaptal.compare(nearest_point(), methods, out=tmp_path, time_limit=0.5, progress=False)
    assert [row["solved"] for row in study.rows] == [True, True] + [False] * 5
    assert study.rows[1]["multiplier_norm"] == pytest.approx(3)
    causes = ["KeyError", "hard limit", "exit status 3", "x has shape (3,), expected (2,)"]
    for row, cause in zip(study.rows[3:], causes, strict=True):
        assert cause in row["message"]
    page = adaptal.Study.open(tmp_path).report(pairs=[("right? (v2)", "auto")])
    assert "Right? (v2)" in page.read_text("utf-8")


def test_a_study_resumes_unless_the_function_was_edited(tmp_path):
    def compare(method):
        problems = [nearest_point("a"), nearest_point("b", target=3)]
        return adaptal.compare(problems, method, out=tmp_path, jobs=1, progress=False).rows

    def stepping(length):
        return Solver("auto", lambda problem, *_: {"x": problem.x0 + length})

    first, file = compare(stepping(1)), tmp_path / "rows.jsonl"
    file.write_text(file.read_text().splitlines(keepends=True)[0])
    resumed = compare(stepping(1))
    assert resumed[0] == first[0] and resumed[1]["fun"] == first[1]["fun"]
    with pytest.raises(ValueError, match="its function is"):
        compare(stepping(2))
    with pytest.raises(ValueError, match="one is a Solver"):
        compare("auto")
    # Another Python compiles the same source differently, so its digest says nothing.
    header = json.loads((tmp_path / "study.json").read_text())
    header["definition"]["methods"]["auto"]["options"]["function"] = "function@cpython-27:0"
    (tmp_path / "study.json").write_text(json.dumps(header))
    assert compare(stepping(2)) == resumed


def test_a_digest_follows_code_constants_and_helpers_but_not_layout_or_state():
    def digest(source):
        exec(source, names := {"__name__": "script", "partial": partial})
        return code_digest(names["f"])

    source = "K = 2\nlog = []\ndef g(x, w=1): return K * w * x\ndef f(x): return g(x) + len(log)"
    assert digest(source) == digest("# A comment.\n\n" + source.replace("[]", "[1]"))
    edits = [("K = 2", "K = 3"), ("w=1", "w=2"), ("K * w", "K / w"), ("+ len", "- len")]
    variants = [source.replace(*edit) for edit in edits]
    variants += [f"{source}\nf = partial(g, w={w})" for w in (1, 2)]
    variants += [f"class C:\n def __call__(s): return s.k\nf = C()\nf.k = {k}" for k in (1, 2)]
    assert len({digest(text) for text in [source, *variants]}) == 9


def test_compiling_does_not_count_towards_the_hard_limit():
    def compiling(problem, *_):
        from numba.core.compiler_lock import global_compiler_lock

        with global_compiler_lock:
            time.sleep(3)
        return {"x": [0.5, 0.5]}

    settings = {"time_limit": 0.3, "jobs": 1, "progress": False}
    (row,) = adaptal.compare(nearest_point(), Solver("slow", compiling), **settings).rows
    assert row["solved"] and row["time"] < 2
