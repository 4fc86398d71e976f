"""A method and IPOPT on `cutest-full`, or on one of its thirds, judged at 1e-6."""

import argparse
from pathlib import Path

from benchmarking import mean_ratio, print_names

import adaptal

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--third", type=int, choices=range(3), help="every third, from this one")
    parser.add_argument("--method", default="auto")
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--out", type=Path, default=Path("results", "cutest-full"))
    given = parser.parse_args()
    specs = adaptal.problem_set("cutest-full")
    study = adaptal.compare(
        specs if given.third is None else specs[given.third :: 3],
        [given.method, "ipopt"],
        out=given.out / str(given.third),
        jobs=given.jobs,
        tol=1e-6,
        time_limit=given.time_limit,
    )
    ours, ipopt = ({r["problem"]: r for r in study.rows if r["method"] == m} for m in study.methods)
    for method, rows in zip(study.methods, (ours, ipopt), strict=True):
        print(f"{method} solves {sum(row['solved'] for row in rows.values())} of {len(rows)}")
    infeasible = [spec for spec, row in ours.items() if row["status"] == "infeasible"]
    print(f"{given.method} calls {len(infeasible)} infeasible")
    print_names(
        "Solved by IPOPT alone", [k for k in ours if ipopt[k]["solved"] > ours[k]["solved"]]
    )
    both = [(row, ipopt[k]) for k, row in ours.items() if row["solved"] and ipopt[k]["solved"]]
    large = [pair for pair in both if max(pair[0]["n"], pair[0]["m"]) >= 1000]
    for title, pairs in (("that both solve", both), ("of them with n or m from 1000", large)):
        ratio = mean_ratio((a["time"], b["time"]) for a, b in pairs)
        print(f"Time over IPOPT's on the {len(pairs)} {title}: {ratio:.2f}")
