import json

import pytest

from adaptal._studies.folder import read_header, read_rows
from adaptal._studies.store import new_header, open_store
from tests.release.folders import contents


def opened(folder, kind="toy", differences=()):
    return open_store(folder, new_header(kind, ["run"], {"size": 2}), lambda _: list(differences))


def runs(folder):
    return [row["run"] for row in read_rows(folder, ["run"])]


def edit_header(folder, **changes):
    (folder / "study.json").write_text(json.dumps(read_header(folder) | changes))


@pytest.fixture
def folder(tmp_path):
    folder = tmp_path / "new" / "étude 1"
    with opened(folder) as store:
        store.add({"run": "a", "message": "μ\u2028\n"})
        store.add({"run": "b"})
    return folder


def test_a_row_is_in_the_file_as_soon_as_it_is_added(folder):
    with opened(folder) as store:
        assert store.finished() == {("a",), ("b",)}
        store.add({"run": "c"})
        assert runs(folder) == ["a", "b", "c"]


@pytest.mark.parametrize(
    ("edit", "kept"),
    [
        (lambda text: text[:-5], ["a"]),
        (lambda text: text[:5], []),
        (lambda text: text[:-1], ["a", "b"]),
        (lambda text: text + b"\0" * 50, ["a", "b"]),
        (lambda text: b"\xef\xbb\xbf" + text.replace(b"\n", b"\r\n\r\n"), ["a", "b"]),
        (lambda text: text.replace(b"\n", b"\r"), ["a", "b"]),
    ],
    ids=["torn", "torn first row", "no last newline", "power cut", "saved on Windows", "CR"],
)
def test_whole_rows_survive_and_more_can_follow(folder, edit, kept):
    path = folder / "rows.jsonl"
    path.write_bytes(edit(path.read_bytes()))
    assert runs(folder) == kept
    with opened(folder) as store:
        store.add({"run": "c"})
    assert runs(folder) == [*kept, "c"]


@pytest.mark.parametrize("line", [b"{oops", b"[1]", b"{}"])
def test_damage_inside_the_file_is_named_and_left_alone(folder, line):
    path = folder / "rows.jsonl"
    path.write_bytes(path.read_bytes().replace(b"\n", b"\n" + line + b"\n", 1))
    before = contents(folder)
    with pytest.raises(ValueError, match="line 2 is not a row"), opened(folder):
        pass
    assert contents(folder) == before


@pytest.mark.parametrize(
    ("arguments", "message"),
    [({"differences": ["its size is 2"]}, "its size is 2"), ({"kind": "other"}, "a 'toy' study")],
)
def test_a_different_study_is_refused_and_left_alone(folder, arguments, message):
    before = contents(folder)
    with pytest.raises(ValueError, match=message), opened(folder, **arguments):
        pass
    assert contents(folder) == before


@pytest.mark.parametrize("name", ["thesis.tex", "rows.jsonl", "study.json"])
def test_a_folder_with_foreign_files_is_refused_and_left_alone(tmp_path, name):
    (tmp_path / name).write_text("{}")
    with pytest.raises(ValueError, match=name), opened(tmp_path):
        pass
    assert contents(tmp_path) == {name: b"{}"}


def test_a_second_writer_is_refused(folder):
    with opened(folder), pytest.raises(ValueError, match="another run"), opened(folder):
        pass


def test_a_newer_format_asks_for_an_upgrade(folder):
    edit_header(folder, format=2)
    with pytest.raises(ValueError, match=r"format 2.*Upgrade"):
        read_header(folder)


def test_rows_say_which_versions_made_them(folder):
    now = read_header(folder)["versions"][0]
    edit_header(folder, versions=[now | {"numpy": "1.0"}])
    with pytest.warns(UserWarning, match=r"numpy 1\.0 is now"), opened(folder) as store:
        store.add({"run": "c"})
    versions = read_header(folder)["versions"]
    used = [versions[row["versions"]]["numpy"] for row in read_rows(folder, ["run"])]
    assert used == ["1.0", "1.0", now["numpy"]]
