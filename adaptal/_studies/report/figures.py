"""Which figures a report has, with their names and captions."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

from matplotlib.figure import Figure

from .factor_plot import LIMIT, MOST_NAMED_PROBLEMS, draw_factors
from .factors import outperforming_factors
from .families import profile_groups
from .labels import slug, unused
from .profile_plot import draw_profile
from .profiles import performance_profile
from .runs import MEASURES, Runs


@dataclass(frozen=True)
class Picture:
    name: str  # The stem of its files.
    caption: str
    draw: Callable[[], Figure]


@dataclass(frozen=True)
class Gallery:
    title: str
    caption: str
    pictures: list[Picture]
    remarks: Sequence[str] = ()  # What there is to say in place of a picture.
    unfolded: bool = False
    telling: bool = True  # If not, it gets its files, but no place on the page.


def study_galleries(runs: Runs) -> list[Gallery]:
    factors = Gallery(
        "Outperforming factors",
        "One bar for each problem, on the side of the better method: a height of 1 is half "
        f"the cost. Bars are cut at ±{LIMIT}. A grey bar means that the other method failed.",
        list(_bar_charts(runs)),
    )
    profiles = Gallery(
        "Performance profiles",
        "The fraction of the problems that a method solved within a multiple of the lowest "
        "cost in the figure. Higher is better: the left end shows speed, the right end "
        "reliability. Problems that no method of the study solved are left out, as are those "
        "with a missing run.",
        list(_profiles(runs)),
        telling=len(runs.methods) > 1,
    )
    return [gallery for gallery in (factors, profiles) if gallery.pictures]


def _profiles(runs: Runs) -> Iterator[Picture]:
    for group, methods in profile_groups(runs.methods).items():
        for measure in MEASURES:
            profile = performance_profile(runs, methods, measure)
            failures = {name: profile.failures(name) for name in profile.ratios}
            if all(count == len(profile.problems) for count in failures.values()):
                continue
            caption = f"{measure.label.capitalize()} of {group} methods."
            if any(failures.values()):
                caption += f" Failures: {', '.join(f'{m} {n}' for m, n in failures.items())}."
            if absent := [method for method in methods if method not in profile.ratios]:
                caption += f" No data: {', '.join(absent)}."
            draw = partial(draw_profile, profile, runs.methods)
            yield Picture(f"profile-{group}-{slug(measure.label)}", caption, draw)


def _bar_charts(runs: Runs) -> Iterator[Picture]:
    taken: set[str] = set()
    for method, baseline in runs.pairs:
        stem = unused(f"factors-{slug(method)}-vs-{slug(baseline)}", taken)
        for measure in MEASURES:
            factors = outperforming_factors(runs, (method, baseline), measure)
            if all(math.isnan(factor.value) for factor in factors):
                continue
            caption = f"Outperforming factors of {method} against {baseline}, in {measure.label}."
            if len(factors) > MOST_NAMED_PROBLEMS:
                caption += " Problems that neither method solved are left out."
            draw = partial(draw_factors, factors, (method, baseline), measure)
            yield Picture(f"{stem}-{slug(measure.label)}", caption, draw)
