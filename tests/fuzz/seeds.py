"""Well-formed inputs for each reader, from which the mutations start. Each call draws one."""

import re
from dataclasses import fields
from importlib import import_module
from pathlib import Path

import adaptal
import cops_models
from adaptal._core.rules import Rule
from adaptal._methods.registry import resolve
from adaptal._readers.nl.operators import ARITY, STATED
from adaptal.opf._files.functions import FUNCTIONS
from tests.opf import raw_files
from tests.opf.m_statements import MEANINGS
from tests.readers import mps_files, nl_files

_CASES = [path.read_text() for path in sorted(Path(__file__).parents[1].glob("opf/cases/*.m"))]
_MPS_SECTIONS = (
    "RANGES\n r lim1 2 eq -3\n r cost 1",
    "QUADOBJ\n x x 2 y 1\n z z 4",
    "QMATRIX\n x x 2\n x y 1\n y x 1",
    "QSECTION cost\n y y 1D1 $ a comment",
    "OBJSENSE\n MAX",
    "OBJNAME cost",
    " MI bnd z\n PL bnd z\n FR other y\n FX bnd x 2\n* a comment",
)


def mps(rng):
    if rng.random() < 0.3:
        return mps_files.FIXED
    return mps_files.ending_with("\n".join(rng.sample(_MPS_SECTIONS, rng.randrange(4))))


def _nl_expression(rng, variables, depth):
    if depth == 0 or rng.random() < 0.2:
        number = rng.choice((0, 1, 2, -1, 0.5, 1e300))
        return rng.choice((f"v{rng.randrange(variables)}",) * 3 + (f"n{number}", "l3", "s2"))
    code = rng.choice((rng.choice(ARITY.nonzero()[0]), rng.choice((0, 1, 2, 3, 5, 16, 35, 54))))
    count = rng.randint(1, 4) if ARITY[code] == STATED else ARITY[code]
    operands = [_nl_expression(rng, variables, depth - 1) for _ in range(count)]
    return ";".join([f"o{code}", *[str(count)] * int(ARITY[code] == STATED), *operands])


def nl_model(rng):
    n, m, defined = rng.randint(1, 3), rng.randrange(3), rng.randrange(3)
    lines = [f"V{k} 1 0;0 2;{_nl_expression(rng, k, 2)}" for k in range(n, n + defined)]
    for head in [*(f"C{i}" for i in range(m)), f"O0 {rng.randrange(2)}"]:
        lines += [head, _nl_expression(rng, n + defined, 3)]
    bounds = ("0 -1 2", "1 3", "2 0", "3", "4 1")
    lines += ["r", *rng.choices((*bounds, "5 1 1", f"5 3 {n}"), k=m), "b"]
    lines += [*rng.choices(bounds, k=n), "x1;0 0.5", "G0 1;0 1"]
    return nl_files.nl(";".join(lines), n, m, entries=(0, 1), defined=defined)


def nl(rng):
    text = nl_files.RICH if rng.random() < 0.3 else nl_model(rng)
    return nl_files.as_binary(text, rng.choice("<>")) if rng.random() < 0.35 else text


_M_VALUES = (
    *("A", "A", "A(1, :)", "A(:)", "A > 1", "[]", "0", "1", "2", "-1", "0.5", "NaN", "Inf", "1e18"),
    *("zeros(0, 3)", "zeros(2, 0)", "true", "'all'", "'rows'", "'bus'", "{'a', 'b'}", "{}", "{A}"),
    *("mpc", "mpc.bus", "mpc.gen", "sparse(A)", "tic", "1:3", "[2 1]", "struct()"),
)
_M_TARGETS = (
    *("A", "A({})", "A({}, {})", "A(:, {})", "A(end + 1, :)", "c{{{}}}", "[A, B]", "[~, B, A]"),
    *("mpc.x", "mpc.x.y", "mpc.bus({}, {})", "mpc.gen(:, {})", "mpc.branch(1, {})", "mpc.bus"),
    *("mpc.gencost", "mpc.dcline", "mpc.baseMVA", "mpc.version", "mpc.bus_name", "mpc"),
)
_M_FORMS = (
    *(f"({{}} {symbol} {{}})" for symbol in "+ - * / ^ .* ./ .^ == < & || && :".split()),  # noqa: SIM905
    *("[{}, {}]", "[{}; {}]", "{{{}, {}}}", "({})'", "-{}", "~{}", "A({})", "A({}, {})"),
    "loadcase({})",
)
_M_BLOCKS = (
    "if {}, {}; else, clear B; end",
    "for k = {}\n{};\nend",
    "while {}, {}; break, end",
    "%{{\n%}}\ndefine_constants; assert({}, ... why\n'no'); {} % a comment",
)


def _m_expression(rng, depth=2):
    if depth == 0 or rng.random() < 0.3:
        return rng.choice(_M_VALUES)
    operands = [_m_expression(rng, rng.randrange(depth)) for _ in range(5)]
    if rng.random() < 0.35:
        return rng.choice(_M_FORMS).format(*operands)
    name, function = rng.choice(sorted(FUNCTIONS.items()))
    return f"{name}({', '.join(operands[: rng.randint(function.fewest, min(function.most, 5))])})"


