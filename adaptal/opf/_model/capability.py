"""What ties a generator's reactive power to its active power: capability curves, power factors."""

from typing import NamedTuple

import numpy as np

from ..._core.matrices import Mask, Vector
from .. import columns as c
from .._case import Case
from .faults import refuse, warn
from .program import Kind, Rows


class Cuts(NamedTuple):
    """lower ≤ on_active·p + on_reactive·q ≤ upper, in per unit and with unit normals."""

    generators: Rows
    """Places among the generators in service."""
    on_active: Vector
    on_reactive: Vector
    lower: Vector
    upper: Vector


def is_dispatchable_load(pmin: Vector, pmax: Vector) -> Mask:
    return (pmin < 0) & (pmax == 0)


def cuts_of(case: Case, rows: Rows) -> dict[Kind, Cuts]:
    """For the generators in the given rows of the case."""
    gen = case.gen[rows].T / case.base_mva
    _check_curves(case, rows, gen)
    return {
        Kind.CAPABILITY_UPPER: _sloped_side(gen, 1, gen[c.QC1MAX], gen[c.QC2MAX], gen[c.QMAX]),
        Kind.CAPABILITY_LOWER: _sloped_side(gen, -1, gen[c.QC1MIN], gen[c.QC2MIN], gen[c.QMIN]),
        Kind.POWER_FACTOR: _power_factors(case, rows, gen),
    }


def _check_curves(case: Case, rows: Rows, gen: Vector) -> None:
    fixed = (gen[[c.QMAX, c.QC1MIN, c.QC1MAX, c.QC2MIN, c.QC2MAX]] == gen[c.QMIN]).all(axis=0)
    curved = ((gen[c.PC1] != 0) | (gen[c.PC2] != 0)) & ~fixed
    backwards = gen[c.PC1] >= gen[c.PC2]
    refuse(case, "gen", rows, curved & backwards, "its capability curve needs PC1 < PC2")
    empty = (gen[c.QC1MAX] <= gen[c.QC1MIN]) & (gen[c.QC2MAX] <= gen[c.QC2MIN])
    refuse(case, "gen", rows, curved & empty, "its capability curve encloses nothing")


def _sloped_side(gen: Vector, sign: int, first: Vector, second: Vector, limit: Vector) -> Cuts:
    """The line through (PC1, first) and (PC2, second), wherever it cuts into the box of limits."""
    run = gen[c.PC2] - gen[c.PC1]
    with np.errstate(divide="ignore", invalid="ignore"):
        slope = (second - first) / run
        rise = np.where(slope == 0, 0.0, slope * (gen[[c.PMIN, c.PMAX]] - gen[c.PC1]))
        cutting = np.flatnonzero((run > 0) & (sign * (first + rise) < sign * limit).any(axis=0))
    slope = slope[cutting]
    on_reactive = sign / np.hypot(1, slope)
    level = on_reactive * (first[cutting] - slope * gen[c.PC1, cutting])
    return Cuts(cutting, -slope * on_reactive, on_reactive, np.full(cutting.size, -np.inf), level)


def _power_factors(case: Case, rows: Rows, gen: Vector) -> Cuts:
    """A dispatchable load keeps the ratio of its nonzero reactive limit to PMIN."""
    load = is_dispatchable_load(gen[c.PMIN], gen[c.PMAX])
    limits = np.count_nonzero(gen[[c.QMIN, c.QMAX]], axis=0)
    vague = "has PMIN < PMAX = 0 like a dispatchable load, but no power factor, which needs QMIN"
    warn(case, "gen", rows[load & (limits == 2)], vague + " or QMAX to be 0; its Q is left free")
    tied = np.flatnonzero(load & (limits == 1))
    active, reactive = gen[c.PMIN, tied], gen[c.QMIN, tied] + gen[c.QMAX, tied]
    size, zero = np.hypot(active, reactive), np.zeros(tied.size)
    refuse(case, "gen", rows[tied], np.isinf(size), "a dispatchable load needs finite limits")
    return Cuts(tied, reactive / size, -active / size, zero, zero)
