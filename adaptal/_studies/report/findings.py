"""What a study found, in plain sentences."""

from collections.abc import Iterator

from ..._methods.registry import methods
from .families import Pair
from .judges import mixed_judges_notice
from .labels import counted
from .outcome_tables import disputed_runs
from .pair_tables import different_objectives
from .runs import ITERATIONS, TIME, Runs
from .tallies import UNCLEAR, CostTally, SolvedTally, cost_tallies, ratio_text, solved_tally

_MOST_PAIRS_NAMED = 3


def notices(runs: Runs) -> list[str]:
    """Why the figures may mislead."""
    unfinished = (
        f"The study is unfinished: {runs.missing} of {runs.missing + len(runs.rows)} runs are "
        "missing. They do not count as failures."
    )
    return list(filter(None, [unfinished if runs.missing else "", mixed_judges_notice(runs.rows)]))


def main_finding(runs: Runs) -> str:
    """About the first pair, which was not chosen for its result."""
    if not runs.rows:
        return "No run has finished."
    if not runs.solvable:
        tried = len({row["problem"] for row in runs.rows})
        return f"No run solved its problem: {counted(tried, 'problem')} tried."
    if not runs.pairs:
        return " ".join(_alone(runs, method) for method in runs.methods)
    pair = runs.pairs[0]
    solved = solved_tally(runs, pair)
    if not solved.problems:
        return f"{pair[0]} and {pair[1]} have not yet finished the same problem."
    tallies = cost_tallies(runs, pair)
    known = [tallies[each] for each in (ITERATIONS, TIME) if tallies[each].problems]
    costs = [_first_cost(pair, tally) for tally in known[:1]] + [
        _second_cost(pair, tally, known[0]) for tally in known[1:]
    ]
    counts = _solved(pair, solved)
    return " ".join([counts, *costs] if solved.clear else [*costs, counts])


def other_pairs(runs: Runs) -> str:
    """Empty without any that has a result."""
    by_verdict: dict[str, list[Pair]] = {}
    for pair in runs.pairs[1:]:
        solved, cost = solved_tally(runs, pair), cost_tallies(runs, pair)[ITERATIONS]
        if cost.problems:
            phrase = f"{cost.verdict} {'in ' * (not cost.clear)}iterations"
            by_verdict.setdefault(phrase, []).append(pair)
        if solved.clear:
            by_verdict.setdefault(f"{solved.verdict} problems solved", []).append(pair)
    parts = [f"{verdict} for {_listed(pairs)}" for verdict, pairs in by_verdict.items()]
    return f"Among the other pairs: {'; '.join(parts)}." if parts else ""


def who_is_who(runs: Runs) -> str:
    """The first pair, for a reader who does not know the names."""
    described = methods()
    known = [name for pair in runs.pairs[:1] for name in pair if name in described]
    return " ".join(f"{name} is {described[name].removeprefix('peer: ')}." for name in known)


def caveats(runs: Runs) -> Iterator[str]:
    if disputed := disputed_runs(runs):
        yield f"The method and the judge disagree on {counted(len(disputed), 'run')}."
    if (objectives := different_objectives(runs)) and objectives.rows:
        yield f"In {counted(len(objectives.rows), 'pair')} of solved runs, the objectives differ."


def _alone(runs: Runs, method: str) -> str:
    rows = runs.of(method, runs.problems)
    return (
        f"{method} solved {sum(row['solved'] for row in rows)} of {counted(len(rows), 'problem')}."
    )


def _solved(pair: Pair, tally: SolvedTally) -> str:
    (method, baseline), problems = pair, counted(tally.problems, "problem")
    if not (tally.wins or tally.losses):
        if tally.ties == tally.problems:
            return f"Both solved {'every problem' if tally.ties > 1 else 'it'}."
        if not tally.ties:
            return f"Neither {method} nor {baseline} solved any of the {problems}."
        return f"Both solved the same {tally.ties} of {problems}."
    p = "p < 0.001" if tally.p < 0.001 else f"p = {tally.p:.2g}"
    return (
        f"{method} solved {tally.ties + tally.wins} of {problems} and {baseline} "
        f"{tally.ties + tally.losses}: {'a clear difference' if tally.clear else UNCLEAR} ({p})."
    )


def _first_cost(pair: Pair, tally: CostTally) -> str:
    (method, baseline), label = pair, tally.measure.label
    where = f"on the {counted(tally.problems, 'problem')} that both solved"
    if tally.clear:
        return f"{method} took {tally.verdict} {label} than {baseline}: {_ratio(tally)} {where}."
    doubt = ", too few to tell" * (tally.interval is None)
    return (
        f"There is {UNCLEAR} in {label} between {method} and {baseline}: "
        f"{_ratio(tally)} {where}{doubt}."
    )


def _second_cost(pair: Pair, tally: CostTally, first: CostTally) -> str:
    subject = "It" if first.clear else pair[0]
    opening = f"{subject} took {tally.verdict}" if tally.clear else f"There is {UNCLEAR} in"
    return f"{opening} {tally.measure.label}: {_ratio(tally)}."


def _ratio(tally: CostTally) -> str:
    assert tally.ratio is not None
    ends = " to ".join(map(ratio_text, tally.interval or ()))
    return f"a ratio of {ratio_text(tally.ratio)}" + f" (95% interval {ends})" * bool(ends)


def _listed(pairs: list[Pair]) -> str:
    if len(pairs) > _MOST_PAIRS_NAMED:
        return f"{len(pairs)} pairs"
    by_baseline: dict[str, list[str]] = {}
    for method, baseline in pairs:
        by_baseline.setdefault(baseline, []).append(method)
    return ", and for ".join(f"{' and '.join(own)} against {b}" for b, own in by_baseline.items())
