"""LANCELOT with and without steering: figures 13 and 14 and table 3 of the steering paper."""

from experiment import Experiment, as_published, print_own_verdicts, print_pairs

BASIC, *STEERING = METHODS = ["lancelot", "lancelot-steering", "lancelot-steering-safe"]
# The set and the seconds for each run.
PARTS = {"cutest": ("cutest-optimization", 5), "cutest-paper": ("cutest-lancelot", 3)}

experiment = Experiment("lancelot", __doc__, list(PARTS))
for part in experiment:
    (problems, seconds), paper = PARTS[part], part.endswith("-paper")
    study = experiment.study(part, problems, METHODS, seconds, options={"paper": paper})
    rows = as_published(study.rows) if paper else study.rows
    print_pairs(rows, [(method, BASIC) for method in STEERING])
    if paper:
        print_own_verdicts(study)
    experiment.report(study)
