"""The peers, on each kind of problem, in our signs and with our statuses."""

import casadi
import numpy as np
import pytest
import scipy.sparse
from scipy.sparse.linalg import aslinearoperator

import adaptal
from adaptal import Problem, Status, solve
from tests.examples import HS71_F, HS71_X, HS71_Y, HS71_Z, as_callbacks, hs71, planted_qp, symbolic

PEERS = ["ipopt", "slsqp", "trust-constr"]
every_peer = pytest.mark.parametrize("peer", PEERS)


def assert_solved(problem, result):
    """The judge accepts the point, and the status is the peer's own verdict."""
    assert max(adaptal.judge(problem, result.x, result.y)) <= 1e-6
    # At a solution, rounding decides whether SLSQP's last line search fails.
    if "slsqp said: Positive directional derivative for linesearch" in result.message:
        assert result.status == Status.stalled and not result.success
    else:
        assert result.status == Status.optimal and result.success
        if result.method == "slsqp":
            assert "slsqp said: Optimization terminated successfully" in result.message


def as_mx(problem):
    x = casadi.MX.sym("x", problem.n)
    f, c = problem._functions.graphs[0](x)
    box = {name: getattr(problem, name) for name in ("xl", "xu", "cl", "cu", "maximize")}
    return Problem.from_casadi(x, f, problem.x0, constraints=c, **box)


every_form = pytest.mark.parametrize(
    "form",
    [lambda p: p, as_mx, as_callbacks, lambda p: as_callbacks(p, scipy.sparse.csc_array)],
    ids=["sx", "mx", "dense", "sparse"],
)


@every_peer
@every_form
def test_hs71_in_silence(peer, form, capfd, recwarn):
    result = solve(form(hs71()), peer)
    assert_solved(hs71(), result)
    assert result.fun == pytest.approx(HS71_F, rel=1e-5)
    for found, published in ((result.x, HS71_X), (result.y, HS71_Y), (result.z, HS71_Z)):
        assert found == pytest.approx(published, abs=1e-3)
    assert min(result.nit, result.nfev, result.njev) > 2 and np.isnan(result.penalty)
    assert 0 < result.evaluation_time < result.time
    assert capfd.readouterr() == ("", "") and not recwarn


@every_peer
def test_planted_multipliers(peer):
    for seed in range(5):
        problem, x, y = planted_qp(seed)
        result = solve(problem, peer)
        assert result.x == pytest.approx(x, abs=2e-3) and result.y == pytest.approx(y, abs=1e-2)


@every_peer
@every_form
def test_maximizing_with_a_fixed_variable(peer, form):
    box = {"xl": [None, None, 1], "xu": [None, None, 1], "cl": 2, "cu": 3, "maximize": True}
    problem = symbolic(3, casadi.sum1, [0.9, 0.7, 0], casadi.sumsqr, **box)
    result = solve(form(problem), peer)
    assert_solved(problem, result)
    assert result.fun == pytest.approx(3, rel=1e-5)
    assert result.y == pytest.approx([0.5], rel=1e-3)


@every_peer
@pytest.mark.parametrize("form", [lambda p: p, as_callbacks])
def test_no_constraints(peer, form):
    rosenbrock = symbolic(2, lambda x: 100 * (x[1] - x[0] ** 2) ** 2 + (1 - x[0]) ** 2, [-1.2, 1])
    assert solve(form(rosenbrock), peer).x == pytest.approx([1, 1], abs=1e-4)


@every_peer
def test_an_objective_and_a_row_that_are_zero(peer):
    x = casadi.SX.sym("x", 2)
    problem = Problem.from_casadi(x, 0, [1, 1], constraints=[x[0] ** 2, 0], cl=[4, -1], cu=[4, 1])
    assert solve(problem, peer).x[0] == pytest.approx(2, abs=1e-5)


@every_peer
def test_a_problem_large_enough_for_sparse_matrices(peer):
    problem = symbolic(250, casadi.sumsqr, np.arange(250) / 250, casadi.sum1, cl=250, cu=250)
    result = solve(problem, peer)
    assert_solved(problem, result)
    assert result.y == pytest.approx([-2])


def test_ipopt_takes_the_steps_that_it_takes_when_casadi_differentiates():
    problem, x = hs71(), casadi.SX.sym("x", 4)
    f, c = problem._functions.graphs[0](x)
    settings = {"print_time": False, "ipopt": {"print_level": 0, "sb": "yes", "tol": 1e-10}}
    plain = casadi.nlpsol("plain", "ipopt", {"x": x, "f": f, "g": c}, settings)
    plain(x0=problem.x0, lbx=1, ubx=5, lbg=problem.cl, ubg=problem.cu)
    for form in (problem, as_mx(problem), as_callbacks(problem)):
        result = solve(form, "ipopt")
        assert result.nit == plain.stats()["iter_count"] and result.setup_time > 0


