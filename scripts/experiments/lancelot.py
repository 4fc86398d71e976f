"""LANCELOT with and without steering: figures 13 and 14 and table 3 of the steering paper."""

from experiment import Experiment, print_own_verdicts, print_pairs

BASIC, *STEERING = METHODS = ["lancelot", "lancelot-steering", "lancelot-steering-safe"]
SECONDS = {"cutest": 5, "cutest-paper": 2}

experiment = Experiment("lancelot", __doc__, list(SECONDS))
for part in experiment:
    paper = part.endswith("-paper")
    study = experiment.study(
        part, "cutest-optimization", METHODS, SECONDS[part], options={"paper": paper}
    )
    print_pairs(study, [(method, BASIC) for method in STEERING])
    if paper:
        print_own_verdicts(study)
    experiment.report(study)
