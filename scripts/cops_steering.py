"""BAL and AAL on the 17 COPS models of the steering paper, with its figures 5 to 8.

Usage: python scripts/cops_steering.py [FOLDER]
"""

import sys

import adaptal

FIGURES = {
    5: "factors-aal-ls-vs-bal-ls-iterations",
    6: "factors-aal-ls-vs-bal-ls-function-evaluations",
    7: "factors-aal-tr-vs-bal-tr-iterations",
    8: "factors-aal-tr-vs-bal-tr-gradient-evaluations",
}

folder = sys.argv[1] if len(sys.argv) > 1 else "results/cops-steering"
methods = ["bal-ls", "aal-ls", "bal-tr", "aal-tr"]
study = adaptal.compare("cops-paper", methods, out=folder, time_limit=120)
print(study.summary())
page = study.report()
print(page)
for number, name in FIGURES.items():
    print(f"Figure {number}: {page.parent / 'figures' / name}.pdf")
