"""Small MPS files, written for the tests."""

import numpy as np

import adaptal
from tests.scratch import rewritten

# min x + 2y - z + 5  s.t.  x + y <= 4,  x + z >= 1,  -y + z = 7,  x <= 4,  -1 <= y <= 1
FIXED = """\
NAME          SMALL
ROWS
 L  LIM 1
 N  COST
 G  LIM 2
 E  EQ
COLUMNS
    X 1       COST               1.0   LIM 1              1.0
    X 1       LIM 2              1.0
    Y         COST               2.0   LIM 1              1.0
              EQ                -1.0
    Z         COST              -1.0   EQ                 1.0
    Z         LIM 2              1.0
RHS
    RHS 1     LIM 1              4.0   LIM 2              1.0
    RHS 1     EQ                 7.0   COST              -5.0
BOUNDS
 UP           X 1                4.0
 LO           Y                 -1.0
 UP           Y                  1.0
ENDATA
"""

FREE = """\
NAME small
ROWS
 L lim1
 N cost
 G lim2
 E eq
COLUMNS
 x cost 1 lim1 1
 x lim2 1
 y cost 2 lim1 1
 y eq -1
 z cost -1 eq 1
 z lim2 1
RHS
 b lim1 4 lim2 1
 b eq 7 cost -5
BOUNDS
 UP bnd x 4
 LO bnd y -1
 UP bnd y 1
ENDATA
"""

SMALL = {
    "constant": 5,
    "cost": [1, 2, -1],
    "A": [[1, 1, 0], [1, 0, 1], [0, -1, 1]],
    "Q": [[0] * 3] * 3,
    "xl": [0, -1, 0],
    "xu": [4, 1, np.inf],
    "cl": [-np.inf, 1, 7],
    "cu": [4, np.inf, 7],
    "maximize": False,
}


def data_of(problem):
    zero = np.zeros(problem.n)
    return {
        "constant": problem.objective(zero),
        "cost": problem.gradient(zero).tolist(),
        "A": problem.jacobian(zero).toarray().tolist(),
        "Q": problem.hessian(zero, np.zeros(problem.m)).toarray().tolist(),
        **{name: getattr(problem, name).tolist() for name in ("xl", "xu", "cl", "cu")},
        "maximize": problem.maximize,
    }


def load_text(folder, text):
    return adaptal.load(rewritten(folder / "model.mps", text))


def edited(old, new, text=FREE):
    assert old in text
    return text.replace(old, new)


def ending_with(lines):
    return edited("ENDATA", f"{lines}\nENDATA")
