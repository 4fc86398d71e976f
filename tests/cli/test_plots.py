import json

import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.image import imread

import adaptal
from adaptal._cli.main import main
from adaptal._cli.plots import _with_plain_ticks, draw_history

CHAIN = ["solve", "cops:chain?nh=10", "--method", "ipopt"]


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_a_model_with_a_drawing_gets_both_figures(tmp_path, capsys):
    assert main([*CHAIN, "--plot", "--out", "new/folder", "--json"]) == 0
    out, err = capsys.readouterr()
    assert "history" not in json.loads(out)
    for name in ("history", "solution"):
        png = tmp_path / "new/folder" / f"cops-chain-nh-10-ipopt-{name}.png"
        assert png.name in err
        assert imread(png).std() > 0
        assert png.with_suffix(".pdf").read_bytes().startswith(b"%PDF")


def test_any_other_problem_gets_its_history_even_if_not_solved(tmp_path, capsys):
    assert main(["solve", "--plot", "cutest:HS71", "--method", "slsqp", "--max-iter", "1"]) == 1
    assert [file.name for file in tmp_path.glob("*.png")] == ["cutest-hs71-slsqp-history.png"]
    assert "cutest-hs71-slsqp-history.png" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("flags", "message"),
    [(["--out", "a"], "needs --plot"), (["--plot", "--out", "taken"], "cannot write figures")],
)
def test_a_bad_folder_is_refused_before_the_solve(tmp_path, capsys, flags, message):
    (tmp_path / "taken").write_text("kept")
    assert main([*CHAIN, *flags]) == 2
    out, err = capsys.readouterr()
    assert (out, (tmp_path / "taken").read_text()) == ("", "kept")
    assert message in err


def test_the_curves_are_the_history():
    history = adaptal.solve(adaptal.load("cops:chain?nh=10"), "aal-ls", history=True).history
    figure = Figure()
    draw_history(figure, history)
    lines = {line.get_label(): line for axes in figure.axes for line in axes.lines}
    for label in ("objective", "violation", "stationarity", "penalty"):
        column = history["fun" if label == "objective" else label]
        np.testing.assert_array_equal(lines[label].get_data(), [history["nit"], column])


def test_logarithmic_ticks_need_no_mathematics():
    columns = {"nit": [0, 1], "fun": [-1e9, 1], "violation": [1, 1e-9], "penalty": [1, 0.5]}
    figure = Figure()
    draw_history(figure, {name: np.array(values) for name, values in columns.items()})
    _with_plain_ticks(figure).draw_without_rendering()
    assert [axes.get_yscale() for axes in figure.axes] == ["symlog", "log", "log"]
    ticks = [tick for axes in figure.axes for tick in axes.get_yticklabels(which="both")]
    assert "$" not in "".join(tick.get_text() for tick in ticks)


@pytest.mark.filterwarnings("error")
def test_residuals_without_a_logarithm_are_named():
    columns = {"nit": [0], "fun": [1.0], "violation": [0.0], "stationarity": [np.nan]}
    figure = Figure()
    draw_history(figure, {name: np.array(values) for name, values in columns.items()})
    figure.draw_without_rendering()
    labels = [text.get_text() for text in figure.axes[1].get_legend().texts]
    assert labels == ["violation: always 0", "stationarity: unknown"]
