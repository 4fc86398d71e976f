"""The study folders of every recorded release open whole, report and resume."""

import json
import shutil
import sys
from pathlib import Path

import pytest

import adaptal
from adaptal import opf
from adaptal._studies.definition import as_recorded
from tests.release.folders import FIRST_RELEASE, OPEN, lines_of, resume
from tests.release.surface import command

FOLDERS = sorted(path.parent for path in Path(__file__).parent.glob("*/*/study.json"))
pytestmark = pytest.mark.filterwarnings("ignore:resuming .* with other software")


@pytest.fixture(params=FOLDERS, ids=lambda path: f"{path.parent.name}-{path.name}")
def folder(request, tmp_path):
    return shutil.copytree(request.param, tmp_path / request.param.name)


def header_of(folder):
    return json.loads((folder / "study.json").read_bytes())


def key(row):
    return row["scenario"] if "scenario" in row else (row["problem"], row["method"])


def by_key(lines):
    return {key(row): row for row in map(json.loads, lines)}


def assert_holds(study, lines):
    rows = [study.base, *study.rows] if isinstance(study, opf.Sweep) else study.rows
    stored = by_key(lines)
    assert len(rows) == len(lines) and {key(row) for row in rows} == stored.keys()
    for row in rows:
        assert stored[key(row)].items() <= row.items()


def test_the_first_release_is_recorded():
    assert {FIRST_RELEASE / kind for kind in OPEN} <= set(FOLDERS)


def test_every_row_and_field_comes_back(folder):
    lines, definition = lines_of(folder), header_of(folder)["definition"]
    study = OPEN[folder.name](folder)
    assert_holds(study, lines)
    if folder.name == "comparison":
        assert study.problems == definition["problems"]
        assert study.methods == list(definition["methods"])
    else:
        assert list(study.table["scenario"]) == list(definition["scenarios"])
        for label, prices in zip(definition["scenarios"], study.matrix("price"), strict=True):
            stored = by_key(lines)[label]["price"] or [None] * prices.size
            expected = [float("nan") if price is None else price for price in stored]
            assert prices == pytest.approx(expected, nan_ok=True)


@pytest.mark.parametrize("by", ["python", "command"])
def test_the_report(folder, by, monkeypatch):
    lines, header = lines_of(folder), header_of(folder)
    page = folder / "report" / "report.html"
    # Rendering is slow, so only the command does it, and for one pair.
    if by == "python":
        monkeypatch.setattr(
            "matplotlib.figure.Figure.savefig", lambda _, to, **__: Path(to).touch()
        )
        study = OPEN[folder.name](folder)
        summary = study.summary()
        assert study.report() == page
    else:
        pair = ["--pair", "aal-tr?paper=true,ipopt"] if folder.name == "comparison" else []
        status, summary = command("report", folder, *pair)
        assert status == 0 and str(page) in summary
    text = page.read_text(encoding="utf-8")
    for label in header["definition"]["scenarios" if folder.name == "sweep" else "methods"]:
        assert label in summary and label in text
    assert "unfinished" not in summary.lower()
    assert any(page.parent.rglob("*.png")) and any(page.parent.rglob("*.csv"))
    assert (lines_of(folder), header_of(folder)) == (lines, header)


def test_resuming_makes_only_the_missing_runs(folder):
    lines, header = lines_of(folder), header_of(folder)
    # Every third row takes in each problem, each method, and a sweep's base case.
    removed = by_key(lines[::3])
    kept = [line for k, line in enumerate(lines) if k % 3]
    (folder / "rows.jsonl").write_bytes(b"".join(kept))

    study = resume(folder)

    after, versions = lines_of(folder), header_of(folder)["versions"]
    assert after[: len(kept)] == kept and len(after) == len(lines)
    assert_holds(study, after)
    assert header_of(folder)["definition"] == header["definition"]
    assert versions[0] == header["versions"][0]
    made = by_key(after[len(kept) :])
    assert made.keys() == removed.keys()
    solved, value = ("success", "cost") if folder.name == "sweep" else ("solved", "fun")
    for run, old in removed.items():
        new = made[run]
        assert old.keys() <= new.keys() and new["status"] != "crashed"
        assert versions[new["versions"]]["adaptal"] == adaptal.__version__
        if old[solved]:
            assert new[solved] and new[value] == pytest.approx(old[value], rel=1e-4)


def test_a_study_goes_on_under_the_defaults_that_it_recorded(tmp_path, monkeypatch):
    folder, seen = shutil.copytree(FIRST_RELEASE / "comparison", tmp_path / "comparison"), {}

    def spy(solver, stored):
        seen[solver.label] = (former := as_recorded(solver, stored)).options
        return former

    monkeypatch.setattr(sys.modules["adaptal._studies.compare"], "as_recorded", spy)
    resume(folder)
    assert seen["aal-ls"] == {"initial_penalty": 1, "steering_cut": 0.7}
    assert seen["lancelot"] == {"initial_penalty": 0.1}
    assert seen["aal-tr?paper=true"]["preconditioner"] == "none"
    assert seen["auto"] == {}


def test_resuming_a_complete_study_makes_no_run(folder):
    lines = lines_of(folder)
    assert_holds(resume(folder), lines)
    assert lines_of(folder) == lines
