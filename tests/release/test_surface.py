"""A program written for any recorded release still finds all that it used."""

from functools import cache
from pathlib import Path

import pytest

import adaptal
from tests.release import surface

RELEASES = {
    path.parent.name: surface.from_text(path.read_text(encoding="utf-8"))
    for path in sorted(Path(__file__).parent.glob("*/surface.json"))
}
every_release = pytest.mark.parametrize("release", RELEASES)


def still_there(old, new):
    return set(old) <= set(new)


def same_values(old, new):
    return old.items() <= new.items()


def same_defaults(old, new):
    """A changed one would keep stored studies from resuming, unless `as_recorded` restores it."""
    restored = {"initial_penalty", "steering_cut"} & {key for key in old if new.get(key, 0) is None}
    return same_values({key: old[key] for key in old.keys() - restored}, new)


def same_start(old, new):
    return list(new[: len(old)]) == old


def same(old, new):
    return list(new) == old


def split(words):
    """The parameters that can be given by position, and those that cannot."""
    first = next((k for k, word in enumerate(words) if word.startswith("*")), len(words))
    return words[:first], set(words[first:]) - {"*"}


def takes_the_same_calls(old, new):
    (old_places, old_rest), (new_places, new_rest) = split(old), split(new)
    added = set(new_places[len(old_places) :]) | (new_rest - old_rest)
    return (
        same_start(old_places, new_places)
        and old_rest <= new_rest
        and all("=" in word or word.startswith("*") for word in added)
    )


RULES = {
    "names": still_there,
    "constants": same_values,
    "signatures": takes_the_same_calls,
    "bases": still_there,
    "attributes": still_there,
    "tuples": same,  # One more field would break unpacking.
    "methods": same_defaults,
    "fields": still_there,
    "columns": same_start,  # A printed log is read by position.
    "flags": still_there,
    "json_keys": still_there,
}


@cache
def current(part):
    return surface.PARTS[part]()


def test_every_release_is_recorded():
    assert {"0.1.0", "0.2.0"} <= RELEASES.keys() and RULES.keys() == surface.PARTS.keys()


@pytest.mark.parametrize(
    ("release", "part"), [(release, part) for release in RELEASES for part in RELEASES[release]]
)
def test_the_surface_is_still_offered(release, part):
    now = current(part)
    broken = [
        f"{name}\n  was {old}\n  is  {now.get(name, 'gone')}"
        for name, old in RELEASES[release][part].items()
        if name not in now or not RULES[part](old, now[name])
    ]
    assert not broken, "\n".join(broken)


@every_release
def test_solve_accepts_every_option_by_keyword_and_in_the_name(release):
    for method, settings in RELEASES[release]["methods"].items():
        options = {key: settings[key] for key in settings.keys() - {"tol", "max_iter"}}
        # A name has no way to spell an empty value, which is the default where there is one.
        query = "&".join(f"{key}={value}" for key, value in options.items() if value != "")
        by_keyword = adaptal.solve(surface.problem(), method, max_iter=2, **options)
        by_name = adaptal.solve(surface.problem(), f"{method}?{query}", max_iter=2)
        assert by_name.x == pytest.approx(by_keyword.x), method


@pytest.mark.parametrize(
    ("new", "allowed"),
    [
        ("a b=1 d=3 * c=2 **more", True),
        ("a b=1 * d=3 c=2 **more", True),
        ("a d=3 b=1 * c=2 **more", False),
        ("a b=1 * c=2 d **more", False),
        ("a b=0 * c=2 **more", False),
        ("a * b=1 c=2 **more", False),
        ("a b=1 / * c=2 **more", False),
        ("a b=1 * **more", False),
        ("a b=1 * c=2", False),
    ],
)
def test_the_rule_for_signatures(new, allowed):
    assert takes_the_same_calls(["a", "b=1", "*", "c=2", "**more"], new.split()) == allowed
