"""The tables of a case as they grow from records, with notes of what they leave out."""

import warnings
from collections.abc import Sequence

import numpy as np

from adaptal.opf import columns as c
from adaptal.opf._case import Case, CaseWarning
from adaptal.opf._files.raw.records import Record

Row = list[float]

# The model cannot merge buses. This is a tenth of what PSS/E counts as no impedance by default.
_JUMPER_REACTANCE = 1e-5
_ROUNDING = 1e-12


class Grid:
    def __init__(self, header: Record) -> None:
        self.base_mva = header.positive("SBASE", 100.0)
        self.rates_lines_by_current = header.number("NXFRAT", 0) > 0
        self.rates_transformers_by_current = header.number("XFRRAT", 0) > 0
        self.buses: dict[int, Row] = {}
        self.bus_names: list[str] = []
        self.generators: list[Row] = []
        self.generator_ids: list[str] = []
        self._star_points: list[Row] = []
        self._first_star_number = 0
        self._branches: list[Row] = []
        self._circuits: list[str] = []
        self._notes: dict[str, list[int]] = {}
        self._path = header.path

    def bus(self, record: Record, field: str) -> Row:
        number = abs(record.integer(field))  # A minus sign marks the metered end.
        if number not in self.buses:
            raise record.error(f"{field} is {number}, which is not in the bus data")
        return self.buses[number]

    def add_star_point(self, name: str, beside: Row, magnitude: float, angle: float) -> Row:
        """A bus without voltage limits of its own, numbered from the next power of ten."""
        if not self._star_points:
            self._first_star_number = 10 ** len(str(max(self.buses))) + 1
        number = self._first_star_number + len(self._star_points)
        area, base_kv, zone = beside[c.BUS_AREA], beside[c.BASE_KV], beside[c.ZONE]
        row = [number, c.PQ, 0, 0, 0, 0, area, magnitude, angle, base_kv, zone, 2, 0]
        self._star_points.append(row)
        self.bus_names.append(name)
        return row

    def add_shunt(self, bus: Row, admittance: complex) -> None:
        """`admittance` is in MW and Mvar at 1 p.u., and positive for a capacitor."""
        bus[c.GS] += admittance.real
        bus[c.BS] += admittance.imag

    def add_branch(
        self,
        record: Record,
        ends: Sequence[Row],
        impedance: complex,
        in_service: bool,
        *,
        ratings: Sequence[float],
        charging: float = 0,
        tap: float = 0,
        shift: float = 0,
        shunts: Sequence[complex] = (0, 0),
    ) -> None:
        """`shunts`, in p.u., have no place in a branch's row, and go to the buses at its ends."""
        if ends[0] is ends[1]:
            raise record.error(f"both ends are at bus {ends[0][c.BUS_I]}")
        in_service = in_service and all(map(is_energized, ends))
        if abs(impedance) < _ROUNDING:
            impedance = 1j * _JUMPER_REACTANCE
            self.note(record, f"an impedance of zero is taken as X = {_JUMPER_REACTANCE:g} p.u.")
        if in_service:
            for bus, shunt in zip(ends, shunts, strict=True):
                self.add_shunt(bus, shunt * self.base_mva)
            by_current = self.rates_transformers_by_current if tap else self.rates_lines_by_current
            if by_current and ratings[0]:
                self.note(record, "a rating of current is taken as one of MVA, as at 1 p.u.")
        numbers = [bus[c.BUS_I] for bus in ends]
        series = [impedance.real, impedance.imag, charging]
        self._branches.append([*numbers, *series, *ratings, tap, shift, in_service])
        self._circuits.append(record.text("CKT", "1"))

    def note(self, record: Record, omission: str) -> None:
        self._notes.setdefault(omission, []).append(record.line)

    def finish(self, name: str) -> Case:
        """The checked case, after one warning for each kind of omission."""
        case = Case(
            name,
            self.base_mva,
            np.array([*self.buses.values(), *self._star_points], float),
            np.array(self.generators, float),
            np.array(self._branches, float),
            extra={
                "bus_name": self.bus_names,
                "gen_id": self.generator_ids,
                "branch_id": self._circuits,
            },
        )
        case.check()
        for omission, lines in self._notes.items():
            others = f" (and {len(lines) - 1} more)" if len(lines) > 1 else ""
            message = f"{self._path}, line {lines[0]}{others}: {omission}"
            warnings.warn(message, CaseWarning, stacklevel=2)
        return case


def is_energized(bus: Row) -> bool:
    return bus[c.BUS_TYPE] != c.NONE


def ratings_of(record: Record) -> list[float]:
    return [record.number(name, 0) for name in ("RATE1", "RATE2", "RATE3")]
