"""Files of more than one piece: wrong ones are refused in little memory, right ones read whole."""

import gzip
import io
import os
import random
import threading
import tracemalloc

import numpy as np
import pytest
import scipy.io

import adaptal
from adaptal import opf
from adaptal._core import text_files
from adaptal.opf._files import m_text, scanner
from adaptal.opf._files.profile import read_profile
from tests.opf.model_cases import SCRIPT
from tests.opf.raw_files import raw
from tests.readers import mps_files, nl_files
from tests.scratch import rewritten

READERS = {
    **dict.fromkeys(("mps", "nl"), adaptal.load),
    **dict.fromkeys(("m", "mat", "raw", "json"), opf.read_case),
    "csv": opf.load_profile,
}
FILLINGS = {"short lines": b"10,20,x y\n", "one line": b"10,20,", "one word": b"a"}


def peak_of_refusal(read, source, cause):
    tracemalloc.start()
    try:
        with pytest.raises(ValueError, match=cause):
            read(source)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.fixture
def small_pieces(monkeypatch):
    """A thousandth of the sizes, for files that are as much smaller."""
    monkeypatch.setattr(text_files, "_PIECE_BYTES", 1000)
    monkeypatch.setattr(text_files, "_LONGEST_LINE", 4000)
    monkeypatch.setattr("adaptal.opf._files.profile._FIRST_CHECK", 20)


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize("filling", FILLINGS)
@pytest.mark.parametrize("suffix", READERS)
def test_a_wrong_file_is_refused_by_its_start(suffix, filling, pack, small_pieces, tmp_path):
    read, name = READERS[suffix], f"wrong.{suffix}"
    with pytest.raises(ValueError):  # What it imports is not counted.
        read(rewritten(tmp_path / name, "?"))
    data = FILLINGS[filling] * (600_000 // len(FILLINGS[filling]))
    assert peak_of_refusal(read, rewritten(tmp_path / name, pack(data)), name) < len(data) / 2


def test_a_wrong_file_of_real_size(tmp_path):
    path = rewritten(tmp_path / "table.mps.gz", gzip.compress(b"1,2,3\n" * 170_000) * 400)
    assert peak_of_refusal(adaptal.load, path, "line 1: expected a section") < 30e6


@pytest.mark.parametrize("filling", FILLINGS)
def test_a_wrong_mesh_is_not_split_up(filling, small_pieces, tmp_path):
    data = FILLINGS[filling] * (2_000_000 // len(FILLINGS[filling]))
    rewritten(tmp_path / "wrong.nodes.txt", data)
    adaptal.load("cops:triangle?nodes=60")
    spec = f"cops:triangle?mesh={tmp_path}/wrong"
    assert peak_of_refusal(adaptal.load, spec, "nodes.txt, line 1: ") < 2.5 * len(data)


def test_a_mat_file_without_a_case_is_not_unpacked(monkeypatch, tmp_path):
    scipy.io.savemat(content := io.BytesIO(), {"x": np.zeros(100_000)}, do_compression=True)
    monkeypatch.setattr("adaptal.opf._files.reader.MAX_BYTES", 100_000)
    with pytest.raises(opf.CaseError, match="no case here"):
        opf.read_case(rewritten(tmp_path / "data.mat", content.getvalue()))


def test_one_long_row_does_not_pad_a_profile_to_a_square(tmp_path):
    path = rewritten(tmp_path / "load.csv", "5," * 5000 + "\n" + "5\n" * 5000)
    assert peak_of_refusal(opf.load_profile, path, "line 1: this row has 5001 cells") < 20e6


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32", "cp1252"])
def test_text_does_not_depend_on_where_the_pieces_end(encoding, monkeypatch, tmp_path):
    rng = random.Random(0)
    lines = ["plain"] * 3 + ["".join(rng.choices("ab é€", k=rng.randint(1, 5))) for _ in range(40)]
    text = "".join(line + rng.choice(("\n", "\r\n", "\r", "\r\r\n")) for line in lines) + "\x1a"
    path = rewritten(tmp_path / "text", text.encode(encoding))
    for size in range(4, 20):
        monkeypatch.setattr(text_files, "_PIECE_BYTES", size)
        with text_files.InputFile(path, 10_000) as file:
            assert list(file.lines()) == lines and file.text() == "\n".join([*lines, ""])


def test_a_late_byte_decides_the_encoding_of_the_whole(small_pieces, tmp_path):
    data = "é".encode() + b" " * 3000 + b"\xe9"
    assert text_files.read_text(rewritten(tmp_path / "text", data), 9999) == data.decode("latin-1")


def test_right_files_of_many_pieces(small_pieces, tmp_path):
    text = mps_files.edited("RHS\n", "* é\n" * 900 + "RHS\n")
    assert mps_files.data_of(mps_files.load_text(tmp_path, text)) == mps_files.SMALL
    text = nl_files.objective_of("o54;900" + ";v0" * 900)
    for content in (text, nl_files.as_binary(text)):
        assert nl_files.load(tmp_path, content).objective([2, 0]) == 1800
    rows = "".join(f"{k},{k % 7}.5\n" for k in range(1, 900))
    loads = read_profile(rewritten(tmp_path / "load.csv", "A title\nhour,MW\n" + rows)).mw
    assert loads.tolist() == [k % 7 + 0.5 for k in range(1, 900)]


def test_a_right_script_is_read_wherever_its_checked_start_ends(
    small_pieces, monkeypatch, tmp_path
):
    more = "%{\n]\n]\n%}\nmpc.x = {'it''s %', ... a\n % b\n -1e-3 >= 2}; if 1, disp(2), end\n"
    path = rewritten(tmp_path / "case.m", SCRIPT + more + "%\n" * 500)
    for length in range(len(SCRIPT) - 60, len(SCRIPT + more)):
        monkeypatch.setattr(m_text, "_CHECKED_START", length)
        monkeypatch.setattr(scanner, "_BLOCK_CHARACTERS", length % 30)
        assert opf.read_case(path).extra["x"] == [["it's %", 0]]


def test_damage_after_the_end_of_a_raw_file_is_seen(small_pieces, tmp_path):
    packed = gzip.compress((raw() + "\n" * 5000).encode())
    assert len(opf.read_case(rewritten(tmp_path / "grid.raw.gz", packed)).bus) == 3
    with pytest.raises(opf.CaseError, match="damaged or truncated gzip"):
        opf.read_case(rewritten(tmp_path / "grid.raw.gz", packed[:-8] + bytes(8)))


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_pipe_is_opened_once(small_pieces, tmp_path):
    os.mkfifo(path := tmp_path / "model.mps")
    data = gzip.compress((mps_files.FREE + "*\n" * 2000).encode())
    threading.Thread(target=path.write_bytes, args=[data], daemon=True).start()
    assert mps_files.data_of(adaptal.load(path)) == mps_files.SMALL
