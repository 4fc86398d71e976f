"""The fields of each kind of record, by version, up to the last one that is used."""

from functools import cache

VERSIONS = (32, 33, 34, 35)

_THREE_RATINGS = "RATE1 RATE2 RATE3"
_TWELVE_RATINGS = " ".join(f"RATE{number}" for number in range(1, 13))
_MACHINE = "MBASE ZR ZX RT XT GTAP STAT RMPCT PT PB"
_OWNERS = "O1 F1 O2 F2 O3 F3 O4 F4"
_LOAD = "I ID STATUS AREA ZONE PL QL IP IQ YP YQ"
_TAP_RANGE = "RMA RMI VMA VMI NTP TAB"

# A layout holds from its version until the next one listed.
_LAYOUTS = {
    "header": {32: "IC SBASE REV XFRRAT NXFRAT"},
    "bus": {32: "I NAME BASKV IDE AREA ZONE OWNER VM VA NVHI NVLO"},
    "load": {32: _LOAD, 34: f"{_LOAD} OWNER SCALE INTRPT DGENP DGENQ DGENF"},
    "fixed shunt": {32: "I ID STATUS GL BL"},
    "generator": {
        32: f"I ID PG QG QT QB VS IREG {_MACHINE} {_OWNERS} WMOD WPF",
        35: f"I ID PG QG QT QB VS IREG NREG {_MACHINE} BASLOD {_OWNERS} WMOD WPF",
    },
    "branch": {
        32: f"I J CKT R X B {_THREE_RATINGS} GI BI GJ BJ STAT",
        34: f"I J CKT R X B NAME {_TWELVE_RATINGS} GI BI GJ BJ STAT",
    },
    "switching device": {34: f"I J CKT X {_TWELVE_RATINGS} STAT"},
    "transformer": {32: "I J K CKT CW CZ CM MAG1 MAG2 NMETR NAME STAT"},
    "transformer impedance": {
        32: "R1-2 X1-2 SBASE1-2 R2-3 X2-3 SBASE2-3 R3-1 X3-1 SBASE3-1 VMSTAR ANSTAR"
    },
    "winding": {
        32: f"WINDV NOMV ANG {_THREE_RATINGS} COD CONT {_TAP_RANGE}",
        34: f"WINDV NOMV ANG {_TWELVE_RATINGS} COD CONT {_TAP_RANGE}",
        35: f"WINDV NOMV ANG {_TWELVE_RATINGS} COD CONT NOD {_TAP_RANGE}",
    },
    "area": {32: "I ISW"},
    "two-terminal DC line": {32: "NAME MDC"},
    "VSC DC line": {32: "NAME MDC"},
    "multi-terminal DC line": {32: "NAME NCONV NDCBS NDCLN MDC"},
    "FACTS device": {32: "NAME I J MODE"},
    "switched shunt": {
        32: "I MODSW ADJM STAT VSWHI VSWLO SWREG RMPCT RMIDNT BINIT",
        35: "I ID MODSW ADJM STAT VSWHI VSWLO SWREG NREG RMPCT RMIDNT BINIT",
    },
    "induction machine": {32: "I ID STAT"},
}


@cache
def positions(kind: str, version: int) -> dict[str, int]:
    """Where each field of a record is; empty for a kind whose content is not used."""
    layouts = _LAYOUTS.get(kind, {})
    names = [names for since, names in layouts.items() if since <= version]
    return {name: place for place, name in enumerate(names[-1].split())} if names else {}
