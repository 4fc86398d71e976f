import math
import os

import numpy as np
import pytest

import adaptal
from adaptal._cli.main import main
from adaptal._studies import repeat
from adaptal._studies.report import style
from adaptal._studies.report.explanation_plot import draw_explanation
from adaptal._studies.report.explanations import largest_factors
from adaptal._studies.report.factors import Factor
from adaptal._studies.runs import Entrant
from adaptal._studies.tasks import Context
from tests.release.folders import FIRST_RELEASE
from tests.studies.report.rows import row, stored, study

SPEC = "example:cubic"
MODEL = "ROWS\n N c\nCOLUMNS\n x c 1\nENDATA\n"


def logged(method, spec=SPEC, **options):
    solver = Entrant(method, options, 1e-5, 1000, math.inf)
    return repeat._logged_solve(adaptal.load(spec), solver)[1]


def test_the_largest_win_and_loss_are_measured_ones_if_there_are_any():
    def largest(*values):
        return largest_factors([Factor(f"p{k}", value, False) for k, value in enumerate(values)])

    assert largest(1, math.inf, 3, -2, -0.5, math.nan) == {"win": "p2", "loss": "p3"}
    assert largest(0, -math.inf) == {"loss": "p1"}
    assert largest(0, math.nan) == {}


def test_updates_are_marked_where_the_rule_made_them():
    asked = []

    def every_third(state):
        asked.append(len(asked) % 3 == 2)
        return state.y + 1e-3 if asked[-1] else None

    history = logged("bal-ls?paper=true", multiplier_rule=every_third)
    assert any(asked) and history[repeat.UPDATED].tolist() == [False, *asked]
    for method, updates in (("phr", True), ("penalty", False)):
        assert logged(method, "cutest:HS71")[repeat.UPDATED].any() == updates


def test_the_picture_is_the_history():
    history = {
        "nit": np.arange(4),
        "penalty": np.array([1, 1, 0.01, 0.01]),
        "violation": np.array([10, 1, 0.1, 0]),
        "stationarity": np.array([1, np.nan, 1e-3, 1e-6]),
        "steering_cuts": np.array([0, 0, 2, 0]),
        repeat.UPDATED: np.array([False, True, False, True]),
    }
    peer = {name: history[name][:2] for name in ("nit", "violation", "stationarity")}
    repeats = [repeat.Repeat(row("p", "_a"), history), repeat.Repeat(row("p", "peer"), peer)]
    with style.paper_style():
        figure = draw_explanation("p", repeats)
    penalty, violation, _ = (
        {line.get_label(): line.get_xydata().tolist() for line in axes.lines}
        for axes in figure.axes
    )
    assert penalty == {"_a": [[0, 0], [1, 0], [2, -2], [3, -2]], "steering cut": [[2, -2]]}
    assert violation["multiplier update"] == [[1, 0], [3, -16]]
    assert violation["peer"] == [[0, 1], [1, 0]]
    assert [text.get_text() for text in figure.legends[0].texts][:2] == ["_a", "peer"]


def rerun(recorded, options=None, seconds=60, **definition):
    """In this process, as a worker would."""
    methods = {recorded["method"]: {"tol": 1e-5, "max_iter": 1000, "options": options or {}}}
    definition = {"methods": methods, "time_limit": "inf"} | definition
    return repeat._Rerun(definition, recorded, 0, seconds).run(Context(print))["repeat"]


def test_a_repeat_has_the_study_s_settings_and_says_how_it_differs():
    options = {"initial_penalty": 30.0, "multiplier_bound": "inf"}
    result = adaptal.solve(adaptal.load(SPEC), "aal-ls", history=True, **options)
    recorded = row(SPEC, "aal-ls", result.nit, fun=result.fun)
    same = rerun(recorded, options)
    assert same.remark == "" and same.history["penalty"][0] == 30
    np.testing.assert_array_equal(same.history["violation"], result.history["violation"])
    assert f"optimal at iteration {result.nit}." in rerun(recorded | {"nit": 999}, options).remark
    assert "instead of 77" in rerun(recorded | {"fun": 77.0}, options).remark
    assert "stopped after 1e-09 s" in rerun(recorded, options, seconds=1e-9).remark


def test_a_lost_or_edited_file_is_not_solved_in_its_place(tmp_path):
    path = tmp_path / "a.mps"
    recorded, files = row(str(path), "aal-ls"), {str(path): "0123456789abcdef"}
    assert "cannot be loaded again" in rerun(recorded, files=files).remark
    path.write_text(MODEL)
    edited = rerun(recorded, files=files)
    assert "has been edited" in edited.remark and not edited.history


def test_the_wait_is_bounded():
    definition = stored([], [SPEC], ["aal-ls"], objects={})._header["definition"]
    with repeat.repeating(definition, [row(SPEC, "aal-ls")], each=1, in_all=0) as awaited:
        (late,) = awaited()
    assert "took more than 0 s" in late.remark and not late.history


def test_the_page_says_why_it_has_no_picture(tmp_path):
    page = stored(*study(a=[8, 8], b=[8, 2])).report(tmp_path).read_text(encoding="utf-8")
    assert "Largest win: p1. b solved it in 2 iterations. a solved it in 8 iterations." in page
    assert "given as a Python object" in page and "There is no loss." in page


def test_the_page_shows_the_runs_of_a_file_with_an_odd_name(tmp_path):
    path = tmp_path / os.fsdecode(b"caf\xe9.mps" if os.name == "posix" else b"cafe.mps")
    try:
        path.write_text(MODEL)
    except OSError:
        pytest.skip("this file system takes only UTF-8 names")
    methods = ["bal-ls", "aal-ls"]
    results = [adaptal.solve(adaptal.load(path), method) for method in methods]
    rows = [row(str(path), r.method, r.nit, fun=r.fun) for r in results]
    rows[0]["nit"] += 50
    page = stored(rows, [str(path)], methods, objects={}).report(tmp_path).read_text("utf-8")
    assert page.count("differs from the recorded run") == 2  # In the caption and the picture's alt.
    assert (tmp_path / "figures" / "largest-win.pdf").exists() and r"caf\xe9.mps" in page


def test_the_command_explains_a_folder_of_the_first_release(tmp_path, capsys):
    def explain(*words):
        folder = str(FIRST_RELEASE / "comparison")
        status = main(["report", folder, "--out", str(tmp_path), "--explain", *words])
        return status, "".join(capsys.readouterr())

    status, said = explain("EXAMPLE:cubic", "--pair", "aal-ls,ipopt")
    (png,) = tmp_path.rglob("*.png")
    assert status == 0 and png.name == "explain-example-cubic-aal-ls-vs-ipopt.png"
    assert str(png) in said and "multiplier update" in said and "ipopt solved it" in said
    for problem, cause in (("disc", "Python object"), ("example:cubik", "Did you mean")):
        status, said = explain(problem)
        assert status == 2 and cause in said
