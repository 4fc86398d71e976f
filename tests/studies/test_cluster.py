"""A real cluster on this machine: a scheduler, and two workers in processes of their own."""

import os
import signal
import socket
import subprocess
import sys
import time
from pathlib import Path

import pytest

import adaptal
from adaptal import opf
from adaptal._cli.main import main
from adaptal._studies.runners import runner_for
from tests.studies.processes import is_running, wait_until
from tests.studies.toy_problems import nearest_point
from tests.studies.toy_tasks import Call

distributed = pytest.importorskip("distributed")
pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")


def local_cluster(workers, **more):
    # Dask serves HTTP even without a dashboard, by default on every interface.
    quiet = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    return distributed.LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs=quiet,
        silence_logs=50,
        **more,
    )


@pytest.fixture(scope="module")
def client():
    with local_cluster(2) as cluster, distributed.Client(cluster, set_as_default=False) as client:
        yield client


def run(tasks, client, jobs=None):
    with runner_for(jobs, client, progress=False) as runner:
        rows = list(runner.run(tasks))
    assert sorted(row["name"] for row in rows) == sorted(task.name for task in tasks)
    return {row["name"]: row for row in rows}


def untimed(rows):
    return sorted(repr({k: v for k, v in row.items() if "time" not in k}) for row in rows)


def test_a_comparison_has_the_local_rows_and_resumes_a_local_folder(client, tmp_path):
    problems = [nearest_point("a"), nearest_point("b", target=3), nearest_point("c", on_call=None)]
    settings = {"methods": "aal-ls", "out": tmp_path, "jobs": 1, "progress": False}
    local = adaptal.compare(problems, **settings).rows
    file = tmp_path / "rows.jsonl"
    file.write_text(file.read_text().splitlines(keepends=True)[0])
    resumed = adaptal.compare(problems, scheduler=client.scheduler.address, **settings).rows
    assert [row["status"] for row in resumed] == ["optimal", "optimal", "crashed"]
    assert resumed[0] == local[0] and untimed(resumed) == untimed(local)


def test_a_users_solver_runs_on_the_cluster(client):
    methods = [
        adaptal.Solver("right", lambda *_: {"x": [0.5, 0.5]}),
        adaptal.Solver("raises", lambda *_: 1 / 0),
    ]
    right, raises = adaptal.compare(nearest_point(), methods, scheduler=client, progress=False).rows
    assert right["solved"] and "ZeroDivisionError" in raises["message"]


def test_a_sweep_runs_on_the_cluster_and_leaves_the_client_open(client):
    def tasks_done():
        return sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values())

    before = tasks_done()
    settings = {"method": "aal-ls", "jobs": 1, "progress": False}
    rows = opf.sweep("case9", {"same": lambda case: None}, scheduler=client, **settings).rows
    assert [row["cost"] for row in rows] == pytest.approx([5296.69], rel=1e-4)  # MATPOWER's.
    assert [row["start"] for row in rows] == ["warm"]
    assert tasks_done() == before + 2


def test_groups_stay_with_their_process_and_processes_end_with_the_study(client):
    tasks = [Call(f"{group}{i}", group=group) for group in "abc" for i in range(3)]
    rows = run(tasks, client, jobs=1)
    assert all(row["loaded_by"] == f"{name[0]}0" for name, row in rows.items())
    assert len({row["value"] for row in rows.values()}) == 1
    pids = {row["value"] for row in run(tasks, client).values()}
    assert len(pids) == 2 and not any(map(is_running, pids))


def test_hangs_and_crashes_are_rows_and_spare_the_dask_workers(client):
    workers = client.run(os.getpid)
    tasks = [
        Call("hang", lambda: sum(range(10**15)), seconds=0.1),
        Call("exit", lambda: os._exit(7)),
        Call("load", lambda: 1 / 0, "broken", shared=True),
        Call("needs it", group="broken"),
        Call("after"),
    ]
    rows = run(tasks, client, jobs=1)
    assert rows["hang"]["failure"].timed_out
    assert "exit status 7" in rows["exit"]["failure"].message
    assert rows["needs it"]["failure"] == rows["load"]["failure"]
    assert "value" in rows["after"] and client.run(os.getpid) == workers


