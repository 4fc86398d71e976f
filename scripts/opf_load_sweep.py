"""Cost and prices as the load grows from 60% to 120%, which may be more than the network carries.

Usage: python scripts/opf_load_sweep.py [CASE]
"""

import sys

import numpy as np

from adaptal import opf

case = opf.read_case(sys.argv[1] if len(sys.argv) > 1 else "case39")
scenarios = opf.load_scaling(np.arange(60, 121, 5) / 100)
sweep = opf.sweep(case, scenarios, out=f"results/load-sweep-{case.name}")
print(sweep)
print(sweep.report())
