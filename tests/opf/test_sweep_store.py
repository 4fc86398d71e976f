import shutil
from pathlib import Path

import pytest

import adaptal
from adaptal import opf
from adaptal.opf import columns as col

STORED = Path(__file__).parents[1] / "release" / "0.1.0" / "sweep"


def test_a_sweep_does_not_open_as_a_comparison():
    with pytest.raises(ValueError, match="'sweep' study"):
        adaptal.Study.open(STORED)


def test_resuming_gives_the_same_rows_and_notices_changes(tmp_path):
    case = opf.read_case("case14")
    scenarios = opf.load_scaling([0.9, 1.1]) | opf.line_outages(case, [3])

    def run(case=case, scenarios=scenarios, **settings):
        sweep = opf.sweep(case, scenarios, out=tmp_path, progress=False, **settings)
        return [row | {"time": None} for row in sweep.rows]

    rows = run(jobs=2)
    assert [row["start"] for row in rows] == ["warm"] * 3
    file = tmp_path / "rows.jsonl"
    kept = "".join(file.read_text().splitlines(keepends=True)[:2])
    file.write_text(kept)
    assert "Unfinished: 2" in opf.Sweep.open(tmp_path).summary()
    assert run(jobs=1) == rows
    assert file.read_text().startswith(kept)

    other = case.copy()
    other.bus[3, col.PD] += 1e-9
    for change, cause in [
        ({"case": other}, "data of its case"),
        ({"scenarios": scenarios | {"load x0.9": lambda case: None}}, "load x0.9 change"),
        ({"scenarios": scenarios | opf.load_scaling([2])}, "lacks the scenarios load x2"),
        ({"form": "dc"}, "its form is polar"),
        ({"tol": 1e-3}, "its tol"),
    ]:
        with pytest.raises(ValueError, match=cause):
            run(**change)


@pytest.mark.parametrize(
    ("file", "field"), [("rows.jsonl", "cost"), ("study.json", "axis"), ("study.json", "buses")]
)
def test_a_damaged_folder_is_refused_by_name(tmp_path, file, field):
    path = shutil.copytree(STORED, tmp_path / "old") / file
    path.write_text(path.read_text().replace(f'"{field}"', '"other"'))
    with pytest.raises(ValueError, match=field):
        opf.Sweep.open(path.parent)
