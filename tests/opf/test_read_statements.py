"""Loops, functions and commands after a case's tables. Expected values follow MATLAB's manual."""

import contextlib
import random
import re
from pathlib import Path

import numpy as np
import pytest

from adaptal.opf._case import CaseError
from adaptal.opf._files import budget
from adaptal.opf._files.m_file import case_from_script

BASE = (Path(__file__).parent / "cases" / "base.m").read_text().rstrip() + "\n"
NEXT_LINE = BASE.count("\n") + 1
NAN = np.nan


def read(code):
    return case_from_script(BASE + code, "case", Path("nowhere", "case.m"))


@pytest.fixture
def small_budget(monkeypatch):
    monkeypatch.setattr(budget, "_BASE", 100_000)


# In each, A is [3 1 2; 0 5 2].
MEANINGS = [
    ("x = []; for k = 1:3, x(end+1) = k^2; end", [[1, 4, 9]]),
    ("x = []; for c = A, x = [x; c']; end", [[3, 0], [1, 5], [2, 2]]),
    ("x = 0; for c = [1; 2; 3], x = x + 1; end", 1),
    ("x = 0; for (i = 1:3) for j = i:3, x = x + i*j; end, end", 25),
    (
        "x = []; for k = 1:9, if k == 2, continue, elseif k > 4, break, end, x = [x k]; end",
        [[1, 3, 4]],
    ),
    ("x = 0; for i = 1:2, for j = 1:5, break; end; x = x + j; end", 2),
    ("x = [1 2 3]; for k = x, x(3) = 0; x(1) = x(1) + k; k = 9; end", [[7, 2, 0]]),
    ("k = 7; for k = 1:0, k = 1; end; x = isempty(k)", 1),
    ("x = 1; while x < 100, x = 3*x; end", 243),
    ("x = 0; for c = {'a', 'b', 'a'}, x = x + strcmp(c{1}, 'a'); end", 2),
    ("x = A * A'", [[14, 9], [9, 29]]),
    ("x = ones(2, 1) * [1 Inf] * 2", [[2, np.inf], [2, np.inf]]),
    ("x = zeros(2, 0) * zeros(0, 1)", [[0], [0]]),
    ("x = repmat([1; 2], 2, 2)", [[1, 1], [2, 2], [1, 1], [2, 2]]),
    ("x = A(repmat([true false], [1 3]))", [[3, 1, 2]]),
    ("x = reshape(A, [], 2)", [[3, 5], [0, 2], [1, 2]]),
    (
        "x = [eye(2, 3); linspace(0, 1, 3); nan(1, 2) -inf(1)]",
        [[1, 0, 0], [0, 1, 0], [0, 0.5, 1], [NAN, NAN, -np.inf]],
    ),
    ("x = [diag([1 2]) diag(A) fliplr(flipud(A))]", [[1, 0, 3, 2, 5, 0], [0, 2, 5, 2, 1, 3]]),
    ("[t, l] = ismember(A, [2 5 2 3]); x = [t; l]", [[1, 0, 1], [0, 1, 1], [4, 0, 1], [0, 2, 1]]),
    ("[~, x] = ismember([1 2; 2 1; NaN 1], [2 1; NaN 1], 'rows')", [[0], [1], [0]]),
    ("[~, x] = ismember({'b'; 'z'}, {'a', 'b', 'b'})", [[2], [0]]),
    ("x = unique(A)", [[0], [1], [2], [3], [5]]),
    ("x = unique([2 NaN 1 2 NaN])", [[1, 2, NAN, NAN]]),
    ("[u, i, j] = unique([9 2 9 5]); x = [u i' j']", [[2, 5, 9, 2, 4, 1, 3, 1, 3, 2]]),
    ("[u, i, j] = unique([9 2 9 5], 'stable'); x = [u i' j']", [[9, 2, 5, 1, 2, 4, 1, 2, 1, 3]]),
    ("x = unique([2 1; 1 3; 2 1; 1 2], 'rows')", [[1, 2], [1, 3], [2, 1]]),
    ("[d, i] = setdiff([5 1 3 1], [3 7]); x = [d i']", [[1, 5, 2, 1]]),
    ("x = [union([3 1], [2 1]) union([3 1], [2; 1])']", [[1, 2, 3, 1, 2, 3]]),
    ("[c, i, j] = intersect([7 1 4], [4; 9; 7]); x = [c i j]", [[4, 3, 1], [7, 1, 3]]),
    ("x = [sort(A); sort(A, 2)]", [[0, 1, 2], [3, 5, 2], [1, 2, 3], [0, 2, 5]]),
    ("[s, i] = sort([1 NaN 3 1], 'descend'); x = [s; i]", [[NAN, 3, 1, 1], [2, 3, 1, 4]]),
    ("[s, i] = sortrows([1 1; 0 5; 1 2], [1 -2]); x = [s i]", [[0, 5, 2], [1, 2, 3], [1, 1, 1]]),
    ("x = [mod([-1 5 4 0.3], [3 -3 0 0.1]) rem([-1 5], [3 -3])]", [[2, -1, 4, 0, -1, 2]]),
    ("[m, i] = max(A); x = [m; i]", [[3, 5, 2], [1, 2, 1]]),
    ("[m, i] = min(A, [], 2); x = [m i]", [[1, 2], [0, 1]]),
    ("[m, i] = min([NaN 4 2 2]); x = [m i max(A(:)) size(max([]))]", [[2, 3, 5, 0, 0]]),
    ("x = [sum(A, 2) mean(A, 2) > 2 prod(A, 2)]", [[6, 0, 6], [7, 1, 0]]),
    (
        "x = [sum([]) sum(zeros(0, 2)) sum([1 2], 1) mean(A) nnz(A)]",
        [[0, 0, 0, 1, 2, 1.5, 3, 2, 5]],
    ),
    ("x = [sum(A, 'all') max(A, [], 'all')]", [[13, 5]]),
    ("x = [cumsum(A); cumsum([1 2 3]); diff(A)]", [[3, 1, 2], [3, 6, 4], [1, 3, 6], [-3, 4, 0]]),
    ("x = [all(A) any(A > 4, 2)' any([]) all([])]", [[0, 1, 1, 0, 1, 0, 1]]),
    ("[r, c] = size(A); x = [r c numel(A) length(A) size({1, 2})]", [[2, 3, 6, 3, 1, 2]]),
    ("[r, c, v] = find(A > 2); x = [r c v]", [[1, 1, 1], [2, 2, 1]]),
    ("x = [find(A == 2, 1) find(A == 2, 1, 'last') size(find(0))]", [[5, 6, 0, 0]]),
    ("x = [deg2rad(180) / pi, rad2deg(pi), fix(-1.5), sign(-2)]", [[1, 180, -1, -1]]),
    ("x = [1; 2]; x(end+2) = 7", [[1], [2], [0], [7]]),
    ("x = 1:5; x([2 4]) = []", [[1, 3, 5]]),
    ("x = []; x(:, 1) = [1 2]", [[1], [2]]),
    ("m(3) = true; x = A(m)", 1),
    ("m = []; m(1) = true; m = [m true]; x = A(m)", [[3, 3]]),
    ("x = size([zeros(0, 3); zeros(0, 3)])", [[0, 3]]),
    ("s = rmfield(struct('a', 1, 'b', 2), 'a'); x = isfield(s, {'a', 'b'})", [[0, 1]]),
    ("x = [1 0] && NaN", [[1, 0]]),
    ("x = true(1, 2); x(1) = 5", [[5, 1]]),
    ("x = [isfield(mpc, 'q') && mpc.q > 0, 1 || nope]", [[0, 1]]),
    ("x = [strcmp(mpc.version, '2') strcmp(2, '2') strcmpi({'A', 'b'}, 'a')]", [[1, 0, 1, 0]]),
    ("x = [isequal(A, A) isequal([1 1], 1) isequal('a', 'a')]", [[1, 0, 1]]),
    ("[A(1, :), x] = sort(A(1, :)); x = [x; A]", [[2, 3, 1], [1, 2, 3], [0, 5, 2]]),
    ("sum = 4; format = 2; clear sum; x = sum([1 2]) + format", 5),
    ("t1 = 1; t2 = 2; x = 3; pi = 0; clear t* pi; x = x + floor(pi)", 6),
    ("x = 1; if x > 1, error('no'); end; assert(x == 1, 'no')", 1),
]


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
