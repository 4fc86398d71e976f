import os
import subprocess
import sys
import sysconfig

import pytest

from adaptal._cli.main import main
from tests.readers.nl_files import as_binary, nl

pyo = pytest.importorskip("pyomo.environ")
mpec = pytest.importorskip("pyomo.mpec")

# Minimize x² subject to x ≥ 2, whose dual is 4; or maximize 3 − (x − 5)².
SQUARE = "C0;n0;O0 0;o5;v0;n2;O1 1;o1;n3;o5;o1;v0;n5;n2;r;2 2;b;3;J0 1;0 1"
MODEL = nl(SQUARE, n=1, m=1, objectives=2, entries=(1, 0))


@pytest.fixture
def run(tmp_path, monkeypatch):
    """The lines of the .sol file after its message."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("adaptal_options", raising=False)

    def run(*options, content=MODEL, stub="my.model"):
        data = content.encode() if isinstance(content, str) else content
        (tmp_path / "my.model.nl").write_bytes(data)
        assert main([stub, "-AMPL", "objno=1", *options]) == 0
        message, numbers = (
            (tmp_path / "my.model.sol").read_text("utf-8").partition("suffix ")[0].split("\n\n")
        )
        assert message.startswith("adaptal ")
        return numbers.splitlines()

    return run


@pytest.mark.parametrize(
    ("stub", "content"), [("my.model", as_binary(MODEL)), ("my.model.nl", MODEL)], ids=["b", "g"]
)
def test_the_layout_of_the_sol_file(run, stub, content):
    *head, dual, x, last = run(stub=stub, content=content)
    assert head == ["Options", "3", "1", "1", "0", "1", "1", "1", "1"]
    assert [float(dual), float(x)] == pytest.approx([4, 2], abs=1e-5)
    assert last == "objno 0 0"


def test_a_bound_tolerance_is_repeated(run):
    lines = run(content=MODEL.replace("g3 1 1 0", "g3 1 3 0 0.5"))
    assert lines[1:10] == ["5", "1", "3", "0", "1", "1", "1", "1", "0.5"]


def test_the_command_line_wins_over_the_environment(run, monkeypatch):
    monkeypatch.setenv("adaptal_options", "max_iter 0  method = 'aal-ls?paper=false'")
    assert run()[-1] == "objno 0 400"
    assert run("max_iter=200")[-1] == "objno 0 0"
    assert run("max_iter=200", "time_limit=0")[-1] == "objno 0 400"


def test_the_solver_librarys_keywords(run):
    assert run("version", "wantsol=1", "outlev", "0")[-1] == "objno 0 0"


def test_another_objective(run):
    *_, x, last = run("objno=2")
    assert (float(x), last) == (pytest.approx(5, abs=1e-5), "objno 1 0")


@pytest.mark.parametrize("objective", ["objno=1", "objno=2"])
def test_initial_duals_are_the_first_multipliers(run, objective):
    content = MODEL + "d1\n0 4\nx1\n0 2\n"
    lines = run(objective, "method=aal-ls", "max_iter=0", content=content)
    assert float(lines[-3]) == pytest.approx(4)


def test_the_codes_of_models_that_no_method_gets_to_solve(run):
    assert run(content=MODEL.replace("b\n3", "b\n0 1 0"))[-1] == "objno 0 200"
    assert run(content=MODEL.replace("o5\nv0\nn2", "o43\nv0"))[-1] == "objno 0 500"


def test_integrality_is_relaxed_on_request(run):
    integer = MODEL.replace(" 0 0 0 0 0", " 0 0 1 0 0", 1)
    assert run("relax_integrality=1", content=integer)[-1] == "objno 0 0"


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("-AMPL", "the stub is missing"),
        ("other -AMPL", "other.nl"),
        ("a -AMPL objno=1 maxiter=3", "Did you mean 'max_iter'"),
        ("a -AMPL objno=1 tol=small", "tol must be a number"),
        ("a -AMPL tol", "expected KEY=VALUE"),
        ("a -AMPL objno=3", "no objective 3"),
    ],
)
def test_bad_input_writes_no_solution(tmp_path, monkeypatch, capsys, words, message):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.nl").write_text(MODEL)
    assert main(words.split()) == 2
    assert message in capsys.readouterr().err
    assert not list(tmp_path.glob("*.sol"))


def test_the_version_loads_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "adaptal", "-v"]
    answer = subprocess.run(command, capture_output=True, text=True, check=True)
    assert answer.stdout.count(".") == 2
    assert "numpy" not in answer.stderr


@pytest.fixture
def solver(monkeypatch):
    monkeypatch.setenv("PATH", sysconfig.get_path("scripts"), prepend=os.pathsep)
    return pyo.SolverFactory("asl:adaptal")


def plane():
    model = pyo.ConcreteModel()
    model.x, model.y = pyo.Var(initialize=1), pyo.Var(initialize=1)
    model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT_EXPORT)
    return model


@pytest.mark.parametrize("sign", [1, -1], ids=["minimize", "maximize"])
def test_pyomo_gets_duals_that_are_derivatives_of_the_objective(solver, sign):
    m = plane()
    m.z = pyo.Var(initialize=1)
    m.square = pyo.Expression(expr=m.x**2)
    cost = m.square + (m.y - 5) ** 2 + pyo.Expr_if(m.z >= 0, m.z**3, pyo.sqrt(-m.z))
    m.cost = pyo.Objective(expr=sign * cost, sense=sign)
    m.low = pyo.Constraint(expr=m.x >= 2)
    m.range = pyo.Constraint(expr=(0, m.y, 4))
    m.equal = pyo.Constraint(expr=m.z == 3)
    m.slack = pyo.Constraint(expr=m.square <= 100)
    m.dual[m.low] = sign
    results = solver.solve(m, symbolic_solver_labels=True, options={"tol": 1e-9})
    assert pyo.check_optimal_termination(results)
    assert [m.x(), m.y(), m.z()] == pytest.approx([2, 4, 3])
    duals = [sign * m.dual[row] for row in (m.low, m.range, m.equal, m.slack)]
    assert duals == pytest.approx([4, -2, 27, 0], abs=1e-6)


@pytest.mark.parametrize(
    ("row", "options", "condition"),
    [
        (lambda m: m.x**2 + m.y**2 <= -1, {}, "infeasible"),
        (lambda m: m.x <= m.y, {}, "unbounded"),
        (lambda m: m.x**2 + m.y**2 <= 1, {"max_iter": 1, "method": "aal-tr"}, "maxIterations"),
    ],
)
def test_pyomo_learns_why_there_is_no_solution(solver, row, options, condition):
    m = plane()
    m.cost, m.row = pyo.Objective(expr=m.x + m.y), pyo.Constraint(rule=row)
    results = solver.solve(m, options=options, load_solutions=False)
    assert results.solver.termination_condition == condition


def test_pyomo_complementarity(solver):
    m = plane()
    m.z = pyo.Var(bounds=(None, 4))
    m.cost = pyo.Objective(expr=(m.x - 9) ** 2 + m.y - m.z)
    m.lower = mpec.Complementarity(expr=mpec.complements(m.x + 2 >= 0, m.x >= 1))
    m.upper = mpec.Complementarity(expr=mpec.complements(m.y - 5 <= 0, m.y <= 3))
    # z's own upper bound is no part of the pair, so z = 4 does not satisfy it.
    m.own = mpec.Complementarity(expr=mpec.complements(m.z + 1 >= 0, m.z >= 2))
    assert pyo.check_optimal_termination(solver.solve(m))
    assert [m.x(), m.y(), m.z()] == pytest.approx([1, 3, 2], abs=1e-4)


def test_the_dual_of_a_complementarity_row_is_the_derivative_by_its_shift(run):
    # x − t ≥ 0 complements x ≥ 0, so x = t = 2, and x² − 10x changes by 2t − 10.
    body = "C0;n-2;O0 0;o5;v0;n2;r;5 1 1;b;2 0;J0 1;0 1;G0 1;0 -10"
    *_, n, _, dual, x, _ = run(content=nl(body, n=1, m=1, entries=(1, 1)))
    assert [int(n), float(dual), float(x)] == pytest.approx([1, -6, 2], abs=1e-4)


@pytest.mark.parametrize("cause", ["integer variables", "special ordered sets"])
def test_pyomo_shows_a_refusal(solver, caplog, cause):
    m = pyo.ConcreteModel()
    m.x = pyo.Var([1, 2], bounds=(0, 1), domain=pyo.Binary if "integer" in cause else pyo.Reals)
    m.cost, m.set = pyo.Objective(expr=m.x[1] + m.x[2]), pyo.SOSConstraint(var=m.x, sos=1)
    with pytest.raises(Exception, match="did not exit normally"):
        solver.solve(m)
    assert cause in caplog.text
