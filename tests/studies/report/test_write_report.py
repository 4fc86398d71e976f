import csv
import re

import matplotlib
import pytest

from adaptal._studies.report import write_report
from tests.studies.report.rows import row, study


def write(folder, rows, problems, methods, settings=None, **more):
    page = write_report(
        rows, folder, problems=problems, methods=methods, settings=settings or {}, **more
    )
    return page.read_text(encoding="utf-8")


def names(folder):
    return sorted(path.name for path in folder.iterdir())


def test_a_report_has_its_files_and_a_page_that_stands_alone(tmp_path):
    rows, problems, methods = study(a=[1, 2, None], b=[2, 1, 5])
    rows[0]["outer"] = 7
    page = write(tmp_path, rows, problems, methods, {"limits": {"time": 5}}, pairs=[("a", "b")])
    stems = ["factors-a-vs-b-iterations", "profile-all-iterations"]
    assert names(tmp_path / "figures") == [f"{s}.{kind}" for s in stems for kind in ("pdf", "png")]
    assert {"runs.csv", "pairwise.md", "penalties.tex"} < set(names(tmp_path / "tables"))
    assert re.findall(r'(?:src|href)="(.{15})', page) == ["data:image/png;"] * 2
    assert "<td>limits › time</td><td>5</td>" in page
    pdf = (tmp_path / "figures" / "profile-all-iterations.pdf").read_bytes()
    assert b"/FontFile2" in pdf and b"/Type3" not in pdf
    with (tmp_path / "tables" / "runs.csv").open() as file:
        assert [line["outer"] for line in csv.DictReader(file)] == ["7", "", "", "", "", ""]


def test_markup_in_names_is_only_text(tmp_path):
    name = '"><script>$\\bad{$'
    rows = [row(name, name, message=name), row(name, "b", fun=9.0)]
    page = write(tmp_path, rows, [name], [name, "b"], {name: [name]})
    assert "<script" not in page and "&lt;script&gt;" in page


def test_a_new_report_removes_the_earlier_one_and_nothing_else(tmp_path):
    write(tmp_path, *study(a=[1], b=[2]))
    (tmp_path / "figures" / "profile-mine.pdf").touch()
    write(tmp_path, *study(a=[None]))
    assert names(tmp_path / "figures") == ["profile-mine.pdf"]
    assert "pairwise.csv" not in names(tmp_path / "tables")


@pytest.mark.parametrize(
    ("iterations", "figures", "phrase"),
    [
        ({"a": [0]}, 1, "solved by some method: 1 of 1"),
        ({"a": [None], "b": [None]}, 0, "solved by some method: 0 of 1"),
        ({"a": ["-"], "b": ["-"]}, 0, "2 of 2 runs are missing"),
        ({"a": [3], "b": ["-"]}, 1, "No data: b."),
        ({"a": [3], "b": [None]}, 2, "Failures: a 0, b 1."),
    ],
)
def test_the_smallest_studies(tmp_path, iterations, figures, phrase):
    page = write(tmp_path / "new" / "folder", *study(**iterations))
    assert page.count("<img") == figures
    assert phrase in page


def test_the_user_s_matplotlib_settings_neither_matter_nor_change(tmp_path):
    write(tmp_path / "plain", *study(a=[1]))
    with matplotlib.rc_context({"axes.facecolor": "red", "savefig.dpi": 10, "text.usetex": True}):
        before = matplotlib.rcParams.copy()
        write(tmp_path / "custom", *study(a=[1]))
        assert dict.__eq__(matplotlib.rcParams, before)
    for name in names(tmp_path / "plain" / "figures"):
        plain, custom = (tmp_path / folder / "figures" / name for folder in ("plain", "custom"))
        assert plain.read_bytes() == custom.read_bytes()
