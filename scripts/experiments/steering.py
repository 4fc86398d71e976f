"""Steering against basic AL: figures 1 to 12 and table 2 of Curtis, Gould, Jiang and Robinson.

A part whose name ends in -paper runs in the paper setting. docs/findings.md says which file of a
report is which figure.
"""

from experiment import Experiment, print_own_verdicts, print_pairs

PLAIN = [("aal-ls", "bal-ls"), ("aal-tr", "bal-tr")]
WITH_SAFE = [*PLAIN, ("aal-ls-safe", "bal-ls"), ("aal-tr-safe", "bal-tr")]
# The set, the pairs and the seconds for each run.
PARTS = {
    "cutest": ("cutest-optimization", WITH_SAFE, 5),
    "cutest-paper": ("cutest-optimization", WITH_SAFE, 2),
    "cops": ("cops-paper", PLAIN, 120),
    "cops-paper": ("cops-paper", PLAIN, 30),
    "opf": ("opf-ieee", PLAIN, 60),
    "opf-paper": ("opf-ieee", PLAIN, 20),
}

experiment = Experiment("steering", __doc__, list(PARTS))
for part in experiment:
    problems, pairs, seconds = PARTS[part]
    methods = list(dict.fromkeys(method for pair in pairs for method in reversed(pair)))
    paper = part.endswith("-paper")
    study = experiment.study(part, problems, methods, seconds, options={"paper": paper})
    print_pairs(study, pairs)
    if paper:
        print_own_verdicts(study)
    experiment.report(study)
