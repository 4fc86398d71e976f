"""The cache saves work, and never changes or prevents a load."""

from concurrent.futures import ThreadPoolExecutor

import casadi
import pytest

import adaptal
from adaptal_problems.cutest import cache, loading


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("ADAPTAL_CACHE", str(tmp_path))
    return tmp_path / "cutest"


@pytest.fixture
def builds(monkeypatch):
    built, instantiate = [], loading.instantiate

    def recorded(name, arguments):
        built.append(name)
        return instantiate(name, arguments)

    monkeypatch.setattr(loading, "instantiate", recorded)
    return built


def load_hs71():
    problem = adaptal.load("cutest:HS71")
    assert problem.objective(problem.x0) == 16
    assert problem.gradient(problem.x0).tolist() == [12, 1, 2, 11]
    assert problem.cu.tolist() == [0, float("inf")]


def test_a_second_load_does_not_run_s2mpj(builds):
    load_hs71()
    load_hs71()
    assert builds == ["HS71"]


def test_arguments_have_their_own_entries():
    assert [adaptal.load(f"cutest:CAMSHAPE?args={n}").n for n in (5, 6, 5)] == [5, 6, 5]


@pytest.mark.parametrize("changed", ["casadi", "converter", "source"])
def test_a_change_in_what_made_an_entry_retires_it(monkeypatch, tmp_path, builds, changed):
    load_hs71()
    edited = tmp_path / "HS71.py"
    edited.write_bytes(cache.problem_file("HS71").read_bytes() + b"# edited")
    changes = {
        "casadi": (casadi, "__version__", "0.0"),
        "converter": (cache, "_converter_version", lambda: b"other"),
        "source": (cache, "problem_file", lambda _: edited),
    }
    monkeypatch.setattr(*changes[changed])
    load_hs71()
    assert len(builds) == 2


@pytest.mark.parametrize(
    "damage",
    [lambda _: b"", lambda good: good[:-9], lambda good: good[:200] + bytes(4) + good[204:]],
    ids=["empty", "truncated", "overwritten"],
)
def test_a_damaged_entry_is_replaced(folder, builds, damage):
    load_hs71()
    (file,) = folder.iterdir()
    file.write_bytes(damage(file.read_bytes()))
    load_hs71()
    load_hs71()
    assert len(builds) == 2


def test_an_unwritable_cache_is_harmless(folder, builds):
    folder.write_text("a file in the folder's place")
    load_hs71()
    load_hs71()
    assert len(builds) == 2


def test_racing_writers_leave_one_whole_file(folder):
    file, contents = folder / "entry.bin", [bytes([k]) * 500_000 for k in range(4)]

    def write_and_read(content):
        cache._replace(file, content)
        return file.read_bytes() in contents

    with ThreadPoolExecutor(4) as pool:
        assert all(pool.map(write_and_read, contents * 10))
    assert list(folder.iterdir()) == [file]


def test_the_default_folder_follows_the_platform(monkeypatch, tmp_path):
    monkeypatch.delenv("ADAPTAL_CACHE")
    monkeypatch.setattr(cache.sys, "platform", "linux")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    load_hs71()
    assert len(list(tmp_path.glob("adaptal/cutest/HS71-*"))) == 1