def _m_statement(rng):
    if rng.random() < 0.25:
        return rng.choice(MEANINGS)[0]
    target = rng.choice(_M_TARGETS).format(_m_expression(rng, 1), _m_expression(rng, 1))
    assignment = f"{target} = {_m_expression(rng)}"
    if rng.random() < 0.15:
        return rng.choice(_M_BLOCKS).format(_m_expression(rng), assignment)
    return assignment


def m(rng):
    statements = [_m_statement(rng) for _ in range(rng.choice((0, 1, 1, 1, 2)))]
    return rng.choice(_CASES) + ";\n".join(["A = [3 1 2; 0 5 2]", *statements, ""])


def _transformer(rng, version):
    third, units = rng.choice((0, 7)), ",".join(str(rng.randint(1, top)) for top in (3, 3, 2))
    head = f"1,2,{third},'T',{units},0.002,0.01,2,'NAME',1"
    impedances = "0.01,0.1,100" + ",0.02,0.2,50,0.01,0.15,50,1.0,0" * bool(third)
    windings = [raw_files.winding(version, rng.randrange(2)) for _ in range(3 if third else 2)]
    return "\n".join([head, impedances, *windings])


def raw(rng):
    version = rng.randint(32, 35)
    needed = {
        "branch": f"{raw_files.line(version)}\n{raw_files.line(version, '2,7')}",
        "generator": raw_files.machine(version, rng.choice((0, 2)), wind=f"{rng.randrange(4)},0.9"),
        "transformer": _transformer(rng, version),
    }
    optional = {
        "settings": 'GENERAL, THRSHZ=0.0001\nRATING, 1, "RATE1 "',
        "load": "@! I, ID\n2,'1',1,1,1,30,10,1,1,2,-3,1,1,0,5,1,1",
        "shunt": "7,'1',1,0.5,8",
        "switch": "1,7,'S',0.0001",
        "area": "1,1\n2,2",
        "dc": "'DC',1\n1,2\n2,2",
        "correction": "1,0.9,1\n0,0,0",
        "multi_dc": "'M',1,1,0,1\n1\n2",
        "facts": "'F',1,0,1",
        "switched": raw_files.switched_shunt(version, 1),
        "induction": "2,'1',1",
    }
    return raw_files.raw(version, **needed, **dict(rng.sample(sorted(optional.items()), 4)))


def profile(rng):
    delimiter, buses = rng.choice(",;\t|"), rng.randint(1, 2)
    labels = rng.choice(([], ["hour"], [""], ["date", "time"]))
    loads = ["80.5", "1200", "9.5E+01", '"1,200.00"', "1 200", "0"]
    if delimiter != "," and rng.random() < 0.5:
        loads = [load.translate(str.maketrans(".,", ",.")) for load in loads]
    rows = [labels + (["MW"] if buses == 1 else ["bus 2", "bus 1"])] * rng.randrange(2)
    for k in range(1, rng.randint(2, 5)):
        rows.append([rng.choice((f"{k}", f"0{k}:00"))] * len(labels) + rng.choices(loads, k=buses))
    title = rng.choice(("", "", "# a comment\n", f"sep={delimiter}\n", "Load on 3 May\n\n"))
    return title + "".join(delimiter.join(row) + "\n" for row in rows)


_SPECS = (
    *("example:cubic?box=10", "example:hidden-polytope?n=4&box=8&odd=5&even=-5"),
    *("example:large-multiplier?alpha=0.5", "cutest:HS71", "cutest:ARWHEAD?args=4"),
    *("opf:case14?form=dc&periods=2", "opf:case14?outages=1&dc_lines=true"),
    *("opf:case14?form=cartesian&flows=1", "cops:triangle?mesh=~nobody0/missing"),
    *("missing.mps.gz", "./a b/missing.nl", "C:\\missing.m?form=dc", "~nobody/missing.mat"),
)


def _cops_spec(rng):
    name = rng.choice(cops_models.names())
    declared = import_module(f"cops_models.{name}").PARAMETERS.items()
    sizes = [f"{key}={kind.least + 1}" for key, kind in declared if hasattr(kind, "least")]
    return f"cops:{name}?{'&'.join(sizes)}"


def _method(rng):
    name = rng.choice(sorted(adaptal.methods()))
    options = resolve(name).options
    values = {field.name: getattr(options, field.name) for field in fields(options)}
    values |= {key: rng.choice(sorted(Rule.by_name)) for key in values.keys() & {"without"}}
    chosen = rng.sample(sorted(values.items()), min(rng.randint(1, 2), len(values)))
    query = "&".join(f"{key}={value}" for key, value in chosen)
    return f"{name}?{re.sub('None', rng.choice(('none', '1')), query)}"


def spec(rng):
    """Of a problem or of a method."""
    return rng.choice((rng.choice(_SPECS), _cops_spec(rng), _method(rng), _method(rng)))
