import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from adaptal._studies.report.factors import objectives_differ, outperforming_factors
from adaptal._studies.report.profiles import performance_profile
from adaptal._studies.report.runs import ITERATIONS, MEASURES, Runs
from adaptal._studies.report.tallies import cost_tally
from tests.studies.report.rows import row, study

TIME = MEASURES[-1]
counts = st.none() | st.integers(0, 50)
tables = st.lists(st.tuples(counts, counts, counts), min_size=1, max_size=12).map(
    lambda lines: dict(zip("abc", zip(*lines, strict=True), strict=True))
)


def profile(**iterations):
    return performance_profile(Runs(*study(**iterations)), list(iterations), ITERATIONS)


def factors(pair="ab", **iterations):
    return outperforming_factors(Runs(*study(**iterations)), tuple(pair), ITERATIONS)


def test_profile_by_hand():
    result = profile(a=[10, 40, None, 0, None], b=[20, 10, 7, 3, None])
    assert result.problems == ["p0", "p1", "p2", "p3"]
    assert result.ratios == {"a": [1, 1, 4, math.inf], "b": [1, 1, 2, 3]}
    assert [result.fraction("a", within) for within in (1, 3.9, 4, 1e9)] == [0.5, 0.5, 0.75, 0.75]
    assert (result.failures("a"), result.failures("b")) == (1, 0)


def test_a_missing_run_is_no_failure():
    result = profile(a=[10, 10], b=[20, "-"], c=["-", "-"])
    assert result.ratios == {"a": [1], "b": [2]}


def test_a_method_that_always_fails_stays_in_the_profile():
    assert profile(a=[10], b=[None]).ratios == {"a": [1], "b": [math.inf]}


def test_an_unreported_measure_is_no_failure():
    rows = [row("p", "a", time=2.0), row("p", "b", time=1.0), row("p", "peer")]
    rows += [row("q", "a", time=math.nan), row("q", "b", time=1.0), row("q", "peer", None)]
    runs = Runs(rows, ["p", "q"], ["a", "b", "peer"])
    assert performance_profile(runs, runs.methods, TIME).ratios == {"a": [2], "b": [1]}


def test_a_family_is_measured_against_its_own_best_on_the_study_s_problems():
    runs = Runs(*study(a=[10, None], b=[20, None], c=[1, 1]))
    result = performance_profile(runs, ["a", "b"], ITERATIONS)
    assert result.ratios == {"a": [1, math.inf], "b": [2, math.inf]}


def test_factors_and_tally_by_hand():
    result = factors(a=[10, 20, 5, 3, None, None, 0, 4], b=[80, 10, 5, None, 3, None, 0, "-"])
    expected = [3, -1, 0, math.inf, -math.inf, math.nan, 0]
    assert [factor.value for factor in result] == pytest.approx(expected, nan_ok=True)
    score = cost_tally(result, ITERATIONS)
    assert (score.wins, score.ties, score.losses) == (1, 2, 1)
    assert score.ratio == pytest.approx((1 / 8 * 2) ** (1 / 4))


def test_close_times_tie():
    rows = [row("p", "a", time=1.0), row("p", "b", time=1.05)]
    rows += [row("q", "a", time=1.0), row("q", "b", time=1.2)]
    score = cost_tally(outperforming_factors(Runs(rows, "pq", "ab"), ("a", "b"), TIME), TIME)
    assert (score.wins, score.ties, score.losses) == (1, 1, 0)


@pytest.mark.parametrize(
    ("first", "second", "differ"),
    [
        ({"fun": 1.0}, {"fun": 1.01}, True),
        ({"fun": 1e6}, {"fun": 1e6 + 100}, False),
        ({"fun": 1e-9}, {"fun": 1e-5}, False),
        ({"fun": 1.0}, {"fun": 1.01, "tol": 1e-2}, False),
        ({"fun": 1.0}, {"fun": 5.0, "solved": False}, False),
        ({"fun": None}, {"fun": 5.0}, False),
    ],
)
def test_different_objectives(first, second, differ):
    assert objectives_differ(row("p", "a", **first), row("p", "b", **second)) == differ


@given(tables)
def test_profiles_start_at_the_wins_and_end_at_the_successes(table):
    result = profile(**table)
    lines = [line for line in zip(*table.values(), strict=True) if line != (None,) * 3]
    assert len(result.problems) == len(lines)
    for index, method in enumerate(table if lines else []):
        solved = [line for line in lines if line[index] is not None]
        wins = [
            line
            for line in solved
            if all(other is None or line[index] <= max(other, 1) for other in line)
        ]
        assert result.fraction(method, 1) == len(wins) / len(lines)
        assert result.fraction(method, 50) == len(solved) / len(lines)


@given(tables, st.randoms())
def test_the_order_of_the_rows_does_not_matter(table, random):
    rows, problems, methods = study(**table)
    random.shuffle(rows)
    shuffled = performance_profile(Runs(rows, problems, methods), methods, ITERATIONS)
    assert shuffled == profile(**table)


@given(tables)
def test_factors_are_antisymmetric_and_add_up(table):
    ab, ba, bc, ac = ([f.value for f in factors(p, **table)] for p in ("ab", "ba", "bc", "ac"))
    assert ab == pytest.approx([-value for value in ba], nan_ok=True)
    for first, second, total in zip(ab, bc, ac, strict=True):
        if math.isfinite(first + second):
            assert first + second == pytest.approx(total)
