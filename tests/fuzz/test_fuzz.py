"""A short run of the fuzzer, what it once found, and proof that it sees each kind of failure."""

import sys
from itertools import islice

import pytest

import adaptal
from adaptal import opf
from adaptal.opf import columns as c

if sys.platform != "linux":
    pytest.skip("the caps on memory and time are those of Linux", allow_module_level=True)

from tests.fuzz import trial
from tests.fuzz.mishaps import suffer
from tests.fuzz.run import FAILED, fuzz, inputs
from tests.fuzz.trial import READ, READERS, REFUSED, outcome
from tests.fuzz.worker import Worker

SECONDS = 300  # The first inputs may have kernels compiled.


@pytest.fixture(scope="module")
def worker():
    with Worker(outcome) as worker:
        yield worker


@pytest.mark.parametrize("reader", READERS)
def test_each_input_is_read_or_clearly_refused(reader, worker, tmp_path):
    counts, _ = fuzz(worker, reader, islice(inputs(reader, 0), 100), SECONDS, tmp_path)
    assert not [log.read_text() for log in tmp_path.glob("*.log")]
    assert counts[READ] >= 10 and counts[REFUSED] >= 10


def test_a_seed_gives_the_same_inputs():
    first, again, other = (list(islice(inputs("nl", seed), 20)) for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize(
    ("spec", "cause"),
    [
        ("cops:gasoil?nh=" + "1" * 5000, "nh must be at most 99999999"),
        ("cops:lane_emden?breakpoints=2147483647", "breakpoints must be at most"),
        ("cops:torsion?nx=90000000&ny=90000000", "torsion does not fit in memory with nx=9"),
        ("opf:case14?periods=" + "1" * 5000, "periods must be a whole number from 1"),
        ("example:hidden-polytope?n=1e19", "n must be below 1e.08"),
        ("~a\0b.nl", "contains a NUL character"),
        ("a\ud800.m", "no file can have this name"),
    ],
    ids=lambda text: ascii(text[:25]),
)
def test_absurd_specs_are_refused_with_their_cause(spec, cause):
    with pytest.raises(ValueError, match=cause):
        adaptal.load(spec)


def test_a_mesh_in_the_home_of_an_unknown_user_is_a_missing_file():
    with pytest.raises(FileNotFoundError, match="~nobody0/gear"):
        adaptal.load("cops:tetra?mesh=~nobody0/gear")
    with pytest.raises((ValueError, FileNotFoundError), match="nobody0"):
        opf.load_profile("~nobody0/day.csv")


@pytest.mark.parametrize(("table", "column"), [("bus", c.VA), ("gen", c.VG), ("gen", c.PG)])
def test_a_power_flow_refuses_a_set_point_that_counts_as_infinite(table, column):
    case = opf.read_case("case14")
    getattr(case, table)[0, column] = 1e154
    with pytest.raises(opf.CaseError, match="too large to be held"):
        opf.power_flow(case)


def test_an_error_from_outside_the_product_is_a_failure(monkeypatch, tmp_path):
    monkeypatch.setattr("adaptal._readers.mps.records.coefficient", int)
    text = b"ROWS\n N f\nCOLUMNS\n x f 0.5\nENDATA\n"
    assert "invalid literal for int" in outcome("mps", text, tmp_path)
    assert outcome("mps", text.replace(b"ROWS", b"COWS"), tmp_path) == REFUSED
    monkeypatch.setattr(trial, "_LONGEST_MESSAGE", 10)
    assert "Traceback" in outcome("mps", text.replace(b"ROWS", b"COWS"), tmp_path)


def test_a_crash_a_hang_and_greed_are_failures_and_are_saved(tmp_path):
    mishaps = [b"crash", b"hang", b"greed", b"nothing"]
    with Worker(suffer, megabytes=500) as worker:
        counts, _ = fuzz(worker, "m", iter(mishaps), 0.2, tmp_path)
    assert counts == {FAILED: 3, READ: 1}
    assert [(tmp_path / f"m-{k}.m").read_bytes() for k in range(3)] == mishaps[:3]
    logs = [(tmp_path / f"m-{k}.log").read_text() for k in range(3)]
    assert [log[:4] for log in logs] == ["cras", "hang", "Memo"]
