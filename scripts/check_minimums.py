"""Check that the minimum versions in pyproject.toml work.

A copy of the work tree goes into a fresh virtual environment, with exactly the minimum version of
each dependency. It then runs `adaptal compare`, `adaptal opf case300`, every peer, every
factorization and some of the tests.

With --extras it is the extras that get their minimum versions, and their own tests run. Some of
them need more than the minimum of NumPy or numba, so the two checks cannot share an environment.
"""

import argparse
import re
import sys
import tempfile
from pathlib import Path

from check_install import PYPROJECT, check_study, copy_work_tree, fresh_environment, run

PEERS = ("ipopt", "slsqp", "trust-constr")
FACTORIZATIONS = ("dense", "qdldl", "simplicial", "supernodal")
COMMANDS = (
    ("opf", "case300"),
    ("sweep", "case14", "--outages"),
    ("pf", "case30", "--plot"),
    ("solve", "cops:chain", "--plot"),
    *(("solve", "opf:case14?form=dc", "--method", name) for name in PEERS),
    *(("opf", "case30", "--option", f"factorization={name}") for name in FACTORIZATIONS),
)
TESTS = (
    *("tests/linalg", "tests/methods/test_peers.py", "tests/methods/test_solve.py"),
    *("tests/problem", "tests/scipy_front", "tests/front_ends", "tests/readers/test_mps.py"),
    *("tests/readers/test_nl.py", "tests/opf/test_solution.py", "tests/opf/test_everyday.py"),
)
TESTS_OF_EXTRAS = {
    "cases": "tests/opf/test_read_sources.py",
    "cholmod": "tests/linalg/test_saddle.py",
    "cluster": "tests/studies/test_cluster.py",
    "cutest": "tests/problems/test_cutest.py",
    "jax": "tests/problem/test_jax.py",
    "pandapower": "tests/opf/test_read_pandapower.py",
    "test": "tests/front_ends/test_pyomo.py",
}


def minimums(requirements: list[str]) -> list[str]:
    """`name>=1.2,<2; marker` becomes `name==1.2; marker`."""
    return [re.sub(r">=([^,;]+)[^;]*", r"==\1", each) for each in requirements if ">=" in each]


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument(
        "--extras", nargs="*", choices=TESTS_OF_EXTRAS, help="these, or all if none is named"
    )
    extras, project = parser.parse_args().extras, PYPROJECT["project"]
    if extras is None:
        wanted, tests = project["dependencies"], TESTS
    else:
        chosen = extras or TESTS_OF_EXTRAS
        wanted = [each for name in chosen for each in project["optional-dependencies"][name]]
        tests = tuple(TESTS_OF_EXTRAS[name] for name in chosen)
    pins = minimums(wanted)
    print(f"Python {sys.version.split()[0]}:", *(pin.split(";")[0] for pin in pins), flush=True)
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        copy_work_tree(source := scratch / "source")
        # Editable, so that the commands and the tests share their compiled kernels.
        programs = fresh_environment(scratch, "-e", source, *pins, "pytest", "hypothesis")
        if extras is None:
            check_study("compare", programs, (), scratch)
            for command in COMMANDS:
                run(programs / "adaptal", *command, folder=scratch)
                print(*command, "succeeded", flush=True)
            # The tests take their problems from these two.
            run(programs / "pip", "install", "-e", ".[cases,cutest]", *pins, folder=source)
        print(run(programs / "pytest", "-q", *tests, folder=source))


if __name__ == "__main__":
    main()
