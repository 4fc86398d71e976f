import gzip
import json
from pathlib import Path

import pytest

import adaptal
from adaptal._cli.main import main
from adaptal._studies.sources import gather_sources
from tests.readers.mps_files import FIXED, FREE, edited


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    folder = Path("run:1")
    (folder / "inner.mps").mkdir(parents=True)
    (folder / "b.mps").write_text(FREE)
    (folder / "a.QPS.gz").write_bytes(gzip.compress(FIXED.encode(), mtime=1))
    for ignored in ("notes.txt", "._b.mps", "inner.mps/c.mps"):
        (folder / ignored).write_text("no problem")
    return folder


def labels(problems):
    return [source.label for source in gather_sources(problems)]


def test_a_folder_is_a_set(folder, capsys):
    specs = [str(folder / "a.QPS.gz"), str(folder / "b.mps")]
    assert adaptal.problem_set(folder) == adaptal.problem_set("run:1/") == specs
    assert labels(folder) == labels("run:1") == labels(specs) == specs
    assert main(["list", "run:1"]) == 0
    assert capsys.readouterr().out.splitlines() == specs


def test_a_set_comes_before_a_folder_of_its_name(folder):
    folder.rename("opf-ieee")
    assert labels("opf-ieee")[0].startswith("opf:case14")
    assert labels("./opf-ieee") == labels(Path("opf-ieee")) == adaptal.problem_set("./opf-ieee")
    assert len(labels("./opf-ieee")) == 2


@pytest.mark.parametrize("expand", [adaptal.problem_set, gather_sources])
def test_empty_and_missing_folders(tmp_path, expand):
    with pytest.raises(ValueError, match=r"holds no problems.*\.mps"):
        expand(tmp_path)
    with pytest.raises(ValueError, match="there is no folder"):
        expand(f"{tmp_path}/absent")


def test_a_folder_is_not_one_problem(folder):
    with pytest.raises(ValueError, match="is a folder"):
        adaptal.load(folder)


@pytest.mark.parametrize("spec", ["grid.m", "grid.m?form=polar", "opf:grid.m", "opf:grid"])
def test_case_files_have_fingerprints(folder, spec):
    found = set()
    for text in ("one", "two"):
        Path("grid.m").write_text(text)
        found.add(gather_sources(spec)[0].fingerprint)
    assert len(found - {None}) == 2


def test_a_study_resumes_only_on_the_same_files(folder):
    def compare():
        return adaptal.compare(folder, "bal-ls", out="study", jobs=1, progress=False).rows

    rows = compare()
    assert [row["fun"] for row in rows] == pytest.approx([-3, -3], abs=1e-3)
    (folder / "a.QPS.gz").write_bytes(gzip.compress(FIXED.encode(), mtime=2))
    assert compare() == rows

    (folder / "b.mps").write_text(edited("eq 7", "eq 8"))
    with pytest.raises(ValueError, match=r"edited since it began: run:1.b\.mps"):
        compare()
    (folder / "a.QPS.gz").write_bytes(b"\x1f\x8b")
    with pytest.raises(ValueError, match=r"no longer be read: run:1.a\.QPS"):
        compare()

    header = json.loads(Path("study/study.json").read_text())
    del header["definition"]["files"]  # as the first release wrote it
    Path("study/study.json").write_text(json.dumps(header))
    assert compare() == rows