def test_ipopt_follows_nonzeros_that_appear_late():
    def excess(x):
        return max(x[0] + x[1] - 2, 0)

    problem = Problem(
        lambda x: (x - 3) @ (x - 3) + excess(x) ** 3 / 3,
        [0, 0],
        gradient=lambda x: 2 * (x - 3) + excess(x) ** 2,
        hessian=lambda x, y, weight: weight * (2 * np.eye(2) + 2 * excess(x)),
    )
    result = solve(problem, "ipopt")
    assert result.success and result.x == pytest.approx([(1 + 17**0.5 + 2) / 4] * 2)


def test_ipopt_uses_a_warm_start():
    cold = solve(hs71(), "ipopt")
    warm = solve(hs71(), "ipopt", cold.x, cold.y)
    assert warm.success and warm.nit <= cold.nit / 2


def test_ipopt_moves_off_a_singular_bound():
    problem = symbolic(1, lambda x: x - casadi.log(x), [0], xl=0)
    assert solve(problem, "ipopt").x == pytest.approx([1])


def test_ipopt_keeps_to_the_bounds_where_a_steep_row_would_show_it():
    problem = symbolic(2, casadi.sum1, [1, 1], lambda x: 1e5 * x[0] - x[1], xl=[0, -1], cl=0, cu=0)
    assert solve(problem, "ipopt").success


@every_peer
def test_own_tol_replaces_the_default(peer):
    loose, default = solve(hs71(), peer, own_tol=0.1), solve(hs71(), peer)
    assert loose.nit < default.nit and loose.status == Status.optimal


def test_slsqp_succeeds_where_it_stops_well_before_rounding_matters():
    result = solve(hs71(), "slsqp", tol=1e-3, own_tol=1e-5)
    assert result.success and result.x == pytest.approx(HS71_X, abs=1e-3)


@every_peer
def test_limits(peer):
    result = solve(hs71(), peer, max_iter=2)
    assert (result.status, result.nit) == (Status.iteration_limit, 2)
    assert solve(hs71(), peer, max_iter=0).nit == 0
    assert solve(hs71(), peer, time_limit=0).status == Status.time_limit
    assert_solved(hs71(), solve(hs71(), peer, max_iter=10**12))


@every_peer
def test_the_log_and_the_callback(peer, capsys):
    def stop(state):
        if state.nit == 2:
            raise StopIteration

    result = solve(hs71(), peer, callback=stop, verbose=True, history=True)
    assert (result.status, result.nit) == (Status.stopped, 2)
    assert result.history["nit"].tolist() == [0, 1, 2] and "violation" in capsys.readouterr().out


@every_peer
@pytest.mark.parametrize("error", [ValueError, StopIteration, KeyboardInterrupt])
@pytest.mark.parametrize("function", ["constraints", "gradient"])
def test_an_exception_reaches_the_user(peer, error, function, capfd):
    inner, calls = hs71(), []

    def failing(x):
        calls.append(x)
        if len(calls) == 4:
            raise error("mine")
        return getattr(inner, function)(x)

    with pytest.raises(error, match="mine"):
        solve(as_callbacks(inner, **{function: failing}), peer)
    assert len(calls) == 4 and capfd.readouterr() == ("", "")


@every_peer
def test_an_exception_in_the_callback_reaches_the_user(peer):
    with pytest.raises(ZeroDivisionError):
        solve(hs71(), peer, callback=lambda state: 1 / 0)


@every_peer
def test_operators_are_refused(peer):
    with pytest.raises(ValueError, match=f"{peer} needs the jacobian as an array"):
        solve(as_callbacks(hs71(), aslinearoperator), peer)


@every_peer
def test_a_start_that_is_not_finite(peer, capfd):
    result = solve(symbolic(1, casadi.log, [-1]), peer)
    assert result.status == Status.evaluation_error and capfd.readouterr() == ("", "")


@every_peer
def test_problems_without_a_solution(peer, capfd):
    infeasible = symbolic(2, casadi.sum1, [3, 1], casadi.sumsqr, cu=-1)
    unbounded = symbolic(2, lambda x: -casadi.sumsqr(x), [1, 2], xl=0)
    crowded = symbolic(1, casadi.sumsqr, [3], lambda x: [x, x**2], cl=[1, 4], cu=[1, 4])
    results = [solve(p, peer, max_iter=200) for p in (infeasible, unbounded, crowded)]
    assert not any(result.success for result in results) and capfd.readouterr() == ("", "")
    if peer == "ipopt":
        assert [result.status for result in results[:2]] == [Status.infeasible, Status.unbounded]


def test_a_study_judges_the_peers():
    rows = adaptal.compare(hs71(), PEERS, jobs=1, progress=False).rows
    assert [row["solved"] for row in rows] == [True] * 3 and rows[0]["setup_time"] > 0
