"""Pyomo by both routes: in this process, and by the executable."""

import os
import sys
from pathlib import Path

import pytest

pyo = pytest.importorskip("pyomo.environ")
pytest.importorskip("adaptal.pyomo")


@pytest.fixture(params=["adaptal", "asl:adaptal"])
def solver(request, monkeypatch):
    folder = str(Path(sys.executable).parent) + os.pathsep + os.environ["PATH"]
    monkeypatch.setenv("PATH", "" if request.param == "adaptal" else folder)
    return pyo.SolverFactory(request.param)


def model(sense=1):
    m = pyo.ConcreteModel()
    m.x, m.y, m.w = pyo.Var(bounds=(0, 2)), pyo.Var(bounds=(1, 9)), pyo.Var()
    m.cost = pyo.Objective(expr=sense * ((m.x - 3) ** 2 + 2 * m.y**2 + m.w**2), sense=sense)
    m.cap = pyo.Constraint(expr=m.w >= 3)
    for name in ("dual", "rc", "ipopt_zL_out", "ipopt_zU_out"):
        m.add_component(name, pyo.Suffix(direction=pyo.Suffix.IMPORT))
    return m


@pytest.mark.parametrize("sense", [1, -1])
def test_multipliers_are_slopes_by_the_limits(solver, sense):
    m = model(sense)
    assert pyo.check_optimal_termination(solver.solve(m))
    assert m.dual[m.cap] == pytest.approx(6 * sense, abs=1e-4)
    for suffix, slopes in ((m.rc, [-2, 4]), (m.ipopt_zL_out, [0, 4]), (m.ipopt_zU_out, [-2, 0])):
        assert [sense * suffix[m.x], sense * suffix[m.y]] == pytest.approx(slopes, abs=1e-4)


def test_messages_use_the_models_names(solver):
    m = model()
    m.demand = pyo.Constraint(expr=m.x**2 >= 5)
    labels = solver.name != "adaptal"
    found = solver.solve(m, symbolic_solver_labels=labels, load_solutions=False)
    assert "Constraint 'demand' is off the most" in found.solver.message


def test_multipliers_of_bounds_make_a_warm_start():
    m, solver = model(), pyo.SolverFactory("adaptal")
    m.del_component(m.cap)
    solver.solve(m)
    assert not pyo.check_optimal_termination(solver.solve(m.clone(), options={"max_iter": 1}))
    m.ipopt_zL_in = pyo.Suffix(direction=pyo.Suffix.EXPORT)
    m.ipopt_zL_in.update(m.ipopt_zL_out)
    assert pyo.check_optimal_termination(solver.solve(m, options={"max_iter": 1}))


def test_ipopts_options_are_mapped_or_ignored_with_one_warning(capsys):
    m, solver = model(), pyo.SolverFactory("adaptal")
    given = {"print_level": 5, "linear_solver": "ma57", "mu_strategy": "adaptive", "wantsol": 1}
    with pytest.warns(UserWarning, match="linear_solver, mu_strategy") as warned:
        solver.solve(m, options=given | {"constr_viol_tol": 1e-11, "mu_init": 0.5})
    assert len(warned) == 1 and "5.00e-01" in capsys.readouterr().out
    assert m.w.value == pytest.approx(3, abs=1e-10)
    found = solver.solve(model(), options={"max_cpu_time": 1e-9})
    assert "time_limit" in found.solver.message
    for name in ("max_itr", "print_levl", "linear_solvr"):
        with pytest.raises(ValueError, match=f"unknown option '{name}'"):
            solver.solve(m, options={name: 3})