def test_relative_paths_and_the_client_s_modules_are_found(client, tmp_path, monkeypatch):
    (tmp_path / "my_cluster_model.py").write_text(
        "import pathlib\ndef read(): return pathlib.Path('data').read_text()"
    )
    (tmp_path / "data").write_text("found")
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    assert run([Call("a", __import__("my_cluster_model").read)], client)["a"]["value"] == "found"


def test_a_killed_client_leaves_no_process(client, tmp_path):
    marker = tmp_path / "pid"
    script = f"""
import os, pathlib, time
from adaptal._studies.runners import runner_for
from tests.studies.toy_tasks import Call
def hang():
    pathlib.Path({str(marker)!r}).write_text(str(os.getpid()))
    time.sleep(600)
with runner_for(1, {client.scheduler.address!r}, False) as runner:
    list(runner.run([Call("a", hang, seconds=600)]))
"""
    with subprocess.Popen([sys.executable, "-c", script], cwd=Path(__file__).parents[2]) as user:
        try:
            wait_until(lambda: (marker.exists() and marker.read_text()) or user.poll() is not None)
        finally:
            user.kill()
    wait_until(lambda: not is_running(marker.read_text()), patience=30)


@pytest.mark.parametrize("deaths", [1, 3])
def test_a_run_is_repeated_when_its_dask_worker_is_killed_but_not_for_ever(
    client, tmp_path, deaths
):
    def kill_the_dask_worker():
        if len(list(tmp_path.iterdir())) < deaths:
            (tmp_path / str(os.getpid())).touch()
            os.kill(os.getppid(), signal.SIGKILL)
            time.sleep(600)
        return "repeated"

    rows = run([Call("victim", kill_the_dask_worker), Call("b"), Call("c")], client, jobs=1)
    if deaths == 1:
        assert rows["victim"]["value"] == "repeated"
    else:
        assert "3 Dask workers in turn were lost" in rows["victim"]["failure"].message
    assert "value" in rows["b"] and "value" in rows["c"]
    wait_until(lambda: not any(is_running(pid.name) for pid in tmp_path.iterdir()), patience=30)


def test_a_lost_scheduler_is_an_error_and_no_row():
    with (
        local_cluster(1, processes=False, protocol="tcp") as cluster,
        distributed.Client(cluster, set_as_default=False, timeout=2) as client,
        runner_for(None, client, progress=False) as runner,
    ):
        rows = runner.run([Call("a"), Call("b")])
        pid = next(rows)["value"]
        cluster.close()
        with pytest.raises(ConnectionError, match="scheduler was lost"):
            next(rows)
    # Not even a zombie, and long before an idle process is dismissed anyway.
    wait_until(lambda: not Path(f"/proc/{pid}").exists(), patience=15)


def test_other_versions_on_a_worker_are_reported(client, monkeypatch):
    from adaptal._studies import cluster

    real = cluster.current_versions()
    monkeypatch.setattr(cluster, "current_versions", lambda: real | {"numpy": "1.0"})
    with pytest.warns(UserWarning, match=r"numpy \S+ \(here 1.0\)"):
        run([Call("a")], client)
    monkeypatch.setattr(cluster, "current_versions", lambda: real | {"adaptal": "0.0"})
    with pytest.raises(ValueError, match="same adaptal everywhere"):
        run([Call("a")], client)


def test_an_unreachable_scheduler_is_bad_input_and_leaves_no_folder(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr("adaptal._studies.cluster._CONNECT_SECONDS", 0.3)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        command = ["compare", "opf:case9", "--scheduler", address, "--out", str(tmp_path / "a")]
        assert main(command) == 2
        with pytest.raises(ConnectionError, match="no Dask scheduler answered"):
            opf.sweep("case9", {"same": lambda case: None}, scheduler=address, out=tmp_path / "b")
    assert f"no Dask scheduler answered at {address}" in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("scheduler", "error"), [(8786, TypeError), ("", ValueError), ("nonsense://", ValueError)]
)
def test_what_is_no_scheduler_is_refused(scheduler, error):
    with pytest.raises(error, match="scheduler"):
        adaptal.compare(nearest_point(), scheduler=scheduler)


def test_without_dask_the_extra_is_named(client, monkeypatch):
    address = client.scheduler.address
    monkeypatch.delitem(sys.modules, "adaptal._studies.cluster", raising=False)
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(ImportError, match=r"adaptal\[cluster\]"):
        adaptal.compare(nearest_point(), scheduler=address)
