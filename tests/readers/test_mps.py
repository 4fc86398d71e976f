import csv
import gzip
import pickle
from pathlib import Path

import numpy as np
import pytest

import adaptal
from tests.readers.mps_files import FIXED, FREE, SMALL, data_of, edited, ending_with, load_text

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
INF = np.inf

SPELLINGS = {
    "fixed": FIXED,
    "free": FREE,
    "card numbers": "".join(
        f"{line:72}{i:08}\n" if line[0] == " " else f"{line}\n"
        for i, line in enumerate(FIXED.splitlines())
    ),
    "long number": edited("LIM 2              1.0\n", "LIM 2     0.00000000000001E+14\n", FIXED),
    "fixed comment": edited("  -1.0\n    Z", "  -1.0   $ note\n    Z", FIXED),
    "tabs": edited(" ", "\t"),
    "no margin": edited("\n b ", "\nRHS ").replace("\n ", "\n"),
    "all indented": " " + edited("\n", "\n "),
    "lower case": FREE.lower(),
    "no name": edited("NAME small\n", ""),
    "no set names": edited(" bnd ", " ").replace(" b ", " "),
    "comments": "* top\n\n" + edited(" y eq -1", "* note\n \n y eq -1 $ why") + "* end\n",
    "dollar name": edited("lim1", "$lim"),
    "keywords as names": edited(" x ", " RHS ").replace("lim1", "MARKER").replace(" y ", " NAME "),
    "numbers as names": edited(" x ", " 1 ").replace("lim1", "1").replace(" b ", " 1 "),
    "fortran exponents": edited("eq 7 cost -5", "eq 0.7D+01 cost -50d-1"),
    "column resumed": edited(" x lim2 1\n", "").replace("RHS", " x lim2 1\nRHS"),
    "second N row": edited(" G lim2", " N spare\n G lim2").replace("y eq -1", "y eq -1 spare 9"),
    "objname": edited("ROWS", "OBJNAME\n cost\nROWS\n N spare"),
    "objsense": edited("ROWS", "OBJSENSE\n    MINIMIZE\nROWS"),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_spellings_of_one_problem(tmp_path, spelling):
    assert data_of(load_text(tmp_path, SPELLINGS[spelling])) == SMALL


@pytest.mark.parametrize("name", ["a.MPS", "a.qps", "a.b.Qps.GZ", "a:b.mps.gz", "why?.mps"])
def test_file_names(tmp_path, name):
    data = FIXED.replace("\n", "\r\n").encode()
    (tmp_path / name).write_bytes(gzip.compress(data) if name.lower().endswith("gz") else data)
    assert data_of(adaptal.load(tmp_path / name)) == SMALL


def test_free_words_that_fit_one_fixed_field_are_not_a_name(tmp_path):
    text = "ROWS\n N  c\n L  r\nCOLUMNS\n    x c 3     r         2\nENDATA"
    data = data_of(load_text(tmp_path, text))
    assert (data["cost"], data["A"]) == ([3], [[2]])


@pytest.mark.parametrize(
    ("row", "width", "expected"),
    [
        ("lim1", 3, (1, 4)),
        ("lim1", -3, (1, 4)),
        ("lim1", 0, (4, 4)),
        ("lim2", 3, (1, 4)),
        ("lim2", -3, (1, 4)),
        ("eq", 3, (7, 10)),
        ("eq", -3, (4, 7)),
        ("eq", 0, (7, 7)),
        ("eq", -1e30, (-INF, 7)),
    ],
)
def test_ranges(tmp_path, row, width, expected):
    problem = load_text(tmp_path, ending_with(f"RANGES\n r {row} {width}"))
    i = ["lim1", "lim2", "eq"].index(row)
    assert (problem.cl[i], problem.cu[i]) == expected


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        ("LO bnd z 2", (2, INF)),
        ("UP bnd z 0", (0, 0)),
        ("FX bnd z -2", (-2, -2)),
        ("FR bnd z", (-INF, INF)),
        ("FR z", (-INF, INF)),
        ("FR bnd z 0", (-INF, INF)),
        ("MI bnd z", (-INF, INF)),
        ("PL bnd z", (0, INF)),
        ("MI bnd z\n UP bnd z -2", (-INF, -2)),
        ("UP bnd z -2\n LO bnd z -3", (-3, -2)),
        ("LO bnd z -1e30\n UP bnd z Infinity", (-INF, INF)),
    ],
)
def test_bounds(tmp_path, lines, expected):
    problem = load_text(tmp_path, ending_with(f" {lines}"))
    assert (problem.xl[2], problem.xu[2]) == expected


