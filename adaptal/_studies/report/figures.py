"""Which figures a report has, with their names and captions."""

import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

from matplotlib.figure import Figure

from .factor_plot import LIMIT, MOST_NAMED_PROBLEMS, draw_factors
from .factors import outperforming_factors
from .families import profile_groups
from .profile_plot import draw_profile
from .profiles import performance_profile
from .runs import MEASURES, Runs

_LONGEST_SLUG = 60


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


def study_galleries(runs: Runs) -> list[Gallery]:
    return [gallery for gallery in (*_profiles(runs), *_bar_charts(runs)) if gallery.pictures]


def _profiles(runs: Runs) -> Iterator[Gallery]:
    for group, methods in profile_groups(runs.methods).items():
        pictures = []
        for measure in MEASURES:
            profile = performance_profile(runs, methods, measure)
            if all(profile.failures(name) == len(profile.problems) for name in profile.ratios):
                continue
            failures = ", ".join(f"{name} {profile.failures(name)}" for name in profile.ratios)
            caption = f"{measure.label.capitalize()}. Failures: {failures}."
            if absent := [method for method in methods if method not in profile.ratios]:
                caption += f" No data: {', '.join(absent)}."
            draw = partial(draw_profile, profile, runs.methods)
            pictures.append(Picture(f"profile-{group}-{_slug(measure.label)}", caption, draw))
        yield Gallery(
            f"Performance profiles: {group} methods",
            "The fraction of the problems that a method solved within a multiple of the lowest "
            "cost in the figure. Higher is better: the left end shows speed, the right end "
            "reliability. Problems that no method of the study solved are left out, as are those "
            "with a missing run.",
            pictures,
        )


def _bar_charts(runs: Runs) -> Iterator[Gallery]:
    taken: set[str] = set()
    for method, baseline in runs.pairs:
        stem = f"factors-{_slug(method)}-vs-{_slug(baseline)}"
        while stem in taken:  # Names can differ in punctuation alone.
            stem += "_"
        taken.add(stem)
        pictures = []
        for measure in MEASURES:
            factors = outperforming_factors(runs, (method, baseline), measure)
            if all(math.isnan(factor.value) for factor in factors):
                continue
            caption = f"{measure.label.capitalize()}."
            if len(factors) > MOST_NAMED_PROBLEMS:
                caption += " Problems that neither method solved are left out."
            draw = partial(draw_factors, factors, (method, baseline), measure)
            pictures.append(Picture(f"{stem}-{_slug(measure.label)}", caption, draw))
        yield Gallery(
            f"Outperforming factors: {method} against {baseline}",
            "One bar for each problem, on the side of the better method: a height of 1 is half "
            f"the cost. Bars are cut at ±{LIMIT}. A grey bar means that the other method failed.",
            pictures,
        )


def _slug(text: str) -> str:
    return re.sub(r"[^a-z0-9]+", "-", text.lower()).strip("-")[:_LONGEST_SLUG]
