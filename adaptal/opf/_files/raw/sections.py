"""The sections of a RAW file, in their order."""

from collections.abc import Iterator
from pathlib import Path

from adaptal.opf._case import Case, CaseError
from adaptal.opf._files.raw import equipment
from adaptal.opf._files.raw.grid import Grid
from adaptal.opf._files.raw.records import Records
from adaptal.opf._files.raw.transformers import add_transformer


def case_from_raw(lines: Iterator[str], name: str, path: Path) -> Case:
    records = Records(lines, path)
    grid = Grid(records.header)
    if records.header.code("IC", 0):
        grid.note(
            records.header, "IC = 1 marks changes to another case; they are read as a whole one"
        )
    _read_network(grid, records)
    _note_area_interchange(grid, records)
    _note_dc_lines(grid, records, "two-terminal DC line")
    _note_dc_lines(grid, records, "VSC DC line")
    _skip(records, "impedance correction", ragged=True)  # The windings that use it are noted.
    _note_multi_terminal_lines(grid, records)
    for kind in ("multi-section line", "zone", "inter-area transfer", "owner"):
        _skip(records, kind)
    for record in records.section("FACTS device"):
        if record.integer("MODE", 1):
            grid.note(record, "a FACTS device is left out")
    for record in records.section("switched shunt"):
        equipment.add_switched_shunt(grid, record)
    _note_last_sections(grid, records)
    records.skip_rest()
    return grid.finish(name)


def _read_network(grid: Grid, records: Records) -> None:
    sections = {
        "bus": equipment.add_bus,
        "load": equipment.add_load,
        "fixed shunt": equipment.add_fixed_shunt,
        "generator": equipment.add_generator,
        "branch": equipment.add_line,
    }
    if records.version >= 34:
        records.skip_settings()
        sections["switching device"] = equipment.add_switching_device
    for kind, add in sections.items():
        for record in records.section(kind):
            add(grid, record)
    for record in records.section("transformer"):
        add_transformer(grid, record, records)
    if not grid.buses:
        raise CaseError(f"{records.header.path}: the file has no buses")


def _skip(records: Records, kind: str, *, ragged: bool = False) -> None:
    for _ in records.section(kind, ragged=ragged):
        pass


def _note_area_interchange(grid: Grid, records: Records) -> None:
    areas = list(records.section("area"))
    for area in areas:
        if area.integer("ISW", 0) and len(areas) > 1:
            grid.note(area, "the control of an area's interchange is not modelled")


def _note_dc_lines(grid: Grid, records: Records, kind: str) -> None:
    for record in records.section(kind):
        records.take("converter")
        records.take("converter")
        if record.integer("MDC", 1 if kind.startswith("VSC") else 0):
            grid.note(record, f"a {kind} is left out, with the power that it carries")


def _note_multi_terminal_lines(grid: Grid, records: Records) -> None:
    for record in records.section("multi-terminal DC line"):
        for _ in range(sum(record.integer(count) for count in ("NCONV", "NDCBS", "NDCLN"))):
            records.take("multi-terminal DC line")
        if record.integer("MDC", 0):
            grid.note(
                record, "a multi-terminal DC line is left out, with the power that it carries"
            )


def _note_last_sections(grid: Grid, records: Records) -> None:
    """Many programs do not write these, so the file may end before any of them."""
    for record in list(records.section("GNE device", needed=False, ragged=True))[:1]:
        grid.note(record, "GNE devices are left out")
    for record in records.section("induction machine", needed=False):
        if record.text("STAT") != "0":
            grid.note(record, "an induction machine is left out")
    if substation := next(records.section("substation", needed=False), None):
        grid.note(substation, "substations' nodes and switches are left out; no bus is split")
