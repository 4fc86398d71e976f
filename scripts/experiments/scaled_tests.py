"""The scaled outer test (Andreani et al.) and the scaled subproblem test, in the paper setting."""

from statistics import geometric_mean

from experiment import Experiment, print_own_verdicts, print_table, rows_of

import adaptal

PLAIN, *SCALED = METHODS = ["algencan", "algencan-scaled", "algencan-scaled-inner"]


def differences(study: adaptal.Study, method: str) -> dict[str, object]:
    """The papers compare only the runs that differ from the plain ones. Time-outs always would."""
    ours, plain = rows_of(study, method), rows_of(study, PLAIN)
    pairs = [
        (ours[name], plain[name])
        for name in ours
        if (ours[name]["nit"], ours[name]["status"]) != (plain[name]["nit"], plain[name]["status"])
        and not ours[name]["status"] == plain[name]["status"] == "time_limit"
    ]
    met = [(a["status"] == "optimal", b["status"] == "optimal") for a, b in pairs]
    feasible = [(a, b) for a, b in pairs if a.get("feasible_found") and b.get("feasible_found")]
    losses = [
        (a["best_feasible_fun"] - b["best_feasible_fun"]) / max(1, abs(b["best_feasible_fun"]))
        for a, b in feasible
    ]
    ratios = [max(a["nit"], 1) / max(b["nit"], 1) for a, b in feasible]
    return {
        "method": method,
        "runs that differ": len(pairs),
        "only it meets its test": met.count((True, False)),
        "only the plain one": met.count((False, True)),
        "f worse by 1e-6": sum(loss > 1e-6 for loss in losses),
        "better": sum(loss < -1e-6 for loss in losses),
        "iterations ratio": geometric_mean(ratios) if ratios else None,
    }


experiment = Experiment("scaled-tests", __doc__, ["accelerated", "not-accelerated"])
for part in experiment:
    options = {"paper": True, "acceleration": part == "accelerated"}
    study = experiment.study(part, "cutest-optimization", METHODS, 2, options=options)
    print_own_verdicts(study)
    print_table([differences(study, method) for method in SCALED])
    experiment.report(study)
