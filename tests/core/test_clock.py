"""Compiling is no part of a solve's time. Time here jumps by hours, so load is harmless."""

import os
import subprocess
import sys

PRELUDE = """
import threading, time
real, skipped = time.perf_counter, [0.0]
time.perf_counter = lambda: real() + skipped[0]
def an_hour_passes():
    skipped[0] += 3600
from numba.core.compiler_lock import global_compiler_lock
"""


def run(code, **settings):
    subprocess.run([sys.executable, "-c", PRELUDE + code], env=os.environ | settings, check=True)


def test_each_thread_is_spared_its_own_compiling_and_waiting(tmp_path):
    code = """
from concurrent.futures import ThreadPoolExecutor
from numba.core import entrypoints, event
from adaptal._core.clock import solve_clock
from adaptal._core.jit import kernel

def timed(function):
    started = solve_clock()
    function()
    return solve_clock() - started

entrypoints.init_all = an_hour_passes
assert 0 <= timed(kernel(lambda: 1)) < 3600 <= skipped[0]

class Waiting(event.Listener):
    def on_start(self, _): waiting.set()
    def on_end(self, _): pass

def compile_something():
    with global_compiler_lock, global_compiler_lock:
        pass

waiting, started = threading.Event(), threading.Event()
with ThreadPoolExecutor(2) as pool:
    done = threading.Event()
    bystander = pool.submit(timed, lambda: (started.set(), done.wait()))
    started.wait()
    with global_compiler_lock, event.install_listener("numba:compiler_lock", Waiting()):
        waiter = pool.submit(timed, compile_something)
        waiting.wait()
        an_hour_passes()
    done.set()
assert 0 <= waiter.result() < 3600 <= bystander.result()
"""
    run(code, NUMBA_CACHE_DIR=str(tmp_path))


def test_compiling_counts_towards_no_time_or_limit():
    code = """
import adaptal

def objective(x):
    with global_compiler_lock:
        an_hour_passes()
    return x @ x

problem = adaptal.Problem(objective, [1.0, 2.0], gradient=lambda x: 2 * x)
for method in ("aal-ls", "slsqp", "ipopt"):
    result = adaptal.solve(problem, method, time_limit=3600)
    assert result.success and 0 <= result.evaluation_time <= result.time < 3600, result
"""
    run(code, NUMBA_DISABLE_JIT="1")
