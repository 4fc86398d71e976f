"""Steering against basic AL: figures 1 to 12 and table 2 of Curtis, Gould, Jiang and Robinson.

A part whose name ends in -paper runs in the paper setting, on the paper's set, and counts as it
does. docs/findings.md says which file of a report is which figure.
"""

import re
import sys
from functools import partial
from pathlib import Path

from experiment import Experiment, as_published, print_own_verdicts, print_pairs

import adaptal

sys.path.append(str(Path(__file__).parents[1]))
from benchmark_cutest import perturbed


def both(option: str) -> list[tuple[str, str]]:
    return [(f"{method}?{option}", f"{baseline}?{option}") for method, baseline in PLAIN]


PLAIN = [("aal-ls", "bal-ls"), ("aal-tr", "bal-tr")]
WITH_SAFE = [*PLAIN, ("aal-ls-safe", "bal-ls"), ("aal-tr-safe", "bal-tr")]
LIGHT = both("initial_penalty=1")
# The paper's CG takes up to an hour on a problem. Factorized steps show what that would give.
DEEP, EXACT = "subproblem_tol=1e-5", both("step=factorization")
EXACT += [(method, f"{baseline}&{DEEP}") for method, baseline in EXACT]
CONGESTED = [
    f"{spec}__api"
    for spec in adaptal.problem_set("pglib")
    if int(re.findall(r"\d+", spec)[0]) <= 300
]
# The problems, the pairs and the seconds for each run.
PARTS = {
    "cutest": ("cutest-optimization", WITH_SAFE, 5),
    "cutest-moved": ("cutest-optimization", PLAIN, 5),
    "cops": ("cops-paper", PLAIN, 60),
    "opf": ("opf-ieee", PLAIN, 20),
    "congested": (CONGESTED, PLAIN, 20),
    "cutest-light": ("cutest-optimization", LIGHT, 5),
    "opf-light": ("opf-ieee", LIGHT, 20),
    "cutest-paper": ("cutest-paper", WITH_SAFE, 5),
    "cops-paper": ("cops-paper", PLAIN, 30),
    "opf-paper": ("opf-paper", PLAIN, 20),
    "cops-exact-paper": ("cops-paper", EXACT, 10),
    "opf-exact-paper": ("opf-paper", EXACT, 5),
}
# Other readings of what the paper leaves open, and AAL's two differences from BAL, apart.
READINGS = [
    *((method, f"{baseline}?{DEEP}") for method, baseline in PLAIN),
    ("aal-ls-safe?penalty_rule=none", "aal-ls"),
    both("preconditioner=none")[0],
    ("bal-ls?multiplier_rule=adaptive", "bal-ls"),
]


def run(part: str) -> adaptal.Study:
    problems, pairs, seconds = PARTS[part]
    methods = list(dict.fromkeys(method for pair in pairs for method in reversed(pair)))
    loaded = partial(perturbed, seed=1) if part.endswith("-moved") else str
    options = {"paper": part.endswith("-paper")}
    return experiment.study(part, problems, methods, seconds, loaded, options=options)


experiment = Experiment("steering", __doc__, [*PARTS, "readings"])
for part in experiment:
    if part == "readings":
        plain = run("cutest-paper")
        others = sorted({method for pair in READINGS for method in pair} - set(plain.methods))
        half, seconds = plain.problems[:: 1 if experiment.quick else 2], PARTS["cutest-paper"][2]
        study = experiment.study(part, half, others, seconds, options={"paper": True})
        rows = study.rows + [row for row in plain.rows if row["problem"] in study.problems]
        print_pairs(as_published(rows), READINGS)
    elif part.endswith("-paper"):
        print_pairs(as_published((study := run(part)).rows), PARTS[part][1])
        print_own_verdicts(study)
    else:
        print_pairs((study := run(part)).rows, PARTS[part][1])
    if part == "cutest":
        print("On every second problem, which had no part in the tuning:")
        held_out = set(study.problems[1::2])
        print_pairs([row for row in study.rows if row["problem"] in held_out], WITH_SAFE)
    experiment.report(study)
