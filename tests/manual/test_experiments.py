"""Each experiment runs in its quick mode."""

import runpy
import sys
from pathlib import Path

import pytest

import adaptal

FOLDER = Path(__file__).parents[2] / "scripts" / "experiments"
SCRIPTS = sorted(path for path in FOLDER.glob("*.py") if path.name != "experiment.py")
# Each study starts a worker, so of parts that differ only in their data, one will do.
PARTS = {
    "steering": ["cutest", "cutest-moved", "opf-exact-paper", "readings"],
    "steering_rules": ["opf-ieee"],
}


@pytest.mark.parametrize("script", SCRIPTS, ids=lambda path: path.stem)
def test_the_quick_mode_fills_its_studies_and_prints_tables(script, tmp_path, monkeypatch, capsys):
    monkeypatch.syspath_prepend(FOLDER)
    parts = ["--parts", *PARTS[script.stem]] if script.stem in PARTS else []
    monkeypatch.setattr(sys, "argv", [str(script), "--quick", "--out", str(tmp_path), *parts])
    runpy.run_path(str(script))
    studies = [adaptal.Study.open(folder) for folder in tmp_path.iterdir()]
    assert studies and capsys.readouterr().out.count("\n|--") >= len(studies)
    for study in studies:
        assert len(study.rows) == 2 * len(study.methods)
        assert all(row["status"] != "crashed" for row in study.rows)
