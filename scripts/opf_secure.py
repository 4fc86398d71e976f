"""What it costs to survive every branch outage of one grid, with and without redispatch."""

import sys

from adaptal import opf

case = opf.read_case(sys.argv[1] if sys.argv[1:] else "case39")
for redispatch in (0, 50):
    secure = opf.solve_secure(case, redispatch=redispatch, shed=1000)
    print(secure)
    print("Report:", secure.report(f"results/secure-{case.name}-{redispatch}"))
