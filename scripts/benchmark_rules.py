"""What each rule is worth: every run in which it fired is made again without it.

A run is lost if it ended with a verdict (solved and `optimal`, `infeasible` or `unbounded`) and no
longer does, and won if the reverse. The ratio is of iterations, without the rule over with it.
"""

import argparse
from pathlib import Path

from benchmarking import Row, mean_ratio

import adaptal

SETS = ["cutest-optimization", "cutest-feasibility", "opf-ieee", "cops-small"]


def decided(row: Row) -> bool:
    solved = row["status"] == "optimal" and row["solved"]
    return solved or row["status"] in ("infeasible", "unbounded")


def describe(pairs: list[tuple[Row, Row]]) -> str:
    lost = [on["problem"] for on, off in pairs if decided(on) and not decided(off)]
    won = [on["problem"] for on, off in pairs if decided(off) and not decided(on)]
    alike = [(on, off) for on, off in pairs if decided(on) == decided(off)]
    counted = [(on, off) for on, off in alike if on["nit"] and off["nit"]]
    ratio = mean_ratio((off["nit"], on["nit"]) for on, off in counted)
    return f"fired {len(pairs)}, lost {len(lost)}, won {len(won)}, ratio {ratio:.2f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="*", default=SETS)
    parser.add_argument("--methods", default="auto,aal-tr,lancelot,algencan")
    parser.add_argument("--rules", help="comma-separated (default: all that fire)")
    parser.add_argument("--time-limit", type=float, default=2.0)
    parser.add_argument("--out", type=Path, default=Path("results/rules"), help="resumed")
    arguments = parser.parse_args()

    def rows(problems: list[str], method: str, folder: str) -> list[Row]:
        settings = {"time_limit": arguments.time_limit, "progress": False}
        return adaptal.compare(problems, method, out=arguments.out / folder, **settings).rows

    for method in arguments.methods.split(","):
        fired: dict[str, list[Row]] = {}
        for row in rows(arguments.sets, method, method):
            # A run that met the clock would compare machines, not rules.
            for rule in row.get("rules", "").split() if row["status"] != "time_limit" else ():
                fired.setdefault(rule, []).append(row)
        for rule, with_rule in sorted(fired.items()):
            if arguments.rules is None or rule in arguments.rules.split(","):
                problems = [row["problem"] for row in with_rule]
                without = rows(problems, f"{method}?without={rule}", f"{method}-{rule}")
                pairs = list(zip(with_rule, without, strict=True))
                print(f"{method:<10} {rule:<22} {describe(pairs)}", flush=True)


if __name__ == "__main__":
    main()
