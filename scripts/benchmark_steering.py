"""The six steering methods on the 456 small CUTEst optimization problems, at 5 s each.

Usage: python scripts/benchmark_steering.py [FOLDER]
"""

import sys

import adaptal

folder = sys.argv[1] if len(sys.argv) > 1 else "results/steering-cutest"
study = adaptal.compare("cutest-optimization", out=folder, tol=1e-5, time_limit=5)
print(study.summary())
print(study.report())
