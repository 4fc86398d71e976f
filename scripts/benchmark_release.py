"""This version against another installation of adaptal: problems solved, and time.

Both make the same comparison at the same moment, on one core each.
"""

import argparse
import subprocess
import sys
from pathlib import Path

from benchmarking import mean_ratio

import adaptal


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("python", type=Path, help="the other installation's interpreter")
    parser.add_argument("sets", nargs="*", default=["cutest-optimization", "opf-ieee", "cops"])
    parser.add_argument("--methods", default="auto,bal-ls,aal-tr,lancelot,algencan")
    parser.add_argument("--time-limit", default="5")
    parser.add_argument("--out", type=Path, default=Path("results/release"), help="resumed")
    arguments = parser.parse_args()
    arguments.out.mkdir(parents=True, exist_ok=True)
    sides = {"other": arguments.python.absolute(), "this": sys.executable}
    flags = ["--methods", arguments.methods, "--time-limit", arguments.time_limit, "--jobs", "1"]
    for name in arguments.sets:
        folders = {side: f"{Path(name).name}-{side}" for side in sides}
        commands = (
            [python, "-m", "adaptal", "compare", name, *flags, "--quiet", "--out", folders[side]]
            for side, python in sides.items()
        )
        # From that folder, neither finds a checkout on its path.
        running = [
            subprocess.Popen(c, cwd=arguments.out, stdout=subprocess.DEVNULL) for c in commands
        ]
        if any([process.wait() for process in running]):  # noqa: C419 (wait for both)
            sys.exit("a comparison failed")
        other, this = (adaptal.Study.open(arguments.out / folder) for folder in folders.values())
        for method in this.methods:
            rows = zip(other.rows, this.rows, strict=True)
            pairs = [(old, new) for old, new in rows if new["method"] == method]
            solved = [sum(row["solved"] for row in side) for side in zip(*pairs, strict=True)]
            times = [
                (new["time"], old["time"]) for old, new in pairs if old["solved"] and new["solved"]
            ]
            print(
                f"{name:<20} {method:<10} solved {solved[1]} against {solved[0]} of {len(pairs)}, "
                f"in {mean_ratio(times):.3f} of the time",
                flush=True,
            )


if __name__ == "__main__":
    main()
