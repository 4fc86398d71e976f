"""A method and IPOPT side by side on the small and the medium CUTEst problems, judged at 1e-6."""

import zlib
from argparse import Namespace

import numpy as np
from benchmarking import (
    Row,
    mean_ratio,
    parser_for,
    print_compilation,
    print_names,
    reference_table,
)

import adaptal

SETS = {
    "cutest-optimization": ("cutest.csv", "best_objective"),
    "cutest-medium": ("cutest-medium.csv", "ipopt_objective"),
}
WORSE_BY = 1e-4
PERTURBATION = 0.1


def name_of(spec: str) -> str:
    return spec.removeprefix("cutest:").partition("?")[0]


def perturbed(spec: str, seed: int) -> adaptal.Problem:
    """Each x0_i moves by up to a tenth of max(1, |x0_i|), within its bounds."""
    problem = adaptal.load(spec)
    random = np.random.default_rng([seed, zlib.crc32(spec.encode())])
    x = np.clip(problem.x0, problem.xl, problem.xu)
    reach = PERTURBATION * np.maximum(1, np.abs(x))
    problem.x0 = random.uniform(np.fmax(x - reach, problem.xl), np.fmin(x + reach, problem.xu))
    problem.name = spec
    return problem


def is_worse(row: Row, rival: Row, listed: str) -> bool:
    """Against the listed objective, or the rival's where that is lower."""
    known = [float(listed or "inf"), rival["fun"] if rival["solved"] else np.inf]
    return row["solved"] and row["fun"] > min(known) + WORSE_BY * max(1, abs(min(known)))


def benchmark(set_name: str, settings: Namespace) -> None:
    file, column = SETS[set_name]
    listed = reference_table(settings.reference / file)
    specs, seed = adaptal.problem_set(set_name)[:: settings.every], settings.perturb
    suffix = f"-every{settings.every}" * (settings.every > 1) + f"-seed{seed}" * (seed is not None)
    study = adaptal.compare(
        specs if seed is None else [perturbed(spec, seed) for spec in specs],
        [settings.method, "ipopt"],
        out=settings.out / f"{set_name}{suffix}",
        jobs=settings.jobs,
        tol=1e-6,
        time_limit=settings.time_limit,
    )
    ours, ipopt = (
        {name_of(row["problem"]): row for row in study.rows if row["method"] == method}
        for method in study.methods
    )
    print(f"\n{set_name}{suffix}: {len(specs)} problems")
    for method, rows, rival in zip(study.methods, (ours, ipopt), (ipopt, ours), strict=True):
        print(f"{method} solves {sum(row['solved'] for row in rows.values())}")
        print_names("  not solved", [name for name, row in rows.items() if not row["solved"]])
        worse = [name for name in rows if is_worse(rows[name], rival[name], listed[name][column])]
        print_names("  worse than the best objective", worse)
    both = [(ours[k], ipopt[k]) for k in ours if ours[k]["solved"] and ipopt[k]["solved"]]
    ratio = mean_ratio((a["time"], b["time"]) for a, b in both)
    totals = " s against ".join(f"{sum(pair[i]['time'] for pair in both):.2f}" for i in (0, 1))
    print(f"Time over IPOPT's on the {len(both)} that both solve: {ratio:.2f} ({totals} s in all)")
    setup = sum(row.get("setup_time", 0) for row in ipopt.values())
    print(f"Not in the times above: {setup:.1f} s of building IPOPT's functions.")


if __name__ == "__main__":
    parser = parser_for(__doc__, "cutest", time_limit=5)
    parser.add_argument("--sets", nargs="+", choices=SETS, default=list(SETS))
    parser.add_argument("--perturb", type=int, metavar="SEED", help="move the starting points")
    parser.add_argument("--every", type=int, default=1, metavar="K", help="take every Kth problem")
    parser.add_argument("--jobs", type=int, default=1)
    arguments = parser.parse_args()
    for chosen in arguments.sets:
        benchmark(chosen, arguments)
    print_compilation("cutest:HS118", arguments.method, arguments.cold)
