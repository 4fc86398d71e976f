import ctypes
import os
import subprocess
import sys
import time

import pytest

from adaptal._studies import process
from adaptal._studies.pool import Pool
from tests.studies.processes import is_running, start_programs, wait_until
from tests.studies.toy_tasks import Call

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")


def run(tasks, jobs=1):
    with Pool(jobs) as pool:
        rows = list(pool.run(tasks))
    assert sorted(row["name"] for row in rows) == sorted(task.name for task in tasks)
    return {row["name"]: row for row in rows}


def test_one_worker_serves_many_tasks_and_loads_once_for_a_group():
    rows = run([Call(f"{group}{i}", group=group) for i in range(3) for group in "ab"])
    assert len({row["value"] for row in rows.values()} - {os.getpid()}) == 1
    assert all(row["loaded_by"] == f"{name[0]}0" for name, row in rows.items())


def test_an_idle_worker_takes_over_part_of_a_group():
    rows = run([Call(str(i)) for i in range(6)], jobs=2)
    assert len({row["value"] for row in rows.values()}) == 2


def test_workers_have_one_thread_whatever_the_parent_has(monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "8")
    assert run([Call("a", lambda: os.environ["OPENBLAS_NUM_THREADS"])])["a"]["value"] == "1"


def test_printing_and_reading_do_not_disturb_the_worker():
    def chatter():
        print("x" * 200_000)
        os.write(1, b"from compiled code")
        return sys.stdin.read()

    assert run([Call("a", chatter), Call("b")])["a"]["value"] == ""


@pytest.mark.parametrize(
    ("function", "expected"),
    [
        (lambda: 1 / 0, "ZeroDivisionError while calling ("),
        (lambda: sys.exit(3), "SystemExit"),
        (lambda: (os.write(2, b"last words"), os._exit(7)), "status 7; its last output was: last"),
        pytest.param(lambda: ctypes.string_at(0), "Segmentation fault", marks=on_linux),
    ],
)
def test_a_crash_costs_only_its_own_task(function, expected):
    rows = run([Call("before"), Call("bad", function), Call("after")])
    failure = rows["bad"]["failure"]
    assert expected in failure.message
    assert not failure.timed_out
    assert failure.stage.known == {"name": "bad"}
    assert "value" in rows["after"]


def test_a_task_that_never_releases_the_interpreter_is_killed_at_its_limit():
    rows = run([Call("hang", lambda: sum(range(10**15)), seconds=0.1), Call("after")])
    assert rows["hang"]["failure"].timed_out
    assert "value" in rows["after"]


def test_a_failure_in_a_shared_stage_is_the_whole_group_s():
    rows = run([Call("a1", lambda: 1 / 0, "a", shared=True), Call("a2", group="a"), Call("b")])
    assert rows["a2"]["failure"] == rows["a1"]["failure"]
    assert "value" in rows["b"]


def test_a_task_that_cannot_be_unpickled_is_a_failure():
    class Broken:
        def __reduce__(self):
            return int, ("no number",)

    rows = run([Call("bad", Broken()), Call("after")])
    assert "no number" in rows["bad"]["failure"].message
    assert "value" in rows["after"]


def test_a_worker_that_cannot_start_is_an_error_and_no_row(monkeypatch):
    monkeypatch.setattr(process, "_PROGRAM", "import a_missing_module")
    with pytest.raises(RuntimeError, match=r"could not start.*a_missing_module"):
        run([Call("a")])


@on_linux
def test_workers_and_their_programs_end_with_the_pool():
    with Pool(1) as pool:
        tasks = [Call("a", start_programs), Call("b", lambda: time.sleep(60))]
        pids = next(pool.run(tasks))["value"]
        assert all(map(is_running, pids))
    wait_until(lambda: not any(map(is_running, pids)), patience=30)


@on_linux
@pytest.mark.parametrize("ending", [lambda: time.sleep(60), lambda: os._exit(1)])
def test_programs_end_with_a_worker_that_overruns_or_dies(ending):
    with Pool(1) as pool, subprocess.Popen(["sleep", "60"]) as bystander:
        # Once its worker is dead, nothing marks the last one.
        pids = next(pool.run([Call("a", start_programs)]))["value"][:-1]
        assert "failure" in next(pool.run([Call("b", ending, seconds=0.1)]))
        wait_until(lambda: not any(map(is_running, pids)), patience=30)
        assert bystander.poll() is None
        bystander.kill()
