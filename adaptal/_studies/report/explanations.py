"""Why a bar is as it is: the two runs behind it, made again with their iteration logs."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import numpy as np

from ..._core.names import unknown_name
from ..definition import Definition
from ..repeat import UPDATED, Repeat, repeating
from ..runs import hard_limit
from .explanation_plot import draw_explanation
from .factors import Factor, outperforming_factors
from .figures import Gallery, Picture
from .labels import counted, one_line, short_names, slug, unused
from .outcome_tables import failure_reason
from .runs import ITERATIONS, Runs, number
from .style import save_figures

# In seconds. A page is written after every study, so it waits far less than a user who has asked.
_PAGE_LIMITS = {"each": 5.0, "in_all": 30.0}
_LEAST_PATIENCE, _LOADING_AND_COMPILING = 60.0, 600.0

_REPEATED = "A study stores no iteration logs, so runs are repeated with its settings."


@contextmanager
def explaining_extremes(
    runs: Runs, definition: Definition
) -> Iterator[Callable[[], list[Gallery]]]:
    """The first pair's largest win and loss. The value waits for their repeats."""
    pair = runs.pairs[0] if runs.pairs else None
    extremes = largest_factors(outperforming_factors(runs, pair, ITERATIONS) if pair else [])
    rows = [row for each in runs.side_by_side(pair or (), extremes.values()) for row in each]

    def galleries() -> list[Gallery]:
        if not (pair and extremes):
            return []
        repeats, pictures, remarks = awaited(), [], []
        for kind, problem in extremes.items():
            own = [repeat for repeat in repeats if repeat.recorded["problem"] == problem]
            text = " ".join([f"Largest {kind}: {problem}.", *_account(own)])
            if any(repeat.history for repeat in own):
                draw = partial(draw_explanation, problem, own)
                pictures.append(Picture(f"largest-{kind}", text, draw))
            else:
                remarks.append(text)
        remarks += [f"There is no {kind}." for kind in ("win", "loss") if kind not in extremes]
        caption = (
            f"Of {pair[0]} against {pair[1]}, in iterations, on a problem that both solved if "
            f"there is one. {_REPEATED} For any problem, and with more time for it, run: "
            "adaptal report DIR --explain PROBLEM"
        )
        return [Gallery("Largest win and loss", caption, pictures, remarks, unfolded=True)]

    with repeating(definition, rows, **_PAGE_LIMITS) as awaited:
        yield galleries


def largest_factors(factors: Sequence[Factor]) -> dict[str, str]:
    """The problems of the largest "win" and "loss". A failure has no size, so it comes last."""
    found = {}
    for kind, sign in (("win", 1), ("loss", -1)):
        sizes = {each.problem: sign * each.value for each in factors if sign * each.value > 0}
        if finite := {problem: size for problem, size in sizes.items() if size < math.inf} or sizes:
            found[kind] = max(finite, key=finite.__getitem__)
    return found


def write_explanations(runs: Runs, definition: Definition, name: str, folder: Path) -> str:
    """Draw the problem's runs for each pair, and return an account of them with the files."""
    problem = _problem_called(name, runs.problems)
    groups: Sequence[Sequence[str]] = runs.pairs or [[method] for method in runs.methods]
    methods = dict.fromkeys(method for group in groups for method in group)
    rows = [row for method in methods for row in runs.of(method, [problem])]
    if not rows:
        raise ValueError(f"the study has not yet run these methods on {problem!r}")
    each = max(_LEAST_PATIENCE, *(3 * (number(row, "time") or 0) for row in rows))
    in_all = _LOADING_AND_COMPILING + len(rows) * hard_limit(each)
    with repeating(definition, rows, each=each, in_all=in_all) as awaited:
        repeats = {repeat.recorded["method"]: repeat for repeat in awaited()}
    if not any(repeat.history for repeat in repeats.values()):
        reasons = " ".join(dict.fromkeys(repeat.remark for repeat in repeats.values()))
        raise ValueError(one_line(f"cannot explain {problem}. {_REPEATED} {reasons}"))

    taken: set[str] = set()
    # Those of the other problems too, so that no problem's figure replaces another's.
    stems = {other: unused(slug(other), taken) for other in runs.problems}
    drawings = {}
    for group in groups:
        own = [repeats[method] for method in group if method in repeats]
        if any(repeat.history for repeat in own):
            stem = unused(f"explain-{stems[problem]}-{'-vs-'.join(map(slug, group))}", taken)
            drawings[stem] = partial(draw_explanation, problem, own)
    files = save_figures(((stem, draw()) for stem, draw in drawings.items()), folder / "figures")
    lines = [problem, _REPEATED, "", *_account(list(repeats.values())), ""]
    return "\n".join([*map(one_line, lines), *(f"Figure: {file}" for file in files)])


def _problem_called(name: str, problems: Sequence[str]) -> str:
    """By its label, or as a bar or a table shows it, in any case."""
    if name in problems:
        return name
    for label, short in zip(problems, short_names(problems), strict=True):
        if one_line(name).lower() in (one_line(label).lower(), one_line(short).lower()):
            return label
    raise unknown_name("problem in this study", name, problems)


def _account(repeats: Sequence[Repeat]) -> list[str]:
    """A line for each run. A remark that holds for all is made once."""
    remarks = {repeat.remark for repeat in repeats}
    if len(remarks) == 1:
        return [*map(_story, repeats), *filter(None, remarks)]
    return [f"{_story(repeat)} {repeat.remark}".strip() for repeat in repeats]


def _story(repeat: Repeat) -> str:
    row, history = repeat.recorded, repeat.history
    ending = "solved it" if row["solved"] else f"failed ({failure_reason(row)})"
    if row.get("nit") is not None:
        ending += f" in {counted(row['nit'], 'iteration')}"
    events = " and ".join(
        counted(int(np.nansum(history[column])), noun)
        for column, noun in (("steering_cuts", "steering cut"), (UPDATED, "multiplier update"))
        if column in history
    )
    link = "; the repeat has" if repeat.remark else ", with"
    story = f"{row['method']} {ending}" + f"{link} {events}" * bool(events) + "."
    last = [history[name][-1] for name in ("violation", "stationarity") if name in history]
    if row["solved"] and not repeat.remark and any(residual > row["tol"] for residual in last):
        story += " Its answer is an earlier point, or has other multipliers than its last."
    return story
