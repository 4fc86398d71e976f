"""A base power that suits the case, since tolerances are in per unit."""

import math

import numpy as np

from .. import columns as c
from .._case import Case, CaseError

_LEAST_SHARE = 1e-3


def branch_conductance(case: Case) -> np.ndarray:
    """pandapower's `branch_g`: each branch's shunt conductance in p.u., half at each end."""
    given = case.extra.get("branch_g")
    if given is None or not np.size(given):
        return np.zeros(len(case.branch))
    values = np.ravel(given)
    if values.dtype.kind not in "fiu" or values.size != len(case.branch):
        raise CaseError(f"{case.name}: branch_g needs one number for each of the branches")
    return values.astype(float)


def on_suitable_base(case: Case) -> Case:
    """The case itself, or the same network on a base near its load if that is far below its own."""
    bus = case.bus[case.bus[:, c.BUS_TYPE] != c.NONE]
    least = case.gen[case.gen[:, c.GEN_STATUS] > 0, c.PMIN]
    demand = np.nansum(abs(bus[:, [c.PD, c.QD, c.GS, c.BS]])) + abs(least[np.isfinite(least)]).sum()
    if not 0 < demand < _LEAST_SHARE * case.base_mva:
        return case
    rebased = case.copy()
    rebased.base_mva = 10.0 ** math.floor(math.log10(demand))
    ratio = rebased.base_mva / case.base_mva
    rebased.branch[:, [c.BR_R, c.BR_X]] *= ratio
    rebased.branch[:, c.BR_B] /= ratio
    rebased.extra["branch_g"] = branch_conductance(case) / ratio
    return rebased
