from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pypower import idx_brch, idx_bus, idx_cost, idx_dcline, idx_gen
from scipy import sparse

from adaptal.opf import columns as c
from adaptal.opf._case import CaseError
from adaptal.opf._files import read_case, write_case
from tests.opf.model_cases import two_buses


def test_columns_are_those_of_pypower():
    theirs = {f"DC_{name}": value for name, value in idx_dcline.c.items()}
    for module in (idx_bus, idx_gen, idx_brch, idx_cost):
        theirs |= vars(module)
    ours = {name: value for name, value in vars(c).items() if name.isupper()}
    assert ours == {name: theirs[name] for name in ours}


def test_a_copy_shares_nothing():
    case = read_case("case30")
    for other in (case.copy(), read_case(case)):
        other.bus[:] = 0
        other.extra["areas"][:] = 0
    assert case.bus.any() and case.extra["areas"].any()


@pytest.mark.parametrize(
    ("table", "column", "value", "message"),
    [
        ("bus", c.BUS_I, 1, "bus row 2 .* duplicate"),
        ("bus", c.BUS_I, 2.5, "whole number"),
        ("bus", c.BUS_TYPE, 5, "BUS_TYPE is 5"),
        ("bus", c.PD, np.inf, "PD is inf"),
        ("gen", c.PMAX, np.nan, "PMAX is nan"),
        ("gen", c.GEN_BUS, 1234567, "bus 1234567 is not"),
        ("branch", c.T_BUS, 7, "branch row 1 .* bus 7"),
        ("gencost", c.MODEL, 3, "MODEL is 3"),
        ("gencost", c.MODEL, 1, "only 2 values"),
        ("gencost", c.NCOST, np.nan, "not a count"),
        ("gencost", c.COST, np.nan, "cost value is nan"),
    ],
)
def test_check_finds_a_bad_edit(table, column, value, message):
    case = two_buses()
    getattr(case, table)[-1, column] = value
    with pytest.raises(CaseError, match=message):
        case.check()


@pytest.mark.parametrize(
    ("field", "value", "message"),
    [
        ("gencost", [[2, 0, 0, 1, 5]] * 3, "3 rows for 2 generators"),
        ("gencost", [[1, 0, 0, 2, 5, 0, 5, 1]] * 2, "increase"),
        ("gen", [[1, 2], [3]], "differ in length"),
        ("gen", [[1, 2]], "at least 10"),
        ("bus", "text", "real numbers"),
        ("base_mva", 0, "positive"),
    ],
)
def test_check_finds_a_bad_replacement(field, value, message):
    case = two_buses()
    setattr(case, field, value)
    with pytest.raises(CaseError, match=message):
        case.check()


@given(st.lists(st.floats(), min_size=8, max_size=8))
def test_results_are_written_with_every_digit(tmp_path_factory, numbers):
    case = two_buses()
    case.bus = np.hstack([case.bus, np.reshape(numbers, (2, 4))])
    path = tmp_path_factory.getbasetemp() / "1 solved.m"
    write_case(case, path)
    assert path.read_text().startswith("function mpc = case_1_solved\n")
    for table in ("bus", "gen", "branch", "gencost"):
        np.testing.assert_array_equal(getattr(read_case(path), table), getattr(case, table))


def test_extra_fields_are_written(tmp_path):
    extra = {
        "bus_name": ["St. Mary's 50% ...", "Zürich ]};"],
        "grid": [["a", 1.0], ["b", 2.0]],
        "reserves": {"req": 25.0, "zones": np.ones((1, 2)), "none": {}, "empty": np.zeros((0, 3))},
    }
    matrix = np.array([[0, 1.5, 0], [-2, 0, 0]])
    case = two_buses()
    case.extra = extra | {"A": sparse.csr_array(matrix), "model": object()}
    with pytest.warns(UserWarning, match="mpc.model"):
        write_case(case, tmp_path / "out.m")
    read = read_case(tmp_path / "out.m").extra
    np.testing.assert_array_equal(read.pop("A").toarray(), matrix)
    np.testing.assert_equal(read, extra)


def test_a_failed_write_keeps_the_old_file(tmp_path, monkeypatch):
    def fail(*_):
        raise OSError(28, "No space left on device")

    path = tmp_path / "out.m"
    path.write_text("old")
    monkeypatch.setattr(Path, "replace", fail)
    with pytest.raises(OSError, match=r"out\.m"):
        write_case(two_buses(), path)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]
