import ctypes
import threading
import time

import numpy as np
import pytest

import adaptal
from adaptal._studies.runs import Entrant, Run, judged
from adaptal._studies.sources import Source, gather_sources
from adaptal._studies.tasks import Context, Failure
from adaptal._verdict import JUDGE_VERSION
from tests.studies.toy_problems import nearest_point

METHOD = "aal-ls"


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """Each mishap strikes twice: while the study samples the problem, and in its run."""
    problems = [
        nearest_point("segfault", on_call=lambda: ctypes.string_at(0)),
        nearest_point("hang", on_call=lambda: time.sleep(600)),
        nearest_point("raises", on_call=lambda: {}["missing"]),
        nearest_point("good"),
    ]
    out = tmp_path_factory.mktemp("study")
    return adaptal.compare(problems, METHOD.upper(), out=out, jobs=2, time_limit=1, progress=False)


def test_a_row_holds_the_result_of_a_direct_solve(study):
    row, result = study.rows[3], adaptal.solve(nearest_point(), METHOD)
    expected = {"problem": "good", "method": METHOD, "n": 2, "m": 1, "status": "optimal"}
    expected |= {name: result[name] for name in ("nit", "nfev", "njev", "nhev", "penalty")}
    assert row.items() >= expected.items()
    assert row["solved"] is True
    assert (row["fun"], row["multiplier_norm"]) == pytest.approx((4.5, 3), abs=1e-3)


def test_crashes_and_hangs_become_rows(study):
    segfault, hang, raises, _ = study.rows
    assert [row["status"] for row in study.rows[:3]] == ["crashed", "time_limit", "crashed"]
    assert "KeyError while solving" in raises["message"]
    assert "hard limit of 3.2 s" in hang["message"]
    for row in (segfault, hang, raises):
        assert (row["solved"], row["n"], row["fun"]) == (False, 2, None)


def test_a_crashed_run_has_the_judge_of_its_neighbours(study):
    assert [row["judge"] for row in study.rows] == [JUDGE_VERSION] * 4
    assert "Mixed judges" not in study.summary()


def test_the_folder_holds_the_same_rows(study):
    assert adaptal.Study.open(study.folder).rows == study.rows


def test_the_judge_decides_whatever_the_solver_claims():
    def verdict(x, y, status):
        result = adaptal.Result(x=np.array(x), y=y, status=status, violation=0.0, extra=7)
        return judged(nearest_point(), result, 1e-6)

    boast = verdict([2.0, 2.0], np.zeros(1), adaptal.Status.optimal)
    assert (boast["solved"], boast["violation"], boast["extra"]) == (False, 3.0, 7)
    assert verdict([0.5, 0.5], np.array([3.0]), adaptal.Status.stalled)["solved"]
    assert verdict([0.5, 0.5], None, adaptal.Status.optimal)["multiplier_norm"] is None


def test_a_problem_that_loads_too_slowly_is_not_the_solver_s_time_limit():
    run, stages = Run(Source("nowhere:A"), Entrant(METHOD, {}, 1e-5, 10, 1.0)), []
    with pytest.raises(ValueError, match="nowhere"):
        run.run(Context(stages.append))
    row = run.failed(Failure(stages[-1], "killed", 3600.0, timed_out=True))
    assert (row["status"], row["time"], stages[-1].shared) == ("crashed", None, True)


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"methods": ["aal-lz"]}, ValueError, "Did you mean 'aal-ls'"),
        ({"methods": []}, ValueError, "no methods"),
        ({"options": {"papr": True}}, ValueError, "papr"),
        ({"problems": "hss"}, ValueError, "Did you mean 'hs'"),
        ({"problems": "cutes:HS71"}, ValueError, "Did you mean 'cutest'"),
        ({"problems": ["cutest:HS71", "cutest:HS711"]}, ValueError, "HS711"),
        ({"problems": []}, ValueError, "no problems"),
        ({"problems": [3]}, TypeError, "got 3"),
        ({"problems": nearest_point(on_call=threading.Lock().locked)}, TypeError, "be sent"),
        ({"jobs": 0}, ValueError, "jobs must be positive"),
        ({"tol": float("nan")}, ValueError, "tol must be positive"),
        ({"time_limit": "5"}, TypeError, "time_limit must be a number"),
        ({"max_iter": 2.5}, TypeError, "max_iter must be an integer"),
    ],
)
def test_bad_input_is_refused_before_the_folder_is_made(tmp_path, arguments, error, message):
    with pytest.raises(error, match=message):
        adaptal.compare(**{"problems": "cutest:HS71"} | arguments, out=tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_repeats_are_dropped_and_namesakes_numbered():
    first, second = nearest_point(), nearest_point()
    labels = [s.label for s in gather_sources([first, "cutest:HS71", second, first, "hs"])]
    assert labels[:3] == ["problem", "cutest:HS71", "problem#2"]
    assert len(labels) == len(adaptal.problem_set("hs")) + 2
