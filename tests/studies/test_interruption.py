import os
import signal
import subprocess
import sys
from contextlib import chdir, suppress
from pathlib import Path

import pytest

import adaptal
from tests.studies.processes import is_running, wait_until

# No guard around the study, and lambdas. The second problem hangs once, and keeps the GIL.
SCRIPT = """
import os, pathlib, signal, adaptal
from tests.studies.processes import start_programs
from tests.studies.toy_problems import nearest_point

if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.default_int_handler)

def hang_once(problem):
    if problem.name == "second" and not os.path.exists("pids"):
        pathlib.Path("draft").write_text(" ".join(map(str, start_programs())))
        os.rename("draft", "pids")
        sum(range(10**15))

problems = [nearest_point("first"), nearest_point("second")]
method = adaptal.Solver("step", lambda p, *_: hang_once(p) or {"x": p.x0 - p.gradient(p.x0) / 8})
adaptal.compare(problems, method, out="study", jobs=1)
"""
# It starts no solver, and so is quick.
POOL_SCRIPT = """
import os, pathlib, signal, sys, time
from adaptal._studies.pool import Pool
from tests.studies.processes import start_programs
from tests.studies.toy_tasks import Call

signal.signal(signal.SIGHUP, signal.SIG_DFL)  # The tests may run under nohup.
with Pool(1) as pool:
    pids = next(pool.run([Call("a", start_programs)]))["value"]
    if "fork" in sys.argv and not os.fork():  # It keeps the study's pipes open.
        time.sleep(60)
        os._exit(0)
    pathlib.Path("draft").write_text(" ".join(map(str, pids)))
    os.rename("draft", "pids")
    next(pool.run([Call("b", lambda: sum(range(10**15)))]))
"""
MULTISTART_SCRIPT = """
import os, pathlib, signal, subprocess, adaptal

signal.signal(signal.SIGINT, signal.default_int_handler)

def simulate(x):
    program = subprocess.Popen(["sleep", "60"], start_new_session=True)
    pathlib.Path("draft").write_text(str(program.pid))
    os.rename("draft", "pids")
    return program.wait()

adaptal.multistart(adaptal.Problem(simulate, [0.0]))
"""

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")


def interrupt(command, folder, name, send):
    """Fails unless the processes that the command lists then end."""
    marker = folder / "pids"
    environment = os.environ | {"PYTHONPATH": str(Path(__file__).parents[2])}
    with subprocess.Popen(command, start_new_session=True, cwd=folder, env=environment) as script:
        try:
            wait_until(lambda: marker.exists() or script.poll() is not None)
            pids = marker.read_text().split()
            assert all(map(is_running, pids))
            send(script.pid, getattr(signal, name))
            wait_until(lambda: not any(map(is_running, pids)), patience=30)
        finally:
            with suppress(ProcessLookupError):
                os.killpg(script.pid, signal.SIGKILL)


@pytest.mark.parametrize(("name", "more"), [("SIGTERM", []), ("SIGHUP", []), ("SIGKILL", ["fork"])])
def test_no_program_outlives_a_study_that_is_killed(tmp_path, name, more):
    interrupt([sys.executable, "-c", POOL_SCRIPT, *more], tmp_path, name, os.kill)


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM"])
def test_nor_one_that_was_started_in_the_study_s_own_process(tmp_path, name):
    interrupt([sys.executable, "-c", MULTISTART_SCRIPT], tmp_path, name, os.kill)


@pytest.mark.parametrize("name", ["SIGINT", "SIGKILL"])
def test_an_interrupted_script_leaves_no_process_and_resumes(tmp_path, name):
    (tmp_path / "script.py").write_text(SCRIPT)
    interrupt([sys.executable, "script.py"], tmp_path, name, os.killpg)  # As a terminal does.
    before = adaptal.Study.open(tmp_path / "study").rows
    assert [row["problem"] for row in before] == ["first"]

    with chdir(tmp_path):
        exec(SCRIPT, {"__name__": "resuming"})
    after = adaptal.Study.open(tmp_path / "study").rows
    assert after[:1] == before
    assert [row["solved"] for row in after] == [True, True]
    assert len((tmp_path / "study" / "rows.jsonl").read_text().splitlines()) == 2
