"""What a newcomer waits for: `adaptal --help`, and a comparison with nothing compiled or cached.

Usage: python scripts/benchmark_first_run.py [SET]
"""

import os
import subprocess
import sys
from tempfile import TemporaryDirectory
from time import perf_counter

with TemporaryDirectory() as scratch:
    cold = os.environ | {"NUMBA_CACHE_DIR": f"{scratch}/numba", "ADAPTAL_CACHE": f"{scratch}/cache"}
    for arguments in (["--help"], ["compare", *sys.argv[1:]]):
        started = perf_counter()
        command = [sys.executable, "-m", "adaptal", *arguments]
        subprocess.run(command, env=cold, cwd=scratch, check=True, timeout=900)
        print(f"adaptal {' '.join(arguments)}: {perf_counter() - started:.2f} s")
