import json
import shutil
import subprocess
import sys

import pytest

import adaptal
from adaptal._cli.compare import default_folder
from adaptal._cli.main import main
from tests.release.folders import FIRST_RELEASE, FORMAT_1


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(line):
        try:
            status = main(line.split())
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run


def test_help_imports_nothing_heavy():
    line = [sys.executable, "-X", "importtime", "-m", "adaptal", "--help"]
    done = subprocess.run(line, capture_output=True, text=True, check=True)
    imported = {entry.rpartition("|")[2].strip() for entry in done.stderr.splitlines()}
    assert "compare" in done.stdout
    assert "adaptal._cli.main" in imported
    assert not imported & {"numpy", "scipy", "numba", "casadi", "matplotlib"}


@pytest.mark.parametrize("flag", ["-v", "--version"])
def test_version(command, flag):
    assert command(flag) == (0, f"adaptal {adaptal.__version__}\n", "")


def test_solve_prints_the_result(command):
    status, out, _ = command("solve cutest:HS71")
    assert status == 0
    assert "optimal" in out
    assert "17.01" in out


def test_json_is_one_strict_object_even_with_the_log(command):
    status, out, log = command("solve cutest:HS71 --method AAL-TR --json --verbose --tol 1e-7")
    result = json.loads(out, parse_constant=pytest.fail)
    assert (status, result["status"], result["success"]) == (0, "optimal", True)
    assert result["x"] == pytest.approx([1, 4.743, 3.82115, 1.37941], abs=1e-4)
    assert result["violation"] <= 1e-7
    assert log


def test_not_solved_is_status_1(command):
    status, out, _ = command("solve cutest:HS71 --max-iter 1 --option steering=true --json")
    assert (status, json.loads(out)["status"]) == (1, "iteration_limit")


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("solve", "SPEC"),
        ("slove cutest:HS71", "slove"),
        ("solve HS71", "collection:NAME"),
        ("solve cutest:HS711 --json", "HS711"),
        ("solve cutest:HS71 --method aal-lz", "'aal-ls'"),
        ("solve cutest:HS71 --option paper", "KEY=VALUE"),
        ("solve cutest:HS71 --option steering=perhaps", "perhaps"),
        ("solve cutest:HS71 --option paper=true --option paper=false", "twice"),
        ("solve cutest:HS71 --option verbose=true", "verbose"),
        ("solve cutest:HS71 --tol -1", "tol"),
        ("compare HS71", "cutest:HS71"),
        ("compare hss", "'hs'"),
        ("compare --jobs 0", "jobs"),
        ("compare --methods ,", "no methods"),
        ("opf", "CASE"),
        ("opf case99999 --json", "case99999"),
        ("opf case14 --form polr", "polar"),
        ("opf case14 --method aal-lz", "'aal-ls'"),
        ("opf case14 --save solved.txt", ".m"),
        ("opf case14 --save nowhere/solved.m", "nowhere"),
        ("report nowhere", "no such folder"),
        ("list method", "'methods'"),
    ],
)
def test_bad_input_is_one_line_and_status_2(command, tmp_path, line, cause):
    status, out, error = command(line)
    assert (status, out, error.count("\n")) == (2, "", 1)
    assert cause in error
    assert not any(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("what", "entries"),
    [
        ("", {"aal-ls", "hs"}),
        ("methods", {"aal-tr-safe"}),
        ("sets", {"hs"}),
        ("HS", {"cutest:HS71"}),
        ("cutest", {"cutest:CAMSHAPE"}),
    ],
)
def test_list(command, what, entries):
    status, out, _ = command(f"list {what}")
    assert status == 0
    assert entries <= set(out.split())


def test_compare_completes_resumes_and_refuses_another_study(command, tmp_path):
    line = "compare cutest:HS71 --methods aal-ls --max-iter 1 --jobs 1"
    status, out, _ = command(line)
    (folder,) = tmp_path.glob("adaptal-study-*")
    (page,) = folder.glob("report/*.html")
    assert status == 0
    assert str(page.relative_to(tmp_path)) in out
    rows = (folder / "rows.jsonl").read_text()
    assert json.loads(rows)["status"] == "iteration_limit"

    assert command(line)[0] == 0
    status, _, error = command(f"{line} --time-limit 9 --out {folder.name}")
    assert (status, error.count("\n")) == (2, 1)
    assert "its time_limit is 60.0, not 9.0" in error
    assert (folder / "rows.jsonl").read_text() == rows


def test_the_default_folder_follows_the_study():
    folder = default_folder(["hs"], ["aal-ls", "bal-ls"], {"tol": None})
    assert folder == default_folder(["hs"], ["BAL-LS", "aal-ls"], {"a_later_flag": None})
    assert folder != default_folder(["hs"], ["aal-ls"], {"tol": None})
    assert folder != default_folder(["hs"], ["aal-ls", "bal-ls"], {"tol": 1e-3})
    assert folder != default_folder(["cutest-small"], ["aal-ls", "bal-ls"], {"tol": None})


def test_report_takes_an_unfinished_study(command, tmp_path):
    rows = shutil.copytree(FORMAT_1, tmp_path / "old") / "rows.jsonl"
    rows.write_bytes(rows.read_bytes()[:-20])
    status, out, _ = command("report old --pair BAL-LS,aal-ls --out pages")
    assert status == 0
    assert "bal-ls" in out
    assert list(tmp_path.glob("pages/*.html"))


def test_opf_prints_and_writes_the_solution(command, tmp_path):
    status, out, _ = command("opf case14 --json --verbose --csv tables --save solved.m")
    result = json.loads(out, parse_constant=pytest.fail)
    assert (status, result["status"]) == (0, "optimal")
    assert result["fun"] == pytest.approx(8081.52, rel=1e-5)  # MATPOWER's
    assert len((tmp_path / "tables/buses.csv").read_text().splitlines()) == 15
    status, out, _ = command("opf solved.m --form dc --tables")
    assert status == 0
    assert "7642.5" in out
    assert "Branches" in out


def test_opf_saves_no_failed_solve(command, tmp_path):
    status, out, error = command("opf case14 --max-iter 1 --save solved.m")
    assert status == 1
    assert "no solution" in out
    assert "$/h" not in out
    assert "not written" in error
    assert not any(tmp_path.iterdir())


def test_report_takes_a_sweep(command, tmp_path):
    shutil.copytree(FIRST_RELEASE / "sweep", tmp_path / "old")
    status, out, _ = command("report old")
    assert status == 0
    assert "load x0.9" in out
    for name in ("cost-by-load-factor.png", "prices-by-scenario.pdf"):
        assert (tmp_path / "old/report/figures" / name).stat().st_size
    assert command("report old --pair a,b")[0] == 2
