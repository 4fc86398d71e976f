"""Make cases infeasible by seeded edits, and count the diagnoses that make them solvable again.

An edit counts if the solve fails and IPOPT fails too. A diagnosis counts if its table, applied to
the case here, gives one that a new solve from a cold start finds a solution of.
"""

import argparse
import itertools
import warnings
from statistics import median
from time import perf_counter

import numpy as np

from adaptal import opf
from adaptal.opf import columns as c

CASES = [
    *("case14", "case24_ieee_rts", "case30", "case39", "case57", "case118"),
    *(
        f"pglib_opf_case{name}"
        for name in ("5_pjm", "14_ieee", "30_ieee", "57_ieee", "73_ieee_rts")
    ),
    *(f"pglib_opf_case{name}" for name in ("89_pegase", "118_ieee", "162_ieee_dtc", "300_ieee")),
]
COLUMNS = {
    **{"Pmin": c.PMIN, "Pmax": c.PMAX, "Qmin": c.QMIN, "Qmax": c.QMAX},
    **{"Vmin": c.VMIN, "Vmax": c.VMAX, "load": c.PD, "reactive load": c.QD},
    **{"rating": c.RATE_A, "angle min": c.ANGMIN, "angle max": c.ANGMAX},
}
EDITS = [
    "load",
    "light load",
    "bus load",
    "outages",
    "units",
    "ratings",
    "voltage",
    "reactive",
    "angles",
]


def edited(seed: int) -> tuple[str, opf.Case]:
    random = np.random.default_rng(seed)
    case, kind = opf.read_case(str(random.choice(CASES))), random.choice(EDITS)
    bus, gen, branch = case.bus, case.gen, case.branch

    def some(table: np.ndarray, share: float) -> np.ndarray:
        return random.permutation(len(table))[: random.integers(1, 2 + int(share * len(table)))]

    if kind in ("load", "light load"):
        bus[:, [c.PD, c.QD]] *= (
            random.uniform(1.1, 2.5) if kind == "load" else random.uniform(0.1, 0.5)
        )
    elif kind == "bus load":
        bus[random.integers(len(bus)), [c.PD, c.QD]] += (
            random.uniform(0.05, 0.4, 2) * bus[:, c.PD].sum()
        )
    elif kind == "outages":
        branch[some(branch, 0.1), c.BR_STATUS] = 0
    elif kind == "units":
        gen[some(gen, 0.5), c.GEN_STATUS] = 0
    elif kind == "ratings":
        branch[some(branch, 0.2), c.RATE_A] = random.uniform(0.002, 0.03) * bus[:, c.PD].sum()
    elif kind == "voltage":
        bus[:, c.VMIN] = bus[:, c.VMAX] - random.uniform(0.005, 0.04)
    elif kind == "reactive":
        gen[:, [c.QMIN, c.QMAX]] *= random.uniform(0.02, 0.3)
    else:
        branch[:, [c.ANGMIN, c.ANGMAX]] = random.uniform(0.5, 4) * np.array([-1, 1])
    return f"seed {seed}, {case.name}, {kind}", case


def mended(case: opf.Case, diagnosis: list[dict]) -> opf.Case:
    case = case.copy()
    for move in diagnosis:
        if move["element"] == "bus":
            case.bus[case.bus[:, c.BUS_I] == move["number"], COLUMNS[move["limit"]]] = move[
                "needed"
            ]
        elif move["element"] != "island":
            table = case.gen if move["element"] == "generator" else case.branch
            table[move["number"] - 1, COLUMNS[move["limit"]]] = move["needed"]
    return case


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=200)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--time-limit", type=float, default=5, help="seconds for each solve")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", opf.CaseWarning)
    limit, outcomes = {"time_limit": arguments.time_limit}, []
    for name, case in map(edited, itertools.count(arguments.first_seed)):
        if len(outcomes) == arguments.count:
            break
        started = perf_counter()
        solution = opf.solve_opf(case, **limit)
        seconds, rows = perf_counter() - started, solution.diagnosis.records()
        if solution.success:
            continue
        if opf.solve_opf(case, method="ipopt", diagnose=False, max_iter=100).success:
            print(f"{name}: {solution.status}, but IPOPT solves it", flush=True)
            continue
        good = opf.solve_opf(mended(case, rows), diagnose=False, **limit).success
        outcomes.append((good, sum(row["element"] != "island" for row in rows), seconds))
        if not good:
            print(f"{name}: {solution.status}: {solution.message:.200}", flush=True)
    goods, moves, times = zip(*outcomes, strict=True)
    print(f"{sum(goods)} of {len(goods)} diagnoses make the case solvable.")
    print(f"The median moves {median(moves):g} limits; with its solve, {median(times):.2f} s.")
