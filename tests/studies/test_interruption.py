import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import adaptal
from tests.studies.processes import is_running, wait_until

# No __main__ guard, and lambdas. The second problem hangs, once, without releasing the GIL.
SCRIPT = """
import os, pathlib, signal, adaptal
from tests.studies.toy_problems import nearest_point

signal.signal(signal.SIGINT, signal.default_int_handler)

def hang_once():
    if not os.path.exists("worker.pid"):
        pathlib.Path("draft").write_text(str(os.getpid()))
        os.rename("draft", "worker.pid")
        sum(range(10**15))

problems = [nearest_point("first"), nearest_point("second", on_call=hang_once)]
adaptal.compare(problems, "aal-ls", out="study", jobs=1)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@pytest.mark.parametrize("name", ["SIGINT", "SIGKILL"])
def test_an_interrupted_script_leaves_no_worker_and_resumes(tmp_path, name):
    (tmp_path / "script.py").write_text(SCRIPT)
    command, marker = [sys.executable, "script.py"], tmp_path / "worker.pid"
    place = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(Path(__file__).parents[2])}}
    with subprocess.Popen(command, start_new_session=True, **place) as script:
        try:
            wait_until(lambda: marker.exists() or script.poll() is not None)
        finally:
            os.killpg(script.pid, getattr(signal, name))  # To the group, as a terminal does.
    wait_until(lambda: not is_running(marker.read_text()), patience=30)
    before = adaptal.Study.open(tmp_path / "study").rows
    assert [row["problem"] for row in before] == ["first"]

    subprocess.run(command, check=True, timeout=180, **place)
    after = adaptal.Study.open(tmp_path / "study").rows
    assert after[:1] == before
    assert [row["solved"] for row in after] == [True, True]
    assert len((tmp_path / "study" / "rows.jsonl").read_text().splitlines()) == 2
