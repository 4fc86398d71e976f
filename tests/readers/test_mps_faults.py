import gzip
import re
import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import adaptal
from tests.readers.mps_files import FIXED, FREE, data_of, edited, ending_with, load_text

FAULTS = [
    ("", 1, "empty"),
    ("<html>", 1, "expected a section"),
    ("ROWS\n N c\nENDATA", 3, "no columns"),
    (FREE + "QMATRIX", 22, "after ENDATA"),
    (edited("ENDATA", ""), 20, "truncated"),
    (edited("BOUNDS", "BOUND"), 17, "expected a section"),
    (ending_with("RHS"), 21, "a second RHS"),
    (edited("ROWS", "OBJSENSE\nROWS"), 3, "MIN or MAX"),
    (edited("ROWS", "OBJNAME eq\nROWS"), 2, "not a row of type N"),
    (edited(" G lim2", " X lim2"), 5, "N, E, L or G"),
    (edited(" G lim2", " G lim1"), 5, "declared twice"),
    (edited("y eq -1", "y qe -1"), 11, "row 'qe' is not declared"),
    (edited("y eq -1", "y cost 2"), 11, "has row 'cost' twice"),
    (edited("y eq -1", "y eq"), 11, "expected a column name"),
    *[(edited("y eq -1", f"y eq {bad}"), 11, "a number") for bad in ("1,5", "nan", "1_0", "1e")],
    (edited("y eq -1", "y eq 1e999"), 11, "finite"),
    (edited("b eq 7", "b lim1 7"), 16, "has row 'lim1' twice"),
    (edited("b eq 7", "b eq 1e30"), 16, "right-hand side inf"),
    (edited("b lim1 4", "b lim1 -inf"), 15, "right-hand side -inf"),
    (edited("cost -5", "cost inf"), 16, "finite"),
    (ending_with(" UP bnd w 1"), 21, "column 'w' is not declared"),
    (ending_with(" UP bnd z"), 21, "and a value"),
    (ending_with(" XX bnd z 1"), 21, "bound's type"),
    (ending_with(" LO bnd x 5"), 21, "no value of column 'x'"),
    (ending_with(" FX bnd z 1e30"), 21, "no value of column 'z'"),
    (edited(" y eq", " M 'MARKER' 'INTORG'\n y eq"), 11, "integer variables"),
    (edited(" y eq", " S1 M 'MARKER' 'SOSORG'\n y eq"), 11, "special ordered sets"),
    *[(ending_with(f" {kind} bnd z 1"), 21, "integer") for kind in ("BV", "LI", "UI")],
    (ending_with(" SC bnd z 1"), 21, "semicontinuous"),
    (ending_with("SOS\n S1 SOS s 1"), 21, "special ordered sets"),
    (ending_with("QCMATRIX eq\n x x 1"), 21, "quadratic constraints"),
    (ending_with("QSECTION eq\n x x 1"), 21, "quadratic constraints"),
    (ending_with("QUADOBJ\n x y 1\n y x 1"), 23, "one triangle"),
    (ending_with("QMATRIX\n x x 1\n y x 1"), 23, "mirror image"),
    (ending_with("QMATRIX\n x x 1\nQUADOBJ"), 23, "a second time"),
    (edited("Z         LIM 2", "Z         LIM 3", FIXED), 13, "row 'LIM 3' is not declared"),
    (edited("    Z         LIM 2", "  Z LIM 2", FIXED), 13, "columns 2, 5, 15"),
    (edited("RHS\n", f"    M         'MARKER'{'':17}'INTORG'\nRHS\n", FIXED), 14, "integer"),
]


@pytest.mark.parametrize(("text", "line", "cause"), FAULTS, ids=[fault[2] for fault in FAULTS])
def test_a_fault_is_refused_with_its_line(tmp_path, text, line, cause):
    with pytest.raises(ValueError, match=rf"model\.mps, line {line}: .*{re.escape(cause)}"):
        load_text(tmp_path, text)


@pytest.mark.parametrize("text", [FIXED, FREE], ids=["fixed", "free"])
def test_every_truncation_is_refused(tmp_path, text):
    for end in range(len(text.rstrip())):
        with pytest.raises(ValueError, match=r"line \d+"):
            load_text(tmp_path, text[:end])


def test_faults_outside_the_text(tmp_path):
    path = tmp_path / "a.mps.gz"
    with pytest.raises(FileNotFoundError):
        adaptal.load(path)
    path.write_bytes(gzip.compress(FREE.encode())[:-9])
    with pytest.raises(ValueError, match="truncated gzip"):
        adaptal.load(path)
    with pytest.raises(ValueError, match="takes no parameters"):
        adaptal.load(f"{path}?form=polar")


RICH = ending_with("RANGES\n r eq -2 lim1 1\nQMATRIX\n x y 1\n y x 1\nOBJSENSE MAX")
ODD = ["", " ", "\n", "$", "*", "inf", "-inf", "-1e30", "1e308", "FR", "FX", "OBJNAME", "QSECTION"]
PIECES = st.sampled_from(sorted({*RICH.split(), *RICH.splitlines(True), *ODD})) | st.text(
    max_size=3
)
EDITS = st.lists(st.tuples(st.integers(0, 999), st.integers(0, 2), PIECES), min_size=1, max_size=3)


@settings(max_examples=500)
@given(st.sampled_from([FIXED, RICH]), EDITS)
def test_a_damaged_file_gives_a_problem_or_a_clear_error(tmp_path_factory, text, edits):
    words = re.findall(r"\S+|\s+", text)
    for place, length, piece in edits:
        start = place % len(words)
        words[start : start + length] = [piece]
    try:
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            problem = load_text(tmp_path_factory.getbasetemp(), "".join(words))
    except ValueError as error:
        assert re.search(r"model\.mps(, line \d+: |: not a text file)", str(error))
    else:
        data = data_of(problem)
        assert all(np.isfinite(data[name]).all() for name in ("constant", "cost", "A", "Q"))
