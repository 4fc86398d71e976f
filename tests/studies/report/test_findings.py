import numpy as np
import pytest
from scipy import stats

from adaptal._studies.report.findings import main_finding, other_pairs
from adaptal._studies.report.runs import ITERATIONS, Runs
from adaptal._studies.report.tallies import cost_tallies
from adaptal._studies.report.uncertainty import mcnemar, mean_interval
from tests.studies.report.rows import SIX, random_rows, stored, study


@pytest.mark.parametrize(("wins", "losses"), [(1, 0), (6, 0), (2, 9), (4, 4), (700, 800)])
def test_the_paired_test_is_the_exact_binomial_one(wins, losses):
    assert mcnemar(wins, losses) == pytest.approx(stats.binomtest(wins, wins + losses).pvalue)


@pytest.mark.parametrize("size", [8, 30, 300])
def test_the_interval_is_student_s_on_normal_data(size):
    generator = np.random.default_rng(size)
    base = generator.uniform(100, 1000, size)
    logs = generator.normal(-0.3, 0.5, size)
    runs = Runs(*study(base=base, new=base * np.exp(logs)))
    interval = cost_tallies(runs, ("new", "base"))[ITERATIONS].interval
    low, high = stats.ttest_1samp(logs, 0).confidence_interval()
    assert np.log(interval) == pytest.approx([low, high], abs=0.08 * (high - low))


def test_the_interval_depends_on_nothing_but_the_values():
    values = tuple(np.random.default_rng(1).normal(size=20))
    assert mean_interval(values) == mean_interval(values[::-1])


@pytest.mark.parametrize(
    ("base", "new", "phrases"),
    [
        ([8] * 6, [4] * 6, ["new took fewer iterations than base: a ratio of 0.50 (95% interval"]),
        ([4] * 6, [8] * 6, ["new took more iterations", "Both solved every problem."]),
        ([8] * 5, [4] * 5, ["no clear difference", "0.50 on the 5 problems", "too few to tell"]),
        ([8] * 9, [8] * 9, ["no clear difference", "1.00 (95% interval 1.00 to 1.00)"]),
        ([8] * 8, [2, 16] * 4, ["no clear difference in iterations", "a ratio of 0.71"]),
        ([1000] * 9, [999] * 9, ["no clear difference"]),
        ([None] * 5, [1] * 5, ["new solved 5 of 5 problems and base 0: no clear difference"]),
        ([None] * 6, [1] * 6, ["and base 0: a clear difference (p = 0.031)."]),
        ([1, None], [1, None], ["Both solved the same 1 of 2 problems."]),
        ([1, "-"], ["-", 1], ["have not yet finished the same problem"]),
    ],
)
def test_the_finding_claims_no_more_than_the_runs_show(base, new, phrases):
    finding = main_finding(Runs(*study(base=base, new=new)))
    assert all(phrase in finding for phrase in phrases), finding


def test_many_pairs_make_one_sentence():
    slow = {f"slow{k}": [9] * 6 for k in range(9)}
    runs = Runs(*study(base=[4] * 6, first=[4] * 6, quick=[1] * 6, lost=[None] * 6, **slow))
    assert other_pairs(runs) == (
        "Among the other pairs: fewer iterations for quick against base; "
        "fewer problems solved for lost against base; more iterations for 9 pairs."
    )


def test_the_summary_of_six_methods_fits_a_screen_with_the_command_s_three_lines():
    problems = [f"p{index}" for index in range(28)]
    rows = random_rows(problems, SIX)
    rows[0] |= {"solved": True, "status": "stalled"}
    lines = stored(rows, problems, SIX).summary().splitlines()
    assert len(lines) + 3 <= 24 and max(map(len, lines)) <= 80
    assert [line.split()[0] for line in lines if "/28 " in line + " "] == SIX
