"""The six steering methods on the 28 IEEE power flow problems, as in the steering paper.

Usage: python scripts/opf_steering.py [FOLDER]
"""

import sys

import adaptal

folder = sys.argv[1] if len(sys.argv) > 1 else "results/opf-steering"
study = adaptal.compare("opf-ieee", out=folder)
print(study.summary())
print(study.report())
