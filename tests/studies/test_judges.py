"""Rows record their judge, and a study whose rows come from several says so."""

import csv
import json
import shutil
from html import escape
from pathlib import Path

import pytest

from adaptal._studies.report.judges import mixed_judges_notice
from adaptal._verdict import JUDGE_VERSION
from tests.release.folders import FIRST_RELEASE, OPEN, lines_of, resume

pytestmark = pytest.mark.filterwarnings("ignore:resuming .* with other software")


@pytest.fixture(params=OPEN)
def folder(request, tmp_path, monkeypatch):
    monkeypatch.setattr("matplotlib.figure.Figure.savefig", lambda _, to, **__: Path(to).touch())
    return shutil.copytree(FIRST_RELEASE / request.param, tmp_path / request.param)


def test_resuming_old_rows_mixes_judges_and_says_so(folder):
    # A sweep's first line is its base case, which counts too.
    kept = lines_of(folder)[1:]
    (folder / "rows.jsonl").write_bytes(b"".join(kept))
    assert "Mixed judges" not in OPEN[folder.name](folder).summary()

    study = resume(folder)

    *old, new = lines_of(folder)
    assert old == kept and json.loads(new)["judge"] == JUDGE_VERSION
    assert sum("judge" not in row for row in study.rows) == len(kept)
    notice = study.summary().splitlines()[-1]
    assert f"{len(kept)} rows by judge 1, 1 row by judge {JUDGE_VERSION}" in notice
    assert f'lack "judge": {JUDGE_VERSION}' in notice and f'"judge": {JUDGE_VERSION}' in str(new)
    page = study.report()
    assert f'</h1>\n<p class="notice">{escape(notice)}</p>' in page.read_text(encoding="utf-8")
    if folder.name == "comparison":
        with (page.parent / "tables" / "runs.csv").open(encoding="utf-8") as file:
            judges = [int(row["judge"]) for row in csv.DictReader(file)]
        assert judges == [JUDGE_VERSION] + [1] * len(kept)


def test_an_unfinished_study_can_be_mixed_too(folder):
    first, second = map(json.loads, lines_of(folder)[:2])
    (folder / "rows.jsonl").write_text(
        f"{json.dumps(first)}\n{json.dumps(second | {'judge': 2})}\n"
    )
    summary = OPEN[folder.name](folder).summary()
    assert "Mixed judges" in summary and "unfinished" in summary.lower()


def test_rows_of_a_later_judge_ask_for_an_upgrade():
    notice = mixed_judges_notice([{}, {"judge": JUDGE_VERSION + 1}])
    assert "upgrade adaptal" in notice and f'lack "judge": {JUDGE_VERSION + 1}' in notice
