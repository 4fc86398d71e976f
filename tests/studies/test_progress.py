import sys
from types import SimpleNamespace

import pytest

from adaptal._studies.progress import complete
from adaptal._studies.store import Store, new_header


def progress_of(total, done, capsys, progress=True):
    store = Store(new_header("toy", ["k"], {}), [{"k": k} for k in range(done)])
    tasks = {(k,): {"k": k} for k in range(total)}
    complete(store, tasks, SimpleNamespace(run=iter), progress=progress)
    assert len(store.rows) == total
    return capsys.readouterr().err


@pytest.mark.parametrize(
    ("total", "done", "counts"),
    [(200, 0, [50, 100, 150, 200]), (200, 120, [150, 200]), (1, 0, [1])],
)
def test_a_file_gets_a_few_plain_lines(capsys, total, done, counts):
    lines = progress_of(total, done, capsys).splitlines()
    assert [line.split(" (")[0] for line in lines] == [f"{k} of {total} runs done" for k in counts]
    assert progress_of(total, done, capsys, progress=False) == ""


def test_a_terminal_gets_a_bar(capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert "100%" in progress_of(200, 0, capsys)
