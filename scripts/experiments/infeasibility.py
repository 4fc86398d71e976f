"""Quick detection of infeasibility: tables 1 to 4 of Martínez and Prudente, in the paper setting.

Each entry is the status, and the outer, inner and Newton iterations.
"""

from experiment import Experiment, print_table, rows_of

METHODS = ["algencan", "algencan-adaptive"]
FIELDS = ("status", "outer_iterations", "inner_iterations", "newton_iterations")

experiment = Experiment("infeasibility", __doc__, ["hidden-polytope"])
for part in experiment:
    study = experiment.study(part, part, METHODS, 60, options={"paper": True})
    rows = {method: rows_of(study, method) for method in METHODS}
    print_table(
        [
            {"problem": spec.partition("?")[2]}
            | {m: ", ".join(str(rows[m][spec].get(field)) for field in FIELDS) for m in METHODS}
            for spec in study.problems
        ]
    )
    experiment.report(study)
