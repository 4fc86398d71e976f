"""The cache saves compiling, and never changes or prevents a result."""

import compileall
import json
import os
import shutil
import subprocess
import sys
import time

import pytest

import adaptal

FILES = {
    "__init__": "",
    "constants": "SCALE = 2\n",
    "unrelated": "",
    "shapes": "from collections import namedtuple\nPair = namedtuple('Pair', 'a b')\n",
    "helpers": """
from adaptal._core.jit import either_way
from . import (  # (a comment)
    constants,
)
@either_way
def scaled(x):
    return constants.SCALE * x
""",
    "kernels": """
from adaptal._core.jit import kernel
from .helpers import scaled
@kernel
def outer(x):
    return scaled(x)
@kernel
def first(pair):
    return pair.a
""",
}
PRELUDE = """
import importlib, json, os, pathlib
from tiny import kernels
from tiny.kernels import first, outer
def show(*values):
    compiled = sum(len(k.stats.cache_misses) for k in (first, outer))
    print(json.dumps([*values, compiled]))
"""


class Project:
    """A package of tiny kernels. A run gives the values shown, and how many were compiled."""

    def __init__(self, folder):
        self.folder, self.package = folder, folder / "source" / "tiny"
        self.package.mkdir(parents=True)
        for name, text in FILES.items():
            self.write(name, text)

    def write(self, name, text):
        (self.package / f"{name}.py").write_text(text)

    def entries(self):
        return sorted(self.folder.rglob("*.nb[ic]*"))

    def start(self, code="show(outer(1))", **settings):
        path = [self.package.parent, self.folder / "tiny.zip", adaptal.__path__[0] + "/.."]
        env = {k: v for k, v in os.environ.items() if not k.startswith(("NUMBA_", "XDG_"))}
        env |= {"PYTHONPATH": os.pathsep.join(map(str, path)), "PYTHONDONTWRITEBYTECODE": "1"}
        env |= {"HOME": str(self.folder / "home"), **settings}
        command = [sys.executable, "-c", PRELUDE + code]
        return subprocess.Popen(command, env=env, cwd=self.folder, stdout=subprocess.PIPE)

    def run(self, *code, **settings):
        return shown(self.start(*code, **settings))


def shown(process):
    output, _ = process.communicate()
    assert process.returncode == 0
    return json.loads(output)


@pytest.fixture
def project(tmp_path):
    return Project(tmp_path)


def test_only_what_is_compiled_in_invalidates(project):
    code = "from tiny.shapes import Pair; show(outer(1), first(Pair(a=5, b=6)))"
    assert project.run(code) == [2, 5, 2]
    project.write("unrelated", "edited = True")
    project.write("shapes", FILES["shapes"].replace("a b", "b a"))
    assert project.run(code) == [2, 5, 1]
    before = project.entries()
    project.write("constants", "SCALE = 3")
    assert project.run(code) == [3, 5, 2]
    assert project.entries() == before


def test_an_edit_under_a_running_process_mixes_nothing_up(project):
    code = """
before = outer(1)
pathlib.Path("source/tiny/constants.py").write_text("SCALE = 3")
importlib.reload(kernels).outer(1.0)
importlib.reload(importlib.import_module("tiny.constants"))
importlib.reload(importlib.import_module("tiny.helpers"))
show(before, importlib.reload(kernels).outer(1))
"""
    assert project.run(code)[:2] == [2, 3]
    assert project.run("show(outer(1.0))") == [3, 1]


def test_a_zipped_install_without_source_is_cached(project):
    def install(scale):
        project.write("constants", f"SCALE = {scale}")
        build = shutil.copytree(project.package, project.folder / f"build{scale}" / "tiny")
        compileall.compile_dir(build, legacy=True, quiet=1, ddir="absent")
        for source in build.glob("*.py"):
            source.unlink()
        shutil.make_archive(project.folder / "tiny", "zip", build.parent)

    project.package = project.package.rename(project.package.with_name("elsewhere"))
    install(2)
    assert [project.run(), project.run()] == [[2, 1], [2, 0]]
    install(3)
    assert project.run() == [3, 1]


def test_damage_costs_one_compilation(project):
    code = "import numpy; show(sum(outer(numpy.dtype(t).type(1)) for t in 'bhilfd'))"
    assert project.run(code) == [12, 6]
    empty, cut, garbled, flipped, folder, swapped = project.entries()
    content = bytearray(flipped.read_bytes())
    swapped.write_bytes(content)
    content[len(content) // 4] ^= 1
    flipped.write_bytes(content)
    empty.write_bytes(b"")
    cut.write_bytes(cut.read_bytes()[:-100])
    garbled.write_bytes(b"garbage" * 100)
    folder.unlink()
    (folder / "inside").mkdir(parents=True)
    assert [project.run(code), project.run(code)] == [[12, 6], [12, 0]]


@pytest.mark.skipif(os.name != "posix", reason="needs a limit on the size of files")
def test_a_full_disk_leaves_nothing_behind(project):
    code = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (99, 99)); show(outer(1))"
    assert project.run(code) == [2, 1]
    assert project.entries() == []


def test_processes_and_cpus_share_the_cache_and_unused_entries_go(project):
    project.run("show(outer(1))")
    unused = project.entries()[0].rename(project.entries()[0].with_name("kernels.renamed-7.nbi"))
    os.utime(unused, (time.time() - 1e7,) * 2)
    processes = [
        project.start("show(outer(0.25))"),
        project.start("show(outer(1))", NUMBA_CPU_NAME="generic"),
    ]
    assert [shown(process) for process in processes] == [[0.5, 1], [2, 1]]
    assert project.run("show(outer(0.25), outer(1))") == [0.5, 2, 1]
    assert len(project.entries()) == 3 and not unused.exists()


def test_nothing_is_left_in_the_package_where_pip_would_not_remove_it(project):
    sources = sorted(project.package.rglob("*.*"))
    (project.package / "__pycache__").mkdir()
    (project.package / "__pycache__" / "kernels.of-an-earlier-release.nbi").touch()
    assert [project.run(), project.run()] == [[2, 1], [2, 0]]
    assert sorted(project.package.rglob("*.*")) == sources


def test_installs_of_the_same_source_share_their_entries(project):
    assert project.run() == [2, 1]
    (project.folder / "moved").mkdir()
    project.package = project.package.rename(project.folder / "moved" / "tiny")
    assert project.run() == [2, 0]


def test_nowhere_to_write(project):
    # A file in a folder's place stops root too.
    (blocked := project.folder / "blocked").touch()
    processes = [project.start(**{name: str(blocked)}) for name in ("HOME", "NUMBA_CACHE_DIR")]
    assert [shown(process) for process in processes] == [[2, 1], [2, 1]]
    assert project.entries() == []
