"""A day on one grid, with ramps and a battery at its most loaded bus."""

import sys

import numpy as np

from adaptal import opf
from adaptal.opf.columns import BUS_I, PD, PMAX

case = opf.read_case(sys.argv[1] if sys.argv[1:] else "case30")
peak = case.bus[:, PD].sum()
load = peak * (0.8 - 0.2 * np.cos(2 * np.pi * (np.arange(24) - 4) / 24))
bus = int(case.bus[case.bus[:, PD].argmax(), BUS_I])
battery = opf.Storage(bus, power=0.1 * peak, energy=0.4 * peak, initial=0.1 * peak, efficiency=0.95)
schedule = opf.solve_periods(case, load, ramp=0.1 * case.gen[:, PMAX], storage=[battery])
print(schedule)
print("Report:", schedule.report(f"results/day-{case.name}"))
