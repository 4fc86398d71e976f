import pytest

from adaptal._studies.definition import define, differences
from adaptal._studies.inspection import Inspect
from adaptal._studies.runs import Entrant
from adaptal._studies.sources import gather_sources
from adaptal._studies.tasks import Context
from tests.studies.toy_problems import nearest_point


def definition(methods=("aal-ls", "bal-ls"), options=(), tol=1e-5, limit=5.0, more=(), **problem):
    sources = gather_sources([nearest_point("toy", **problem), *more])
    solvers = [Entrant(name, dict(options), tol, 100, limit) for name in methods]
    found = Inspect(sources[0], limit).run(Context(lambda stage: None))
    return define(sources, solvers, {"toy": found})


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"methods": ["aal-ls"]}, "it also has the methods bal-ls"),
        ({"more": ["cutest:HS71"]}, "it lacks the problems cutest:HS71"),
        ({"limit": float("inf")}, "its time_limit is 5.0, not inf"),
        ({"tol": 1e-8}, "its tol is 1e-05, not 1e-08 (aal-ls, bal-ls)"),
        ({"options": {"paper": "true"}}, "its paper is False, not True (aal-ls, bal-ls)"),
        ({"x0": [1, 0]}, "problem 'toy' differs in its start or bounds"),
        ({"target": 2.1}, "problem 'toy' differs in its objective"),
    ],
)
def test_each_difference_is_named(changes, expected):
    assert expected in differences(definition(), definition(**changes))


def test_order_and_spelled_out_defaults_make_no_difference():
    wanted = definition(["bal-ls", "aal-ls"], {"paper": "false"})
    assert differences(definition(), wanted) == []


def test_an_option_that_a_later_release_added_counts_as_its_default():
    old = definition()
    for method in old["methods"].values():
        del method["options"]["paper"]
    assert differences(old, definition()) == []
    assert differences(old, definition(options={"paper": True}))
