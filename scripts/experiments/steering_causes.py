"""Why does steering take more iterations than basic AL here? One change at a time."""

from experiment import Experiment, print_pairs

BAL, AAL = "bal-ls", "aal-ls"


def both(option: str) -> tuple[str, str]:
    return f"{AAL}?{option}", f"{BAL}?{option}"


PAIRS = [
    (AAL, BAL),
    # The two ways in which AAL differs from BAL, apart.
    (f"{BAL}?steering=true", BAL),
    (f"{BAL}?multiplier_rule=adaptive", BAL),
    # The same factor for μ on both sides, and a BAL that solves its subproblems further.
    (f"{AAL}?steering_cut=0.1", BAL),
    (AAL, f"{BAL}?penalty_cut=0.7"),
    (AAL, f"{BAL}?stationarity_target=1e-3"),
    # A first penalty that is heavy, and one that is too light with no restart to mend it.
    both("initial_penalty=0.01"),
    both("initial_penalty=1e4&restarts=0"),
    both("violation_target=0.1"),
]
PARTS = {
    "cutest-optimization": PAIRS,
    "cutest-medium": [(AAL, BAL), (f"{AAL}?steering_cut=0.1", BAL)],
}

experiment = Experiment("steering-causes", __doc__, list(PARTS))
for part in experiment:
    methods = list(dict.fromkeys(method for pair in PARTS[part] for method in pair))
    print_pairs(experiment.study(part, part, methods, 2, max_iter=1000), PARTS[part])
