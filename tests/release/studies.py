"""The calls that wrote each release's study folders, and so the calls that must resume them.

To record a release, run this file with the Python that has it installed:

    python tests/release/studies.py

Never edit a recorded folder, or what these functions ask for.
"""

import shutil
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import adaptal
from adaptal import opf

METHODS = ["auto", "bal-ls", "aal-ls", "lancelot", "algencan", "ipopt", "aal-tr?paper=true"]
LINEAR_PROGRAM = b"""NAME tiny
ROWS
 N cost
 G need
COLUMNS
 x cost 1 need 1
 y cost 3 need 2
RHS
 rhs need 4
BOUNDS
 UP box x 2
ENDATA
"""


def disc(squared_radius):
    return adaptal.Problem(
        lambda x: x[0] + 2 * x[1],
        [1, 0],
        gradient=lambda x: [1, 2],
        constraints=lambda x: [x @ x],
        jacobian=lambda x: [2 * x],
        hessian=lambda x, y, weight: 2 * y[0] * np.eye(2),
        cu=squared_radius,
        maximize=True,
        name="disc",
    )


def comparison(out):
    # A file's label is its path as typed, so that has to be relative.
    with TemporaryDirectory() as scratch, chdir(scratch):
        Path("tiny.mps").write_bytes(LINEAR_PROGRAM)
        problems = ["example:cubic", "tiny.mps", disc(5), disc(-1)]
        return adaptal.compare(problems, METHODS, out=out, jobs=1, progress=False)


def sweep(out):
    case = opf.read_case("case14")
    scenarios = (
        opf.load_scaling([0.9, 4])
        | opf.load_profile([280])
        | opf.line_outages(case, [(2, 3), (7, 8)])
        | opf.unit_outages(case, [2])
        | {"60 MVA": lambda case: case.branch[:, opf.columns.RATE_A].fill(60)}
    )
    return opf.sweep(case, scenarios, out=out, jobs=1, progress=False)


if __name__ == "__main__":
    for write in (comparison, sweep):
        folder = Path(__file__).resolve().parent / adaptal.__version__ / write.__name__
        with TemporaryDirectory() as scratch:
            write(scratch)
            shutil.copytree(scratch, folder, ignore=shutil.ignore_patterns(".*"))
