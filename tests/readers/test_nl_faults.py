import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.readers.nl_files import RICH, as_binary, load

PAIRED = RICH.replace("1 8\n", "5 3 1\n")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (RICH, "", "line 1: the file is empty"),
        ("g3 1 1 0", "var x;", "line 1: not a .nl file"),
        (" 3 3 1 0 0", " 3 3 1 0 0 2", "line 2: logical constraints"),
        (" 3 3 1 0 0", " 0 3 1 0 0", "line 2: the model has no variables"),
        (" 3 3 1 0 0", " -3 3 1 0 0", "line 2: expected at least 3 counts"),
        (" 0 0 0 1", " 0 1 0 1", "line 6: imported functions"),
        (" 0 0 0 0 0", " 1 0 0 0 1", "line 7: integer variables .* has 2"),
        ("priority", "sosno", "line 12: special ordered sets"),
        ("o41", "o99", "line 21: unknown operator o99"),
        ("o41", "o74", r"o74 \(alldiff\) is not supported"),
        ("o41", "f0 1", "imported functions"),
        ("C1", "L0", "logical constraints"),
        ("C1", "C0", "C0 appears twice"),
        ("C1", "C3", "there is no constraint 3"),
        ("n7", "n7,5", "expected a number, found '7,5'"),
        ("n7", "nnan", "is nan"),
        ("o2\nv1", "o2\nv3", "used before its V segment"),
        ("o54\n3", "o54\n0", "count of at least 1"),
        ("O0 1", "O0 2", "sense"),
        ("2 5\n", "1 5\n", "variable 1 is listed twice"),
        ("2 5\n", "2 inf\n", "must be finite"),
        ("1 8\n", "5 1 4\n", "variable from 1 to 3"),
        ("0 -2 2", "0 2 -2", "lower bound of variable 0, 2.0, is above"),
        ("0 -2 2", "2 inf", "no number lies between"),
    ],
)
def test_a_fault_is_refused_by_name(tmp_path, old, new, message):
    with pytest.raises(ValueError, match=rf"model\.nl.*{message}"):
        load(tmp_path, RICH.replace(old, new, 1))


@pytest.mark.parametrize("content", [RICH.encode(), as_binary(RICH)], ids=["text", "binary"])
def test_every_truncation_is_refused(tmp_path, content):
    for size in range(1, len(content)):
        with pytest.raises(ValueError, match="truncated"):
            load(tmp_path, content[:size])


@pytest.mark.parametrize("line", [" {} 3 1 0 0", " 3 {} 1 0 0", " 3 3 {} 0 0"])
def test_absurd_counts_allocate_nothing(tmp_path, line):
    with pytest.raises(ValueError, match=r"model\.nl, line"):
        load(tmp_path, RICH.replace(" 3 3 1 0 0", line.format(10**17)))


def assert_a_problem_or_a_clear_error(folder, content):
    try:
        problem = load(folder, content)
    except ValueError as error:
        assert re.search(r"model\.nl(, (line|byte) \d+: |: not a text|: the lower)", str(error))
    else:
        assert problem.jacobian(problem.x0).shape == (problem.m, problem.n)


ODD = ["", "\n", "#", "-1", "inf", "nan", "1e308", "9" * 18, "9" * 400, "ninf", "n1e300", "l5"]
PIECES = st.sampled_from([*PAIRED.split(), *PAIRED.splitlines(True), *ODD]) | st.text(max_size=3)


def edits(pieces):
    return st.lists(st.tuples(st.integers(0, 9999), st.integers(0, 2), pieces), max_size=3)


def edited(parts, changes):
    for place, length, piece in changes:
        start = place % len(parts)
        parts[start : start + length] = [piece]
    return parts


@settings(max_examples=400)
@given(edits(PIECES))
def test_damaged_text(tmp_path_factory, changes):
    text = "".join(edited(re.findall(r"\S+|\s+", PAIRED), changes))
    assert_a_problem_or_a_clear_error(tmp_path_factory.getbasetemp(), text)


@settings(max_examples=400)
@given(st.sampled_from("<>"), edits(st.integers(0, 255)))
def test_damaged_binary(tmp_path_factory, order, changes):
    data = bytes(edited(list(as_binary(PAIRED, order)), changes))
    assert_a_problem_or_a_clear_error(tmp_path_factory.getbasetemp(), data)
