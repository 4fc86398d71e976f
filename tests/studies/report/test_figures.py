import math

import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_hex

from adaptal._studies.report import style
from adaptal._studies.report.factor_plot import draw_factors
from adaptal._studies.report.factors import Factor
from adaptal._studies.report.figures import study_galleries
from adaptal._studies.report.profile_plot import draw_profile
from adaptal._studies.report.profiles import performance_profile
from adaptal._studies.report.runs import ITERATIONS, MEASURES, Runs
from tests.studies.report.rows import SIX, random_rows, study


@pytest.fixture(autouse=True)
def styled():
    with style.paper_style():
        yield


def bars(collection):
    """Each bar's middle and height."""
    return [
        (round(path.vertices[:4, 0].mean()), path.vertices[1, 1]) for path in collection.get_paths()
    ]


def test_a_profile_steps_at_its_ratios_and_stops_at_16():
    runs = Runs(*study(a=[1, 4, 32, None], b=[1, 1, 1, 1]))
    (axes,) = draw_profile(performance_profile(runs, "ab", ITERATIONS), "ab").axes
    assert axes.lines[0].get_xydata().tolist() == [[0, 0.25], [2, 0.5], [4, 0.5]]
    assert axes.lines[0].get_drawstyle() == "steps-post"
    assert [label.get_text() for label in axes.get_xticklabels()] == ["1", "2", "4", "8", "16"]


def test_bars_are_cut_and_on_the_side_of_the_better_method():
    values = [5, -1, math.inf, -math.inf, math.nan]
    factors = [Factor(f"cops:p{index}", value, index == 1) for index, value in enumerate(values)]
    (axes,) = draw_factors(factors, ("new", "base"), ITERATIONS).axes
    solved, failed = axes.collections
    assert bars(solved) == [(1, 2), (2, -1)]
    assert bars(failed) == [(3, 2), (4, -2)]
    assert to_hex(failed.get_facecolor()[0]) == style.GREY.lower()
    marks = {line.get_label(): line.get_xydata().tolist() for line in axes.lines}
    assert (marks["objectives differ"], marks["both failed"]) == ([[2, -1]], [[5, 0]])
    above = {text.get_text(): text.get_position()[1] > 0 for text in axes.texts}
    assert above == {"new better": True, "base better": False}
    assert [label.get_text() for label in axes.get_xticklabels()] == ["p0", "p1", "p2", "p3", "p4"]


def test_hundreds_of_bars_are_sorted():
    factors = [Factor(f"p{index}", index % 3 - 1, False) for index in range(300)]
    (axes,) = draw_factors(factors, ("a", "b"), ITERATIONS).axes
    assert [height for _, height in bars(axes.collections[0])] == [1] * 100 + [0] * 100 + [-1] * 100


@pytest.mark.parametrize(
    ("size", "methods"),
    [
        (115, SIX),
        (28, [f"aal-ls?{'long_' * 20}name={index}" for index in range(2)]),
        (60, [f"algencan-scaled?option={index}" for index in range(20)]),
    ],
)
def test_nothing_is_cut_off_or_hidden_by_the_legend(size, methods):
    problems = [f"opf:pglib_opf_case{index}_ieee__api?form=polar" for index in range(size)]
    runs = Runs(random_rows(problems, methods), problems, methods)
    values = [math.inf, math.nan, *[1] * (size - 2)]
    factors = [Factor(problem, v, v == 1) for problem, v in zip(problems, values, strict=True)]
    for figure in (
        draw_profile(performance_profile(runs, methods, MEASURES[2]), methods),
        draw_factors(factors, methods[:2], MEASURES[2]),
    ):
        FigureCanvasAgg(figure)
        plot, legend = figure.axes[0].get_tightbbox(), figure.legends[0].get_window_extent()
        assert not plot.overlaps(legend)
        for box in (plot, legend):
            assert figure.bbox.contains(*box.min) and figure.bbox.contains(*box.max)


def test_a_label_keeps_its_letters_or_spells_them():
    assert style.shortened("Åland Łódź Жук e\u0301", 8, 9) == "Åland Łódź Жук é"
    assert style.shortened("caf\udce9\n電", 8, 9) == r"caf\xe9 \u96fb"


def test_twenty_methods_differ_without_colour():
    looks = [style.line_style(index) for index in range(20)]
    assert len({(look["linestyle"], look["marker"]) for look in looks}) == 20


def test_similar_names_get_different_files():
    runs = Runs(*study(**{"base": [1], "a?x=1e-3": [2], "a?x=1e+3": [3]}))
    names = [picture.name for gallery in study_galleries(runs) for picture in gallery.pictures]
    assert len(set(names)) == len(names) == 3
