"""Variants 1 to 4 of Birgin, Haeser, Maculan and Mallma Ramirez, in the paper setting.

The part `netlib` needs --reference, a folder whose netlib/ holds the MPS files.
"""

from experiment import Experiment, print_own_verdicts

VARIANTS = ["algencan", "phr", "penalty", "phr-fixed"]

experiment = Experiment("general-class", __doc__, ["cutest", "inequalities", "netlib"])
parts = {
    "cutest": ("cutest-optimization", VARIANTS, 1),
    "inequalities": ("cutest-inequality", ["phr", "hyperbolic"], 2),
    "netlib": (experiment.reference and experiment.reference / "netlib", VARIANTS, 3),
}
for part in experiment:
    if parts[part][0] is None:
        print("Not run: --reference is not given.")
        continue
    study = experiment.study(part, *parts[part], options={"paper": True})
    print_own_verdicts(study)
    experiment.report(study)
