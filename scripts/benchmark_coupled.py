"""The coupled studies against separate solves, IPOPT and the full problem."""

import argparse
import os
import resource
from time import perf_counter

from benchmarking import ONE_THREAD

os.environ.update(ONE_THREAD)

import numpy as np

import adaptal
from adaptal import opf
from adaptal.opf.columns import BUS_I, PD, PMAX

PRICE = 1000


def day(case: opf.Case, periods: int) -> dict:
    """Ramps of a fifth of PMAX, and ten storage units at the most loaded buses."""
    peak = case.bus[:, PD].sum()
    buses = case.bus[np.argsort(-case.bus[:, PD])[:10], BUS_I].astype(int)
    return {
        "load": peak * (0.9 - 0.1 * np.cos(2 * np.pi * np.arange(periods) / 24)),
        "ramp": 0.2 * abs(case.gen[:, PMAX]),
        "storage": [
            opf.Storage(bus, 0.005 * peak, 0.02 * peak, 0.01 * peak, 0.95) for bus in buses
        ],
    }


def timed(title: str, study, *arguments, **settings):
    started = perf_counter()
    outcome = study(*arguments, **settings)
    seconds = perf_counter() - started
    whose = resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN
    peak, worker = (resource.getrusage(who).ru_maxrss / 1e3 for who in whose)
    result = getattr(outcome, "result", outcome)
    print(
        f"{title}: {result.status}, objective {result.fun:.8g}, {result.nit} iterations, "
        f"{seconds:.1f} s ({result.time:.1f} s solving); "
        f"peak {peak:.0f} MB, of a worker {worker:.0f}",
        flush=True,
    )
    return outcome, seconds


def periods(name: str) -> None:
    case = opf.read_case(name)
    given = day(case, 24)
    joint, seconds = timed("24 periods", opf.solve_periods, case, **given, progress=False)
    started = perf_counter()
    for edit in opf.load_profile(given["load"]).values():
        edit(alone := case.copy())
        assert opf.solve_opf(alone).success
    print(f"Over 24 separate solves: {seconds / (perf_counter() - started):.2f}", flush=True)
    ipopt = timed(
        "IPOPT", adaptal.solve, joint.problem, "ipopt", time_limit=20 * joint.result.time
    )[0]
    print(f"Over IPOPT's time: {joint.result.time / ipopt.time:.2f}")


def growth(name: str) -> None:
    case = opf.read_case(name)
    for count in (1, 24, 72, 240):
        timed(f"{count} periods", opf.solve_periods, case, **day(case, count), progress=False)


def security(name: str) -> None:
    secure, seconds = timed("By screening", opf.solve_secure, name, shed=PRICE, progress=False)
    print(f"{secure.scenarios['binding'].sum()} of {secure.scenarios.count} scenarios bind")
    if len(secure.base.buses["bus"]) <= 300:
        spec = f"opf:{name}?outages=all"  # It is solved as solve_secure solves its own.
        full = timed("In full", lambda: adaptal.solve(adaptal.load(spec), without="flat-start"))
        print(f"Over the full problem's time: {seconds / full[1]:.2f}")


if __name__ == "__main__":
    parts = {"periods": periods, "growth": growth, "security": security}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    parser.add_argument("case", help="such as pglib_opf_case118_ieee")
    arguments = parser.parse_args()
    for name in ("case14", "case300"):  # To load the kernels.
        opf.solve_opf(name)
    parts[arguments.part](arguments.case)
