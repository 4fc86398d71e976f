import json

import pytest

from adaptal import opf
from tests.release.surface import command


def test_pf_prints_json_and_draws(tmp_path):
    status, text = command("pf", "case118", "--q-limits", "--json", "--plot", "--out", tmp_path)
    assert status == 0 and json.loads(text)["losses"] == pytest.approx(132.480749)
    assert (tmp_path / "case118-voltages.png").exists()


@pytest.mark.parametrize(
    ("flags", "field", "value"),
    [(["--loadability"], "factor", 1.03418), (["--shed", 0], "shed", 189.2), ([], "cost", 576.89)],
)
def test_the_goals_of_opf(flags, field, value):
    status, text = command("opf", "case30", *flags)
    (line,) = (line for line in text.splitlines() if line.startswith(field))
    assert status == 0 and float(line.split()[1]) == pytest.approx(value, rel=1e-3)


def test_least_losses_are_below_those_of_the_cheapest_dispatch():
    cheap, thrifty = (
        command("opf", "case30", "--json", "--objective", o) for o in ("cost", "losses")
    )
    assert json.loads(thrifty[1])["losses"] < 0.8 * json.loads(cheap[1])["losses"]


def test_sweep_joins_its_scenarios_and_resumes(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("matplotlib.figure.Figure.savefig", lambda _, to, **__: to.touch())
    (tmp_path / "day.csv").write_text("time;MW\n06:00;200,5\n18:00;900\n")
    flags = "--outages", "--load", "0.8:1:0.1", "--profile", "day.csv", "--form", "dc", "--jobs", 1
    status, text = command("sweep", "case14", *flags)
    assert status == 0 and "900 MW of load exceeds 772.4 MW of PMAX" in text
    assert command("sweep", "case14", *flags) == (0, text)
    (folder,) = tmp_path.glob("adaptal-sweep-*")
    sweep = opf.Sweep.open(folder)
    assert len(sweep.rows) == 20 + 3 + 2 and (folder / "report" / "report.html").exists()
    assert sweep["period 06:00"]["load"] == pytest.approx(200.5)
    assert sweep["load x0.9"]["load"] == pytest.approx(0.9 * 259)


def test_periods_and_secure_write_their_files(tmp_path):
    (profile := tmp_path / "day.csv").write_text("MW\n200\n259\n")
    flags = (
        "--profile",
        profile,
        "--ramp",
        40,
        "--storage",
        "3,10,20,0,0.9",
        "--out",
        tmp_path / "day",
    )
    status, text = command("periods", "case14", *flags, "--json")
    expected = opf.solve_periods("case14", [200, 259], 1, 40, [opf.Storage(3, 10, 20, 0, 0.9)])
    assert status == 0 and json.loads(text)["cost"] == pytest.approx(expected.cost)
    status, text = command(
        "secure", "case39", "--form", "dc", "--shed", 900, "--out", tmp_path / "n-1"
    )
    assert status == 0 and "Security costs" in text
    for folder, files in {"day": ("storage", "schedule"), "n-1": ("scenarios", "security")}.items():
        names = "result.json", "report.html", f"tables/{files[0]}.csv", f"figures/{files[1]}.png"
        assert all((tmp_path / folder / name).exists() for name in names)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("sweep case14", "say what to sweep"),
        ("sweep case14 --load 1:2", "expected A:B:STEP"),
        ("sweep case14 --load 1:2:0", "expected A:B:STEP"),
        ("sweep case14 --load 2:1:0.1", "must give from 1 to"),
        ("sweep case14 --profile missing.csv", "missing.csv"),
        ("opf case14 --loadability --shed 5", "cannot also --shed"),
        ("periods case14 --profile day.csv --storage 5,40", "expected BUS,MW,MWH,INITIAL"),
        ("periods case14 --profile day.csv --storage 5,40,100,101", "above its capacity"),
        ("secure case14 --branches 99", "there is no branch 99"),
        ("pf case14 --out figures", "needs --plot"),
    ],
)
def test_bad_input_is_named(words, cause, capsys):
    assert command(*words.split())[0] == 2 and cause in capsys.readouterr().err
