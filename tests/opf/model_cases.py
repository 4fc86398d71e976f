"""Cases for the tests of the model, and their solutions by IPOPT on the CasADi model."""

from pathlib import Path

import numpy as np

from adaptal.opf import Case, read_case
from adaptal.opf._model import build
from tests.opf.casadi_model import CasadiModel

CASES = Path(__file__).parent / "cases"
TWO_BUSES = CASES / "base.m"
SCRIPT = TWO_BUSES.read_text().rstrip() + "\n"
NEXT_LINE = SCRIPT.count("\n") + 1


def two_buses():
    """100 MW of load at bus 2; units of 10 $/MWh at bus 1 and 30 $/MWh at bus 2."""
    return read_case(TWO_BUSES)


def table(*rows):
    width = max(map(len, rows))
    return np.array([[*row, *[0] * (width - len(row))] for row in rows], float)


def odd_case():
    """Every oddity at once: buses 90 and 91 are an island, fed by DC lines; 55 is isolated."""
    bus = table(
        [7, 3, 0, 0, 0, 0, 1, 1, 10, 230, 1, 1.08, 0.92],
        [300, 1, 140, 40, 3, 12, 1, 1, 0, 230, 1, 1.05, 0.95],
        [55, 4, 20, 5, 0, 0, 1, 1, 0, 230, 1, 1.1, 0.9],
        [2, 2, 60, 20, 0, -5, 1, 1, 0, 230, 1, 1.03, 1.03],
        [41, 3, 70, 10, 0, 0, 1, 1, 8, 230, 1, 1.1, 0.9],
        [91, 1, 90, 25, 0, 0, 1, 1, 0, 230, 1, 1.1, 0.9],
        [90, 3, 0, 0, 0, 0, 1, 1, -100, 230, 1, 1.1, 0.9],
    )
    gen = table(
        [7, 0, 0, 90, -90, 1, 100, 1, 250, 10, 0, 250, -90, 90, -20, -10],
        [2, 0, 0, 150, -150, 1, 100, 1, 200, 0],
        [55, 0, 0, 50, -50, 1, 100, 1, 100, 0],
        [41, 0, 0, np.inf, -np.inf, 1, 100, 1, np.inf, 0],
        [7, 9, 9, 50, -50, 1, 100, 0, 100, 0],
        [300, 0, 0, 0, -12, 1, 100, 1, 0, -30],
        [90, 0, 0, 60, -60, 1, 100, 1, 100, 0],
        [2, 0, 0, 5, -5, 1, 100, 1, 15, 0],
    )
    branch = table(
        [7, 300, 0.02, 0.1, 0.04, 70, 0, 0, 0, 0, 1, -360, 360],
        [300, 7, 0.03, 0.2, 0.02, 0, 0, 0, 0, 0, 1, 0, 0],
        [2, 300, 0.005, 0.08, 0, 1e10, 0, 0, 0.97, -3, 1, -360, 30],
        [300, 55, 0.01, 0.1, 0, 50, 0, 0, 0, 0, 1, -30, 30],
        [41, 2, 0.01, 0.12, 0.03, 120, 0, 0, 1.02, 0, 1, -25, 2.5],
        [7, 41, 0.01, 0.09, 0, 200, 0, 0, 0, 0, 1, 0, 360],
        [7, 2, 0, 0, 0, 100, 0, 0, 0, 0, 0, -30, 30],
        [90, 91, 0.02, 0.1, 0.01, 150, 0, 0, 0, 0, 1, -30, 30],
        [91, 91, 0.1, 0.5, 0.05, 50, 0, 0, 1.01, 1, 1, -360, 360],
    )
    gencost = table(
        [2, 0, 0, 5, 1e-8, 1e-5, 0.01, 8, 100],
        [1, 0, 0, 4, 0, 50, 40, 850, 100, 2650, 200, 7650],
        [2, 0, 0, 2, 1, 1000],
        [2, 0, 0, 3, 0.02, 18, 0],
        [1, 0, 0, 3, 0, 0, 50, 900, 100, 1000],
        [1, 0, 0, 3, -30, -1500, -10, -700, 0, 0],
        [1, 0, 0, 2, 10, 700, 100, 6100],
        [2, 0, 0, 1, 25],
        [2, 0, 0, 0],
        [1, 0, 0, 3, -150, 150, 0, 0, 150, 300],
        *[[2, 0, 0, 3, 0.002, 0, 0]] * 6,
    )
    dcline = table(
        [41, 91, 1, 10, 0, 0, 0, 1, 1, 5, 40, -10, 10, -8, 8, 1, 0.02],
        [7, 90, 0, 10, 0, 0, 0, 1, 1, 0, 50, -10, 10, -10, 10, 0, 0],
        [90, 7, 1, 0, 0, 0, 0, 1, 1, -15, 15, -4, 4, -6, 6, 0.5, 0.05],
    )
    dclinecost = table([1, 0, 0, 3, 0, 0, 20, 20, 60, 140], [2, 0, 0, 1, 9], [2, 0, 0, 2, 0.5, 0])
    return Case("odd", 100.0, bus, gen, branch, gencost, dcline, dclinecost)


def solve(case, form="polar", dc_lines=False):
    """The library's model, and the (x, y, z) that solves the independent one."""
    model = build(case, form, dc_lines)
    return model, CasadiModel(case, form, dc_lines).solve(model.problem.x0)