@pytest.mark.parametrize(
    ("text", "warning", "changes"),
    [
        (
            ending_with(" UP bnd z -2"),
            "line 21: .*negative upper bound",
            {"xl": [0, -1, -INF], "xu": [4, 1, -2]},
        ),
        (ending_with(" UP bnd x 3"), "line 21: .*stated again", {"xu": [3, 1, INF]}),
        (ending_with(" UP other x 3\n FR other y"), "line 21: BOUNDS sets .*2 such lines", {}),
        (edited("BOUNDS", " other eq 1\nBOUNDS"), "line 17: RHS sets after the first, 'b'", {}),
        (ending_with("RANGES\n r eq 0\n s eq 1"), "line 23: RANGES sets", {}),
        (ending_with("RANGES\n r cost 1"), "line 22: a range on a row of type N", {}),
        ("*SENSE:Maximize\n" + FREE, "line 1: .*minimized", {}),
    ],
)
def test_conventions_warn_once(tmp_path, text, warning, changes):
    with pytest.warns(UserWarning, match=warning) as caught:
        assert data_of(load_text(tmp_path, text)) == SMALL | changes
    assert len(caught) == 1


@pytest.mark.parametrize(
    "section",
    [
        "QUADOBJ\n x x 2\n x z -1\n z z 4",
        "QUADOBJ\n z z 4 x -1\n x x 2",
        "QSECTION cost\n x x 2\n z x -1\n z z 4",
        "QMATRIX\n x x 2\n x z -1\n z x -1\n z z 4",
    ],
)
def test_quadratic_sections(tmp_path, section):
    problem = pickle.loads(pickle.dumps(load_text(tmp_path, ending_with(section))))
    assert data_of(problem) == SMALL | {"Q": [[2, 0, -1], [0, 0, 0], [-1, 0, 4]]}
    assert problem.objective([1, 2, 3]) == 5 + (1 + 4 - 3) + (1 - 3 + 18)
    assert problem.gradient([1, 2, 3]).tolist() == [0, 2, 10]
    assert problem.constraints([1, 2, 3]).tolist() == [3, 4, 1]


@pytest.mark.parametrize("sense", ["OBJSENSE MAX", "OBJSENSE\n  MAXIMIZE", "OBJSENSE\nmax"])
def test_a_concave_maximum_without_rows(tmp_path, sense):
    text = f"{sense}\nROWS\n N f\nCOLUMNS\n x f 6\nRHS\n b f -1\nQUADOBJ\n x x -2\nENDATA"
    result = adaptal.solve(load_text(tmp_path, text), "bal-ls")
    assert (result.x[0], result.fun) == pytest.approx((3, 10), abs=1e-4)


def test_without_an_objective_row_the_objective_is_zero(tmp_path):
    data = data_of(load_text(tmp_path, "ROWS\n E r\nCOLUMNS\n x r 2\nENDATA"))
    assert (data["cost"], data["A"], data["cl"], data["cu"]) == ([0], [[2]], [0], [0])


def test_results_share_their_pattern_but_not_their_values(tmp_path):
    problem = load_text(tmp_path, ending_with("QUADOBJ\n x x 2"))
    before, x, functions = data_of(problem), np.zeros(3), problem._functions
    gradient, jacobian = functions.derivatives(x)
    hessian = functions.hessian(x, x, 1.0)
    gradient[:] = jacobian.data[:] = hessian.data[:] = 99
    assert data_of(problem) == before
    assert functions.derivatives(x)[1].indices is jacobian.indices
    assert functions.hessian(x, x, -1.0).indices is hessian.indices


@pytest.mark.parametrize(("name", "count"), [("netlib", 98), ("maros-meszaros", 76)])
def test_reference_files_have_their_listed_sizes(reference, name, count):
    with (reference / name / "optima.csv").open() as file:
        listed = {row["name"]: (int(row["rows"]), int(row["cols"])) for row in csv.DictReader(file)}
    problems = map(adaptal.load, adaptal.problem_set(reference / name))
    sizes = {Path(p.name).name.rsplit(".", 2)[0]: (p.m, p.n) for p in problems}
    assert sizes == listed
    assert len(sizes) == count


def test_numbers_as_names_give_the_published_optimum(reference):
    problem = adaptal.load(reference / "maros-meszaros" / "dpklo1.qps.gz")
    data = {name: np.array(value) for name, value in data_of(problem).items()}
    kkt = np.block([[data["Q"], data["A"].T], [data["A"], np.zeros((problem.m, problem.m))]])
    x = np.linalg.solve(kkt, np.concatenate([-data["cost"], data["cl"]]))[: problem.n]
    assert problem.objective(x) == pytest.approx(0.3700962, abs=1e-7)
