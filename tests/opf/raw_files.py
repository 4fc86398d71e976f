"""Small RAW files, and their records in each version's layout."""

SECTIONS = (
    *("settings", "bus", "load", "shunt", "generator", "branch", "switch", "transformer", "area"),
    *("dc", "vsc", "correction", "multi_dc", "multi_section", "zone", "transfer", "owner"),
    *("facts", "switched", "gne", "induction", "substation"),
)
SINCE = {"settings": 34, "switch": 34, "induction": 33, "substation": 34}
BUSES = """1,'NORTH, A/B', 220.0,3,1,1,1,1.02,0.0
2,"O'HARE", 110.0,1,2,3,1,0.98,-4.5,1.06,0.94
7,'12'' PIPE', 20.0,1"""


def raw(version=33, **sections):
    sections = {"bus": BUSES, "generator": "1,'G',10,5,90,-80,1.02"} | sections
    lines = [f"0, 100.0, {version}, 0, 0, 50.0 / a header", "It's a title", ""]
    for name in SECTIONS:
        if version >= SINCE.get(name, 32):
            lines += [*sections.get(name, "").splitlines(), f"0 / END OF {name.upper()} DATA"]
    return "\n".join([*lines, "Q", ""])


def ratings(version):
    return "50,60,70" + ",0" * 9 * (version >= 34)


def line(version, ends="1,2", shunts="0,0,0,0", status=1):
    name = "'A, LINE'," * (version >= 34)
    return f"{ends},'L',0.01,0.1,0.04,{name}{ratings(version)},{shunts},{status}"


def winding(version, control=0, table=0):
    node = "0," * (version == 35)
    return f"1.0,0,0,{ratings(version)},{control},2,{node}1.1,0.9,1.1,0.9,33,{table}"


def machine(version, regulated=0, status=1, wind="0,1"):
    node, baseload = ("0,", "0,") if version == 35 else ("", "")
    middle = f"{regulated},{node}250,0,1,0,0,1,{status},100,200,20,{baseload}"
    return f"1,'G',40,5,90,-80,1.05,{middle}1,1,0,1,0,1,0,1,{wind}"


def switched_shunt(version, mode=0, status=1):
    name, node = ("'S',", "0,") if version == 35 else ("", "")
    return f"2,{name}{mode},0,{status},1.05,0.95,0,{node}100,' ',12.5,1,25"
