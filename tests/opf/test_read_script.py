import codecs
import contextlib
import gzip

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from adaptal.opf import columns as c
from adaptal.opf._case import CaseError
from adaptal.opf._files import read_case, reader
from tests.opf.model_cases import NEXT_LINE, SCRIPT
from tests.scratch import rewritten

NAMED = SCRIPT + "mpc.bus_name = {'Orléans'; 'b'};\n"


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("read") / "case.m"

    def read(content):
        return read_case(rewritten(path, content))

    return read


def line_of(fragment):
    return SCRIPT[: SCRIPT.index(fragment)].count("\n") + 1


VARIANTS = {
    **{name: NAMED.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be")},
    "latin-1": NAMED.encode("latin-1"),
    "marked utf-16-be": codecs.BOM_UTF16_BE + NAMED.encode("utf-16-be"),
    "gzip": gzip.compress(NAMED.encode()),
    "crlf": NAMED.replace("\n", "\r\n"),
    "cr": NAMED.replace("\n", "\r"),
    "commas": NAMED.replace("0\t", "0, "),
    "no semicolons": NAMED.replace(";\n", "\n"),
    "comments": NAMED.replace(";\n", "; % it's ] ...\n# 1 2\n%{\n3\n %{\n%}\n4\n%}\n"),
    "continued": NAMED.replace("\t100\t", "\t100... it's\n% note\n"),
    "arithmetic": NAMED.replace("\t230\t", "\t200 + 3*sqrt(100)\t"),
    "another name": NAMED.replace("mpc", "grid") + "return;\ngrid.bus = 0;\nend\n",
    "script": NAMED.partition("\n")[2],
}


@pytest.mark.parametrize("variant", VARIANTS)
def test_spelling_does_not_matter(read, variant):
    case = read(VARIANTS[variant])
    np.testing.assert_equal(vars(case), vars(read(NAMED)))
    assert case.extra == {"bus_name": ["Orléans", "b"]}


@pytest.mark.parametrize(
    "code",
    [
        "mpc = scale_load(2, mpc);",
        "mpc.bus(:, PD) = 0;",
        "mpc.bus(:, 3) = [1 2 3];",
        "mpc.bus(0, 3) = 1;",
        "mpc.bus(1e9, 1e9) = 1;",
        "x = [1,,2];",
        "x = [1 2] * [1 2];",
        "x = 2i;",
        "x = sqrt(-1);",
        "x = 'open",
        "x = 1:1e300;",
        "x = zeros(1e6);",
        "x = (1:1e5)' + (1:1e5);",
        "if 0",
        "%{",
        pytest.param("x = " + "(" * 9999, id="parentheses"),
        pytest.param("x = " + "1||1&&1|1&1<1:1+1*a(" * 999, id="every precedence"),
        pytest.param("if 1, " * 9999, id="ifs"),
        pytest.param("a" + ".a" * 9999 + " = 1", id="fields"),
        pytest.param("x = 1;" + "x = [x x];" * 99, id="doubling"),
    ],
)
def test_what_is_not_understood_is_refused_with_its_line(read, code):
    with pytest.raises(CaseError, match=f"case.m, line {NEXT_LINE}: "):
        read(SCRIPT + code)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("\t2\t2\t100\t0", "\t2\t2\t100", "row 2 of the table has 12 columns"),
        ("\t2\t2\t100\t0", "\t2\t2\tload\t0", "'load' is neither"),
        ("\t2\t0\t0\t100", "\t9\t0\t0\t100", "gen row 2 .* bus 9 is not"),
    ],
)
def test_a_bad_row_is_placed(read, old, new, message):
    with pytest.raises(CaseError, match=f"line {line_of(old)}: {message}"):
        read(SCRIPT.replace(old, new))


def test_truncation_anywhere_but_after_the_last_required_table_is_refused(read):
    whole = SCRIPT.index("];\nmpc.gencost") + 1
    for size in range(SCRIPT.rindex("]") + 1):
        if not whole <= size <= whole + 2:
            with pytest.raises(CaseError):
                read(SCRIPT[:size])


def test_version_1_is_upgraded(read):
    case = read(
        "function [baseMVA, bus, gen, branch, areas, gencost] = old\nbaseMVA = 10;\n"
        "bus = [1 3 0 0 0 0 1 1 0 9 1 1 1; 2 1 5 0 0 0 1 1 0 9 1 1 1];\n"
        "gen = [1 0 0 9 -9 1 10 1 20 0 41 42 43 44];\n"
        "branch = [1 2 0 .1 0 0 0 0 0 0 1 5 6 -5 -6];\nareas = [1 1]; gencost = [2 0 0 2 7 0];"
    )
    assert case.gen[0, c.PC1 :].tolist() == [0] * 11 + [41, 42, 43, 44]
    assert case.branch[0, c.ANGMIN :].tolist() == [-360, 360, 5, 6, -5, -6]
    assert case.gencost[0, c.COST] == 7


def test_the_size_limit_holds_after_unpacking(read, monkeypatch):
    monkeypatch.setattr(reader, "MAX_BYTES", 5000)
    for content in (b" " * 5001, gzip.compress(b" " * 5001)):
        with pytest.raises(CaseError, match="larger than the limit"):
            read(content)
    with pytest.raises(CaseError, match="truncated gzip"):
        read(VARIANTS["gzip"][:-9])


ATOMS = "0 1 2 -1 .5 1e9 1e308 Inf NaN [] {} 'a' : end true mpc mpc.bus mpc.gen struct zeros(0,2)"
FORMS = (
    "({}+{}) {}.*{} {}/{} {}^{} {}:{} {}>{} [{},{}] [{};{}] {{{},{}}} {}' ~{} mpc.bus({}) "
    "mpc.gen({},{}) find({}) sum({}) size({},{}) zeros({},{}) max({},{}) sparse({}) sparse({},{})"
)
TARGETS = (
    "x mpc mpc.bus mpc.gen mpc.gencost mpc.dcline mpc.version mpc.baseMVA mpc.bus({},{}) x({})"
)


def filled(forms, parts):
    return st.builds(str.format, st.sampled_from(forms.split()), parts, parts)


EXPRESSIONS = st.recursive(st.sampled_from(ATOMS.split()), lambda e: filled(FORMS, e), max_leaves=8)
FUZZ = settings(max_examples=300)


@FUZZ
@given(filled(TARGETS, EXPRESSIONS), EXPRESSIONS)
def test_any_statement_gives_a_valid_case_or_a_case_error(read, target, expression):
    with contextlib.suppress(CaseError):
        assert read(f"{SCRIPT}{target} = {expression};").bus.shape[1] >= 13


@FUZZ
@given(st.integers(0, len(SCRIPT)), st.integers(0, 9), st.binary(max_size=6) | st.text(max_size=6))
def test_any_damage_gives_a_valid_case_or_a_case_error(read, start, cut, noise):
    noise = noise.encode() if isinstance(noise, str) else noise
    with contextlib.suppress(CaseError):
        assert (
            read(SCRIPT[:start].encode() + noise + SCRIPT[start + cut :].encode()).bus.shape[1]
            >= 13
        )
