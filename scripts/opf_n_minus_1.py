"""An N−1 screen: the cheapest redispatch after the loss of each branch and each generator.

Usage: python scripts/opf_n_minus_1.py [CASE]
"""

import sys

from adaptal import opf

case = opf.read_case(sys.argv[1] if len(sys.argv) > 1 else "case24_ieee_rts")
outages = opf.line_outages(case) | opf.unit_outages(case)
sweep = opf.sweep(case, outages, out=f"results/n-minus-1-{case.name}")
print(sweep)
print(sweep.report())
