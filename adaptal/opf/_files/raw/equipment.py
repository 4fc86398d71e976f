"""Buses, and the equipment that takes one line of the file."""

import math

from adaptal.opf import columns as c
from adaptal.opf._files.raw.grid import Grid, is_energized, ratings_of
from adaptal.opf._files.raw.records import Record

_LAST_BUS_NUMBER = 10**9
_WIDE_LIMIT = 9999.0  # the format's default for a generator's limits
_POWER_FACTOR_RANGE, _FIXED_POWER_FACTOR = 2, 3  # values of WMOD


def add_bus(grid: Grid, record: Record) -> None:
    number = record.integer("I")
    if not 0 < number <= _LAST_BUS_NUMBER:
        raise record.error(f"I is {number}, not a bus number from 1 to {_LAST_BUS_NUMBER}")
    if number in grid.buses:
        raise record.error(f"bus {number} is a duplicate of an earlier record")
    row = [0.0] * (c.VMIN + 1)
    row[c.BUS_I] = number
    row[c.BUS_TYPE] = record.code("IDE", c.PQ, (c.PQ, c.PV, c.REF, c.NONE))
    row[c.BASE_KV] = record.positive_or("BASKV", 0)
    row[c.BUS_AREA], row[c.ZONE] = record.integer("AREA", 1), record.integer("ZONE", 1)
    row[c.VM], row[c.VA] = record.number("VM", 1), record.number("VA", 0)
    row[c.VMAX], row[c.VMIN] = record.number("NVHI", 1.1), record.number("NVLO", 0.9)
    grid.buses[number] = row
    grid.bus_names.append(record.text("NAME"))


def add_load(grid: Grid, record: Record) -> None:
    bus = grid.bus(record, "I")
    if not record.code("STATUS", 1):
        return
    power = record.pair("PL", "QL")
    if current := record.pair("IP", "IQ"):
        power += current * bus[c.VM]
        grid.note(record, "a constant-current load is held at its power at the stored voltage")
    if record.code("DGENF", 0):
        power -= record.pair("DGENP", "DGENQ")
    bus[c.PD] += power.real
    bus[c.QD] += power.imag
    grid.add_shunt(bus, record.pair("YP", "YQ"))


def add_fixed_shunt(grid: Grid, record: Record) -> None:
    bus = grid.bus(record, "I")
    if record.code("STATUS", 1):
        grid.add_shunt(bus, record.pair("GL", "BL"))


def add_switched_shunt(grid: Grid, record: Record) -> None:
    bus = grid.bus(record, "I")
    if record.code("STAT", 1):
        grid.add_shunt(bus, 1j * record.number("BINIT", 0))
        if record.integer("MODSW", 1):
            grid.note(record, "a switched shunt's control is not modelled; it stays at BINIT")


def add_generator(grid: Grid, record: Record) -> None:
    bus = grid.bus(record, "I")
    in_service = bool(record.code("STAT", 1)) and is_energized(bus)
    if in_service and bus[c.BUS_TYPE] == c.PQ:
        grid.note(record, "a generator in service at a load bus (IDE = 1) injects its PG and QG")
    row = [0.0] * (c.PMIN + 1)
    row[c.GEN_BUS], row[c.GEN_STATUS] = bus[c.BUS_I], in_service
    row[c.PG], row[c.QG] = record.number("PG", 0), record.number("QG", 0)
    row[c.PMIN], row[c.PMAX] = record.number("PB", -_WIDE_LIMIT), record.number("PT", _WIDE_LIMIT)
    row[c.QMIN], row[c.QMAX] = _reactive_range(record)
    row[c.MBASE], row[c.VG] = record.number("MBASE", grid.base_mva), record.number("VS", 1)
    if record.integer("IREG", 0) not in (0, bus[c.BUS_I]):
        row[c.VG] = bus[c.VM]
        if in_service:
            grid.note(
                record,
                "remote voltage control is not modelled; "
                "the generator holds the stored voltage of its own bus",
            )
    grid.generators.append(row)
    grid.generator_ids.append(record.text("ID", "1"))


def _reactive_range(record: Record) -> tuple[float, float]:
    mode = record.integer("WMOD", 0)
    if mode not in (_POWER_FACTOR_RANGE, _FIXED_POWER_FACTOR):
        return record.number("QB", -_WIDE_LIMIT), record.number("QT", _WIDE_LIMIT)
    factor = record.number("WPF", 1)
    if not 1e-6 <= abs(factor) <= 1:
        raise record.error(f"WPF is {factor:g}, not a power factor")
    reactive = record.number("PG", 0) * math.sqrt(1 - factor**2) / factor
    return (reactive, reactive) if mode == _FIXED_POWER_FACTOR else (-abs(reactive), abs(reactive))


def add_line(grid: Grid, record: Record) -> None:
    grid.add_branch(
        record,
        (grid.bus(record, "I"), grid.bus(record, "J")),
        complex(record.number("R", 0), record.number("X")),
        bool(record.code("STAT", 1)),
        ratings=ratings_of(record),
        charging=record.number("B", 0),
        shunts=(record.pair("GI", "BI"), record.pair("GJ", "BJ")),
    )


def add_switching_device(grid: Grid, record: Record) -> None:
    grid.add_branch(
        record,
        (grid.bus(record, "I"), grid.bus(record, "J")),
        1j * record.number("X", 1e-4),
        bool(record.code("STAT", 1, (0, 1, 2))),  # 2 is stuck closed
        ratings=ratings_of(record),
    )
