import os
import subprocess
import sys

import numpy as np
import pytest
from scipy.sparse.linalg import aslinearoperator

import adaptal
from adaptal._methods.registry import STEERING_METHODS
from tests.examples import HS71_F, HS71_X, HS71_Y, as_callbacks, hs71, symbolic
from tests.matrices import BACKENDS


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"method": "aal_ls"}, "unknown method 'aal_ls'. Did you mean 'aal-ls'"),
        ({"papre": True}, "unknown option 'papre'. Did you mean 'paper'"),
        ({"maxiter": 5}, "Did you mean 'max_iter'"),
        ({"step": "factorisation"}, "Did you mean 'factorization'"),
        ({"method": "aal-ls?paper=maybe"}, "paper must be true or false"),
        ({"method": "aal-ls?paper"}, "expected key=value"),
        ({"initial_penalty": 0}, "initial_penalty must be positive"),
        ({"tol": 0}, "tol must be positive"),
        ({"max_iter": 2.5}, "max_iter must be a whole number"),
        ({"time_limit": -1}, "time_limit must be a number that is not negative"),
        ({"x0": [1, 2]}, r"x0 has shape \(2,\), expected \(4,\)"),
        ({"y0": [1, np.inf]}, r"y0\[1\] is inf"),
    ],
)
def test_bad_arguments_are_refused_by_name(arguments, words):
    with pytest.raises(ValueError, match=words):
        adaptal.solve(hs71(), **{"method": "aal-ls"} | arguments)


def test_log_and_history_tell_the_same_run(capsys):
    result = adaptal.solve(hs71(), "AAL-TR", verbose=True, history=True)
    lines, history = capsys.readouterr().out.splitlines(), result.history
    assert {"penalty", "violation", "stationarity", "steering_cuts"} <= set(lines[0].split())
    assert lines[0].split() == list(history) and lines[-1] == result.message
    assert history["nit"].tolist() == list(range(result.nit + 1))
    assert history["violation"][[0, -1]].tolist() == [12 / 40, result.violation]


def test_a_start_at_the_solution_takes_no_step():
    assert adaptal.solve(hs71(), "aal-ls", x0=HS71_X, y0=HS71_Y).nit == 0


@pytest.mark.parametrize("method", STEERING_METHODS)
@pytest.mark.parametrize("step", ["cg", *BACKENDS])
def test_each_step_solver(method, step):
    options = {"step": "cg"} if step == "cg" else {"step": "factorization", "factorization": step}
    result = adaptal.solve(adaptal.load("cutest:HS118"), method, history=True, **options)
    assert result.success and result.fun == pytest.approx(664.82045, rel=1e-5)
    assert set(result.history["factorized"][1:]) == {step != "cg"}


@pytest.mark.parametrize("method", STEERING_METHODS)
@pytest.mark.parametrize("paper", [False, True])
def test_operators_serve_in_place_of_matrices(method, paper):
    result = adaptal.solve(as_callbacks(hs71(), aslinearoperator), method, paper=paper)
    assert result.success and result.fun == pytest.approx(HS71_F, rel=1e-5)


def test_the_papers_test_can_pass_where_the_judge_does_not():
    problem = symbolic(1, lambda x: x**2, [0], lambda x: 1e9 * (x - 1), cl=0, cu=0)
    result = adaptal.solve(problem, "bal-ls", paper=True)
    assert result.status == adaptal.Status.optimal and not result.success
    assert result.violation == pytest.approx(abs(problem.constraints(result.x)[0]))


def test_a_penalty_too_light_to_bound_the_subproblem_is_recovered_from():
    problem = adaptal.load("cutest:HS40")
    assert not adaptal.solve(problem, "bal-tr", restarts=0, initial_penalty=100).success
    result = adaptal.solve(problem, "bal-tr", initial_penalty=100)
    assert result.fun == pytest.approx(-0.25, abs=1e-5) and "restarted" in result.message


def test_a_problem_with_a_feasible_start_is_never_called_infeasible():
    result = adaptal.solve(adaptal.load("cutest:HS93"), "aal-tr", restarts=0, initial_penalty=1e3)
    assert result.status != adaptal.Status.infeasible


@pytest.mark.parametrize("method", ["aal-ls", "lancelot-steering", "algencan", "auto"])
def test_warming_up_leaves_nothing_to_compile(method):
    script = f"""
import gc, numba, adaptal
from adaptal._methods.registry import resolve
from adaptal._studies.warm_up import warm_up
def compiled():
    kernels = [o for o in gc.get_objects() if type(o) is numba.core.registry.CPUDispatcher]
    return {{(k.__name__, s) for k in kernels for s in k.signatures}}
warm_up(resolve("{method}"))
names = "HS106", "HS88", "ACOPP14", "BURKEHAN", "CORE1"
problems = [adaptal.load("cutest:" + name) for name in names]
problems[0].objective(problems[0].x0)
before = compiled()
for problem in problems:
    adaptal.solve(problem, "{method}", max_iter=100)
print(sorted(name for name, _ in compiled() - before))
"""
    ran = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert ran.stdout.strip() == "[]"


def test_every_method_solves_with_numba_switched_off():
    script = """
import adaptal
problem = adaptal.load("cutest:HS71")
print(*(adaptal.solve(problem, method).fun for method in adaptal.methods()))
print(adaptal.solve(adaptal.load("cutest:HS6"), "aal-ls", step="cg").fun)
"""
    settings = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    *found, last = subprocess.check_output([sys.executable, "-c", script], env=settings).split()
    assert list(map(float, found)) == pytest.approx([HS71_F] * len(adaptal.methods()), rel=1e-4)
    assert float(last) == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize("method", ["aal-ls", "bal-tr", "lancelot", "algencan"])
def test_violations_within_tol_do_not_buy_a_better_objective(method):
    problem = adaptal.load("cops:camshape?n=200")
    best = adaptal.solve(problem, "ipopt").fun
    assert adaptal.solve(problem, method, tol=1e-5).fun == pytest.approx(best, rel=2e-3)


def test_runaway_multipliers_do_not_end_a_fine_discretization_early():
    result = adaptal.solve(adaptal.load("cops:rocket?nh=4000"))
    assert result.success and result.fun == pytest.approx(1.01283, rel=1e-4)  # COPS's figure
