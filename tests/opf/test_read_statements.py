"""Expressions, loops, functions and commands after a case's tables."""

import contextlib
import random
import re
from pathlib import Path

import numpy as np
import pytest

from adaptal.opf._case import CaseError
from adaptal.opf._files import budget
from adaptal.opf._files.m_file import case_from_script
from tests.opf.m_statements import MEANINGS
from tests.opf.model_cases import NEXT_LINE, SCRIPT


def read(code):
    return case_from_script(SCRIPT + code, "case", Path("nowhere", "case.m"))


@pytest.fixture
def small_budget(monkeypatch):
    monkeypatch.setattr(budget, "_BASE", 100_000)


@pytest.mark.parametrize(("code", "expected"), MEANINGS)
def test_statements_mean_what_they_do_in_matlab(code, expected):
    value = read(f"A = [3 1 2; 0 5 2]; {code}; mpc.x = x;").extra["x"]
    np.testing.assert_array_equal(np.atleast_2d(value), np.atleast_2d(expected) * 1.0, strict=True)


def test_a_mask_stays_a_mask():
    assert read("m = false(1, 2); m(2) = 1; mpc.x = mpc.bus(m, 3);").extra["x"] == 100


def test_return_leaves_every_loop():
    assert read("for i = 1:3, while 1, mpc.x = i; return; end, end\nmpc.x = 0;").extra["x"] == 1


def test_cell_arrays_follow_the_tables():
    case = read(
        "mpc.fuel = {'coal'; 'ng'}; mpc.fuel{end+1} = 'wind';\n"
        "mpc.fuel = [mpc.fuel; repmat({'sun'}, 2, 1)]; mpc.fuel(strcmp(mpc.fuel, 'ng')) = [];"
    )
    assert case.extra == {"fuel": ["coal", "wind", "sun", "sun"]}


CHATTER = """clc; close all, format long g
warning off; warning('off', 'a:b'); tic; mpc.t = tic;
disp 'a; b'
for k = 1:2, fprintf('%d) it''s %s\\n', k, num2str(mpc.bus(k, :)')); end
disp(['a' ...
  'b']), toc, seconds = toc(mpc.t); clear k, clearvars -except mpc
"""


def test_chatter_changes_nothing():
    np.testing.assert_equal(vars(read(CHATTER)), vars(read("")))


@pytest.mark.parametrize("command", ["clear", "clear all", "clear m*", "clear('mpc')", "clearvars"])
def test_a_cleared_case_is_gone(command):
    with pytest.raises(CaseError, match="no case here"):
        read(command)


@pytest.mark.parametrize(
    ("code", "message"),
    [
        (
            "if 1, error('grid:bad', 'too %d', 3); end",
            r"stops with error\('grid:bad', 'too %d', 3\)",
        ),
        ("assert(mpc.baseMVA < 1)", "stops with assert"),
        ("x = 1; clear x; y = x;", "'x' is neither"),
        ("clear -regexp ^m", "only with the names"),
        ("x = 'mpc'; clear(x)", "only with the names"),
        ("disp(evalc('mpc.baseMVA = 1'))", "evalc is not read"),
        ("disp('open); mpc.baseMVA = 1;", "no closing quote"),
        ("disp(1; mpc.baseMVA = 1)", r"expected '\)'"),
        ("mpc.baseMVA = 1 + toc;", "not a time"),
        ("break", "outside any loop"),
        ("for k = 1:2", "expected 'end'"),
        ("switch 1, case 1, end", "cannot read"),
        ("x = ones(2, 3) * ones(2, 3);", "do not agree"),
        ("x = eye(2) ^ 2;", "not read"),
        ("x = eye(2); x(5) = 1;", "cannot grow"),
        ("x = sum(1, 3);", "these arguments"),
        ("x = sort([1 2], 'up');", "not text"),
        ("x = reshape(1:6, 4, []);", "cannot put 6"),
        ("[a, b] = sum(1);", "2 outputs"),
        ("size = 1; [a, b] = size(1);", "several outputs"),
        ("mpc = rmfield(mpc, 'areas');", "no field 'areas'"),
        ("x = repmat(1, 1e5, 1e5);", "too many numbers"),
        ("x = ones(2000) * ones(2000);", "too many numbers"),
        ("for k = 1:1e12, end", "this loop"),
    ],
)
def test_refusals_name_line_and_cause(code, message):
    with pytest.raises(CaseError, match=f"case.m, line {NEXT_LINE}: .*{message}"):
        read(code)


@pytest.mark.parametrize("body", ["", "continue", "disp(1)", "for j = 1:9\nx(j) = j;\nend"])
def test_an_endless_loop_is_refused_with_its_line(small_budget, body):
    with pytest.raises(CaseError, match=f"line {NEXT_LINE}: this loop is endless"):
        read(f"while true\n{body}\nend")


def test_a_fault_in_a_loop_has_its_own_line():
    with pytest.raises(CaseError, match=f"line {NEXT_LINE + 2}: subscript 3 is beyond"):
        read("for k = 1:3\nx = k;\nx = mpc.bus(k, 1);\nend")


def test_asking_for_a_size_is_cheap(small_budget):
    read("x = zeros(150); for k = 1:20, n = size(x, 1) + numel(x); end")


ODD_VALUES = (
    "0 -1 .5 1e9 1e308 Inf NaN [] {} 'a' {'a'} : end true mpc A A' zeros(0,2) zeros(2,0) tic"
)


def mutated_scripts(seed, count):
    draw = random.Random(seed)
    scripts = [code for code, _ in MEANINGS] + [CHATTER]
    scripts = [re.findall(r"'\w+'|\w+|.", code, re.DOTALL) for code in scripts]
    tokens = [token for script in scripts for token in script]
    for _ in range(count):
        script = list(draw.choice(scripts))
        for _ in range(draw.randint(1, 2)):
            k = draw.randrange(len(script))
            values = [j for j, token in enumerate(script) if token == "A" or token.isdigit()]
            if values and draw.random() < 0.6:
                script[draw.choice(values)] = draw.choice(ODD_VALUES.split())
            else:
                script[k] = draw.choice(["", draw.choice(tokens), script[k] + draw.choice(tokens)])
        yield f"A = [3 1 2; 0 5 2]; {''.join(script)}; mpc.x = x;"


def test_a_mutated_script_gives_a_case_or_a_case_error(small_budget, monkeypatch):
    monkeypatch.setattr("adaptal.opf._files.named.case_names", list)  # a slow search of folders
    for code in mutated_scripts(seed=0, count=1000):
        with contextlib.suppress(CaseError):
            read(code).check()
