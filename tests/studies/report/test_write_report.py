import csv
import re

import matplotlib
import pytest

from tests.studies.report.rows import row, stored, study


def write(folder, rows, problems, methods, **more):
    return stored(rows, problems, methods).report(folder, **more).read_text(encoding="utf-8")


def sections(page):
    """Whether each is unfolded."""
    return {name: bool(shown) for name, shown in re.findall(r'<details id="(.*?)"( open)?', page)}


def names(folder):
    return sorted(path.name for path in folder.iterdir())


def test_a_report_has_its_files_and_a_page_that_stands_alone(tmp_path):
    rows, problems, methods = study(a=[1, 2, None], b=[2, 1, 5])
    rows[0]["outer"] = 7
    page = write(tmp_path, rows, problems, methods, pairs=[("a", "b")])
    stems = ["factors-a-vs-b-iterations", "profile-all-iterations"]
    assert names(tmp_path / "figures") == [f"{s}.{kind}" for s in stems for kind in ("pdf", "png")]
    assert {"runs.csv", "pairwise.md", "penalties.tex"} < set(names(tmp_path / "tables"))
    assert set(re.findall(r'(?:src|href)="(#|.{15})', page)) == {"#", "data:image/png;"}
    assert re.findall(r'href="#(.*?)"', page) == list(sections(page))
    assert "<td>methods › a › max_iter</td><td>100</td>" in page
    opening = page[page.index("<body>") : page.index("<nav>")]
    assert "a solved 2 of 3 problems and b 3: no clear difference (p = 1)." in opening
    assert opening.count("<img") == 1 and "factors-a-vs-b-iterations" in opening
    pdf = (tmp_path / "figures" / "profile-all-iterations.pdf").read_bytes()
    assert b"/FontFile2" in pdf and b"/Type3" not in pdf
    with (tmp_path / "tables" / "runs.csv").open() as file:
        assert [line["outer"] for line in csv.DictReader(file)] == ["7", "", "", "", "", ""]


def test_sections_that_say_nothing_are_left_out_but_keep_their_files(tmp_path):
    rows, problems, methods = study(a=[2], b=[2])
    silent = {"disagreements", "objectives", "own-verdicts", "best-objectives", "stop-reasons"}
    shown = sections(write(tmp_path, rows, problems, methods))
    assert [name for name in shown if shown[name]] == ["pairwise"] and "runs" in shown
    assert not silent & shown.keys()
    assert {f"{name}.csv" for name in silent} < set(names(tmp_path / "tables"))
    rows[0] |= {"status": "stalled", "fun": 5.0, "stop_reason": "huge-penalty"}
    assert silent < sections(write(tmp_path, rows, problems, methods)).keys()


@pytest.mark.filterwarnings("error")
def test_odd_names_are_only_text(tmp_path):
    name = '"><b>$\\bad{$ caf\udce9 電\x07\n'
    rows = [row(name, name, 5, message=name), row(name, "_b", fun=9.0)]
    page = write(tmp_path, rows, [name], [name, "_b"])
    assert "<b>" not in page and r"&lt;b&gt;$\bad{$ caf\xe9 電\x07" in page
    assert r"caf\xe9 電\x07" in stored(rows, [name], [name, "_b"]).summary()


def test_a_new_report_removes_the_earlier_one_and_nothing_else(tmp_path):
    write(tmp_path, *study(a=[1], b=[2]))
    (tmp_path / "figures" / "profile-mine.pdf").touch()
    write(tmp_path, *study(a=[None]))
    assert names(tmp_path / "figures") == ["profile-mine.pdf"]
    assert "pairwise.csv" not in names(tmp_path / "tables")


@pytest.mark.parametrize(
    ("iterations", "figures", "phrase"),
    [
        ({"a": [0]}, 0, "a solved 1 of 1 problem."),
        ({"a": [None], "b": [None]}, 0, "No run solved its problem"),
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
