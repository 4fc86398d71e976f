"""Transformers of two and three windings, in each of the format's units.

A winding is an ideal transformer between its bus and the impedances, which are in per unit of the
winding's voltage. The magnetizing admittance is at the first bus, outside the ideal transformer.
"""

import math

from adaptal.opf import columns as c
from adaptal.opf._files.raw.grid import Grid, Row, is_energized, ratings_of
from adaptal.opf._files.raw.records import Record, Records

_RATIO_OF_BUS_VOLTAGE, _KILOVOLTS, _RATIO_OF_NOMINAL_VOLTAGE = _CW = (1, 2, 3)
_SYSTEM_BASE, _WINDING_BASE, _LOAD_LOSS = _CZ = (1, 2, 3)
_ADMITTANCE, _NO_LOAD_LOSS = _CM = (1, 2)
_WINDINGS_IN_SERVICE = {0: (), 1: (1, 2, 3), 2: (1, 3), 3: (1, 2), 4: (2, 3)}  # by STAT
_WATTS_PER_MW = 1e6


def add_transformer(grid: Grid, head: Record, records: Records) -> None:
    buses = [grid.bus(head, field) for field in ("IJK" if head.integer("K", 0) else "IJ")]
    impedances = records.take("transformer impedance")
    windings = [records.take("winding") for _ in buses]
    add = _add_two_windings if len(buses) == 2 else _add_three_windings
    add(grid, head, impedances, windings, buses)


def _add_two_windings(
    grid: Grid, head: Record, impedances: Record, windings: list[Record], buses: list[Row]
) -> None:
    first, second = (_ratio(head, *pair) for pair in zip(windings, buses, strict=True))
    in_service = bool(head.code("STAT", 1))
    grid.add_branch(
        head,
        buses,
        # A branch has one ratio, at its "from" end, so the impedance moves across the second.
        _impedance(grid, head, impedances, "1-2") * second**2,
        in_service,
        ratings=ratings_of(windings[0]),
        tap=first / second,
        shift=windings[0].number("ANG", 0),
        shunts=(_magnetizing(grid, head, impedances, windings[0], buses[0]), 0),
    )
    if in_service:
        _note_adjustments(grid, windings[0])


def _add_three_windings(
    grid: Grid, head: Record, impedances: Record, windings: list[Record], buses: list[Row]
) -> None:
    z12, z23, z31 = (_impedance(grid, head, impedances, pair) for pair in ("1-2", "2-3", "3-1"))
    legs = ((z12 + z31 - z23) / 2, (z12 + z23 - z31) / 2, (z23 + z31 - z12) / 2)
    closed = _WINDINGS_IN_SERVICE[head.code("STAT", 1, _WINDINGS_IN_SERVICE)]
    name = "star " + "-".join(str(bus[c.BUS_I]) for bus in buses)
    voltage = impedances.number("VMSTAR", 1), impedances.number("ANSTAR", 0)
    star = grid.add_star_point(name, buses[0], *voltage)
    if not any(is_energized(buses[number - 1]) for number in closed):
        star[c.BUS_TYPE] = c.NONE
    magnetizing = _magnetizing(grid, head, impedances, windings[0], buses[0])
    for number, (winding, bus, leg) in enumerate(zip(windings, buses, legs, strict=True), 1):
        grid.add_branch(
            head,
            (bus, star),
            leg,
            number in closed,
            ratings=ratings_of(winding),
            tap=_ratio(head, winding, bus),
            shift=winding.number("ANG", 0),
            shunts=(magnetizing if number == 1 else 0, 0),
        )
        if number in closed:
            _note_adjustments(grid, winding)


def _ratio(head: Record, winding: Record, bus: Row) -> float:
    """The winding's voltage in per unit of its bus's base."""
    unit = head.code("CW", 1, _CW)
    if unit == _KILOVOLTS:
        base_kv = _base_kv(winding, bus)
        return winding.positive_or("WINDV", base_kv) / base_kv
    ratio = winding.positive_or("WINDV", 1)
    return ratio * _nominal_ratio(winding, bus) if unit == _RATIO_OF_NOMINAL_VOLTAGE else ratio


def _nominal_ratio(winding: Record, bus: Row) -> float:
    nominal_kv = winding.positive_or("NOMV", 0)
    return nominal_kv / _base_kv(winding, bus) if nominal_kv else 1


def _base_kv(winding: Record, bus: Row) -> float:
    if not bus[c.BASE_KV]:
        raise winding.error(f"a voltage is in kV, but bus {bus[c.BUS_I]} has no base voltage")
    return bus[c.BASE_KV]


def _impedance(grid: Grid, head: Record, impedances: Record, pair: str) -> complex:
    """The impedance between a pair of windings, on the system's MVA base."""
    unit = head.code("CZ", 1, _CZ)
    resistance, reactance = impedances.number(f"R{pair}", 0), impedances.number(f"X{pair}")
    if unit == _SYSTEM_BASE:
        return complex(resistance, reactance)
    rating = impedances.positive_or(f"SBASE{pair}", grid.base_mva)
    if unit == _LOAD_LOSS:
        resistance /= _WATTS_PER_MW * rating
        reactance = _imaginary_part(impedances, f"X{pair}", reactance, resistance)
    return complex(resistance, reactance) * grid.base_mva / rating


def _magnetizing(grid: Grid, head: Record, impedances: Record, first: Record, bus: Row) -> complex:
    """The admittance on the system's MVA base and the bus's voltage base."""
    given = head.pair("MAG1", "MAG2")
    if head.code("CM", 1, _CM) == _ADMITTANCE or not given:
        return given
    rating = impedances.positive_or("SBASE1-2", grid.base_mva)
    conductance = given.real / (_WATTS_PER_MW * rating)
    # Many files give a loss and leave the exciting current at 0.
    susceptance = -_imaginary_part(head, "MAG2", given.imag, conductance) if given.imag else 0
    scale = rating / grid.base_mva / _nominal_ratio(first, bus) ** 2
    return complex(conductance, susceptance) * scale


def _imaginary_part(record: Record, field: str, magnitude: float, real: float) -> float:
    # Files hold five decimals, so a magnitude may be rounded to just below its real part.
    if magnitude < abs(real) - 1e-5:
        raise record.error(
            f"{field} is a magnitude of {magnitude:g} p.u., but the loss alone is {real:g} p.u."
        )
    return math.sqrt(max(magnitude**2 - real**2, 0))


def _note_adjustments(grid: Grid, winding: Record) -> None:
    if winding.integer("COD", 0) > 0:
        grid.note(winding, "a transformer's control is not modelled; its ratio and angle are held")
    if winding.integer("TAB", 0):
        grid.note(winding, "impedance correction is not modelled; the nominal impedance is used")
