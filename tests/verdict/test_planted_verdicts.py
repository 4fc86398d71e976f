"""The quick run of scripts/benchmark_verdicts.py. Claims are checked without our judge."""

import pytest

import adaptal
from scripts.planted import planted

SEEDS = range(60)
# Saddles under a large constant, valleys, drift along a set of solutions, and flattened rows.
HARDEST = (
    *(10175, 10375, 20816, 20935, 21054, 21831, 22434, 22661, 30448),
    *(31473, 40190, 40782, 41227, 50727, 50999, 60713, 61935),
    *(91746, 202549),
)


@pytest.mark.parametrize(("method", "least"), [("auto", 58), ("aal-tr", 54), ("algencan", 54)])
def test_no_verdict_is_false_and_nearly_every_run_has_one(method, least):
    truths = {}
    for problem in map(planted, SEEDS):
        result = adaptal.solve(problem.problem, method, max_iter=2000)
        truths[str(problem)] = problem.truth(result.status, result.x)
    assert [name for name, truth in truths.items() if truth is False] == []
    assert sum(map(bool, truths.values())) >= least


@pytest.mark.parametrize("seed", HARDEST)
@pytest.mark.parametrize("method", ["auto", "aal-tr", "algencan"])
def test_no_verdict_is_false_on_the_hardest_known(method, seed):
    problem = planted(seed)
    result = adaptal.solve(problem.problem, method, max_iter=2000)
    assert problem.truth(result.status, result.x) is not False


def test_the_judge_passes_each_planted_answer_and_no_wrong_point():
    tried = 0
    # In the last three only the start's distances from the bounds show the scales.
    for problem in map(planted, [*SEEDS, 200032, 200122, 200626]):
        for label, x, y in problem.right_pairs()[:1]:
            assert max(adaptal.judge(problem.problem, x, y)) <= 1e-6, (str(problem), label)
        for label, x, y in problem.wrong_pairs():
            assert max(adaptal.judge(problem.problem, x, y)) > 1e-6, (str(problem), label)
            tried += 1
    assert tried > 500
