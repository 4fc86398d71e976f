"""What each departure from the printed algorithm is worth: AAL without it, over AAL with it."""

from experiment import Experiment, print_pairs

RULES = [
    *("first-penalty", "step-multipliers", "gauss-newton", "wide-region", "lift-penalty"),
    *("quick-cut", "steer-by-step", "early-multipliers", "move-multipliers"),
]
PAIRS = [(f"aal-ls?without={rule}", "aal-ls") for rule in RULES]
PAIRS.append(("aal-tr?without=salvage-step", "aal-tr"))
METHODS = list(dict.fromkeys(method for pair in PAIRS for method in pair))

experiment = Experiment(
    "steering-rules", __doc__, ["cutest-optimization", "opf-ieee", "cops-small"]
)
for part in experiment:
    print_pairs(experiment.study(part, part, METHODS, 2).rows, PAIRS)
