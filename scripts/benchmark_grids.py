"""Other methods on PGLib's large grids: the published cost to 1e-4, and the time over auto's."""

from benchmark_pglib import published_costs
from benchmarking import cost_error, mean_ratio, parser_for, print_names, reference_table

import adaptal

SUFFIXES = {"typical": "", "api": "__api", "sad": "__sad"}
MOST_TIME = 30  # Over auto's.

if __name__ == "__main__":
    parser = parser_for(__doc__, "grids", time_limit=40)
    parser.set_defaults(method="aal-ls,aal-tr")
    parser.add_argument("--min-buses", type=int, default=500)
    parser.add_argument("--max-buses", type=int, default=3000)
    parser.add_argument("--variants", nargs="+", choices=SUFFIXES, default=list(SUFFIXES))
    arguments = parser.parse_args()
    table = reference_table(arguments.reference / "pglib.csv")
    published, methods = published_costs(table), arguments.method.split(",")
    costs = {
        f"opf:{name}{SUFFIXES[variant]}": published[name + SUFFIXES[variant]]
        for variant in arguments.variants
        for name, row in table.items()
        if arguments.min_buses <= int(row["buses"]) <= arguments.max_buses
    }
    settings = {"out": arguments.out, "time_limit": arguments.time_limit}
    rows = adaptal.compare(list(costs), ["auto", *methods], **settings).rows
    auto = {row["problem"]: row["time"] for row in rows if row["method"] == "auto"}
    for method in methods:
        runs = {row["problem"]: row for row in rows if row["method"] == method}
        reached = [spec for spec, row in runs.items() if cost_error(row, costs[spec]) <= 1e-4]
        quick = [spec for spec in reached if runs[spec]["time"] <= MOST_TIME * auto[spec]]
        ratio = mean_ratio((runs[spec]["time"], auto[spec]) for spec in reached)
        print(
            f"{method}: of {len(runs)}, {sum(row['solved'] for row in runs.values())} solved, "
            f"{len(reached)} at the published cost, {len(quick)} of them within {MOST_TIME} times "
            f"auto's time; mean ratio {ratio:.1f}"
        )
        print_names("  others", [spec.split("case")[1] for spec in runs if spec not in quick])
