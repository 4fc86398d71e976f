"""The options, counts and stop reasons of the safeguarded family."""

import itertools

import casadi
import numpy as np
import pytest
from scipy.sparse.linalg import aslinearoperator

from adaptal import Status, judge, load, solve
from adaptal._methods.registry import SAFEGUARDED, resolve
from adaptal._steps.penalties import PENALTY_FUNCTIONS
from tests.examples import HS71_F, as_callbacks, hs71, planted_qp, random_nonconvex, symbolic

NAMES = [preset.name for preset in SAFEGUARDED]

AS_PRINTED = {
    "phr": lambda g, mu, rho: rho / 2 * np.maximum(g + mu / rho, 0) ** 2,
    "hyperbolic": lambda g, mu, rho: mu * g + np.sqrt(mu**2 * g**2 + 1 / rho**2),
    "exponential": lambda g, mu, rho: mu / rho * np.exp(rho * g),
    "log-sigmoid": lambda g, mu, rho: 2 * mu / rho * np.log(1 + np.exp(rho * g)),
}


def contradiction():
    return symbolic(2, casadi.sumsqr, [3, 1], lambda x: [x[0], x[0]], cl=[2, None], cu=[None, 1])


@pytest.mark.parametrize("name", PENALTY_FUNCTIONS)
def test_penalty_functions_and_their_derivatives(name):
    random = np.random.default_rng(0)
    g, mu, rho = random.uniform(-4, 4, 200), random.uniform(0.1, 3, 200), 2.0
    here, above, below = (PENALTY_FUNCTIONS[name](g + d, mu, rho) for d in (0, 1e-6, -1e-6))
    printed = AS_PRINTED[name](g, mu, rho) - AS_PRINTED[name](0, mu, rho)
    assert here.values[g < 2.5] == pytest.approx(printed[g < 2.5])
    assert here.slopes == pytest.approx((above.values - below.values) / 2e-6, abs=1e-6)
    assert here.curvatures == pytest.approx((above.slopes - below.slopes) / 2e-6, abs=1e-6)


@pytest.mark.parametrize("name", PENALTY_FUNCTIONS)
def test_penalty_functions_do_not_overflow(name):
    g = np.array([-1e20, -1, 0, 1, 1e20])
    with np.errstate(over="raise", invalid="raise"):
        terms = PENALTY_FUNCTIONS[name](g, np.full(5, 1e16), 1e20)
    assert np.isfinite(terms).all() and (np.diff(terms.slopes) >= 0).all()


def test_options_combine_and_never_give_a_false_verdict():
    choices = {
        "penalty_function": list(PENALTY_FUNCTIONS),
        "multipliers": ["safeguarded", "classical", "none"],
        "penalty_rule": ["tau-test", "constant"],
        "progress_measure": ["shifted", "product"],
        "outer_test": ["plain", "scaled", "scaled-fallback"],
        "inner_test": ["plain", "scaled", "adaptive"],
        "accelerate_from": ["anywhere", "near"],
        "model_steps_after": [None, 0, 10],
        "step": ["auto", "cg"],
        **dict.fromkeys(["acceleration", "feasibility_attempt", "best_point", "paper"], (0, 1)),
    }
    random, solved = np.random.default_rng(0), 0
    for seed in range(80):
        options = {name: values[random.integers(len(values))] for name, values in choices.items()}
        problem, x, _ = planted_qp(seed)
        result = solve(problem, "algencan", max_iter=300, **options)
        assert result.status not in (Status.infeasible, Status.unbounded), options
        assert result.status != Status.optimal or result.x == pytest.approx(x, abs=2e-3), options
        solved += result.success
    assert solved >= 50


@pytest.mark.parametrize("method", NAMES)
def test_solutions_of_nonconvex_problems_pass_the_judge(method):
    results = [(p := random_nonconvex(seed), solve(p, method, max_iter=300)) for seed in range(6)]
    claimed = [judge(p, end.x, end.y) for p, end in results if end.status == Status.optimal]
    assert claimed and np.max(claimed) <= 1e-6


@pytest.mark.parametrize("method", NAMES)
def test_a_violation_that_falls_slowly_along_a_large_variable_is_not_stationary(method):
    def rows(x):
        return [x[0] + 1e-8 * x[1], x[0]]

    problem = symbolic(2, lambda x: x[1], [0, 1e7], rows, cl=[1, 0], cu=[1, 0], xl=[None, 1e7])
    assert solve(problem, method, max_iter=300).status != Status.infeasible


@pytest.mark.parametrize("method", [*NAMES, "algencan?model_steps_after=0"])
def test_operators(method):
    result = solve(as_callbacks(hs71(), aslinearoperator), method)
    assert result.success and result.fun == pytest.approx(HS71_F, rel=1e-5)
    assert result.newton_iterations == 0


def test_operators_cannot_be_factorized():
    with pytest.raises(ValueError, match="needs matrices"):
        solve(as_callbacks(hs71(), aslinearoperator), "algencan", step="factorization")


def test_the_counts_agree_with_the_log_and_the_callback():
    seen = []
    result = solve(hs71(), "algencan", history=True, callback=lambda state: seen.append(state.nit))
    assert seen == list(range(1, result.inner_iterations + result.newton_iterations + 1))
    assert result.history["newton"].sum() == result.newton_iterations > 0
    assert result.history["outer"].max() == result.outer_iterations and result.nit == seen[-1]
    assert solve(hs71(), "algencan?acceleration=false").newton_iterations == 0


def test_every_iteration_limit_is_kept():
    for limit in range(solve(hs71(), "algencan").nit):
        result = solve(hs71(), "algencan", max_iter=limit)
        assert (result.nit, result.stop_reason) == (limit, "iteration-limit")


@pytest.mark.parametrize(
    ("problem", "method", "status", "reason"),
    [
        (hs71, "phr", "optimal", "kkt"),
        (hs71, "algencan", "optimal", "newton-kkt"),
        (hs71, "phr?max_outer=1", "iteration_limit", "outer-limit"),
        (hs71, "phr?max_inner=1", "stalled", "subproblem-failures"),
        (contradiction, "algencan", "infeasible", "feasibility-attempt"),
        (contradiction, "phr?inner_test=adaptive", "infeasible", "large-penalty"),
        (contradiction, "phr-fixed", "infeasible", "infeasible-stationary"),
        (contradiction, "hyperbolic?feasibility_attempt=true", "infeasible", "feasibility-attempt"),
    ],
)
def test_stop_reasons(problem, method, status, reason):
    result = solve(problem(), method)
    assert (result.status.name, result.stop_reason) == (status, reason)


def test_the_last_attempt_finds_a_feasible_point():
    without, attempt = (solve(hs71(), "phr", max_outer=1, feasibility_attempt=on) for on in (0, 1))
    assert not without.feasible_found and np.isnan(without.best_feasible_fun)
    assert attempt.feasible_found and attempt.violation <= 1e-6 and not attempt.success
    assert attempt.best_feasible_fun == attempt.fun


def test_the_best_feasible_point_is_returned_in_the_models_own_sense():
    problem = symbolic(1, lambda x: -((x - 2) ** 4), [-9], lambda x: x, cu=1, maximize=True)
    seen = []
    best = solve(problem, "phr", max_outer=1, callback=seen.append)
    highest = max(state.fun for state in seen if state.violation <= 1e-6)
    assert best.fun == best.best_feasible_fun == highest
    last = solve(problem, "phr", max_outer=1, best_point=False)
    assert last.x == seen[-1].x and last.violation > 1e-6 and last.best_feasible_fun == highest


def test_a_scaled_solution_is_kept_for_when_the_plain_test_fails():
    settings = {"x0": [1e-5], "y0": [1e9], "paper": True, "max_iter": 0}
    assert solve(load("example:cubic"), "phr", **settings).status == Status.iteration_limit
    kept = solve(load("example:cubic"), "phr?outer_test=scaled-fallback", **settings)
    assert (kept.status, kept.stop_reason) == (Status.optimal, "iteration-limit")


def test_the_first_rho_and_its_growth():
    problem = symbolic(1, lambda x: x + 3, [4], lambda x: x, cl=0, cu=0)
    penalties = solve(problem, "penalty", without="first-penalty", history=True).history["penalty"]
    rhos = [1 / penalty for penalty, _ in itertools.groupby(penalties)]
    assert rhos[:3] == pytest.approx([10 * 7 / 8, 100 * 7 / 8, 1000 * 7 / 8])
    assert set(solve(problem, "phr-fixed", history=True).history["penalty"]) == {1}


def test_a_subproblem_that_is_unbounded_below_is_tried_again():
    problem = symbolic(1, lambda x: -50 * x**2, [0.01], lambda x: x, cl=-1, cu=1)
    for method in ("phr", "exponential"):
        assert solve(problem, method).fun == pytest.approx(-50, rel=1e-5)
    assert solve(problem, "phr-fixed").status == Status.stalled


def test_a_kept_solution_does_not_end_a_long_run_before_its_own_test_does():
    results = [solve(load(f"cutest:{name}"), "algencan") for name in ("HS109", "HS106", "HS116")]
    assert max(result.nit for result in results) > 100
    assert not any(result.stop_reason == "iteration-limit" for result in results)


def test_a_solution_needs_no_iteration():
    first = solve(hs71(), "algencan", tol=1e-10)
    assert solve(hs71(), "algencan", x0=first.x, y0=first.y).nit == 0


def test_the_paper_setting_has_the_papers_tolerance():
    assert (resolve("phr").tol, resolve("phr?paper=true").tol) == (1e-6, 1e-8)
    tight, loose = solve(hs71(), "phr", paper=True), solve(hs71(), "phr", paper=True, tol=1e-3)
    assert tight.violation <= 1e-8 < loose.violation


@pytest.mark.parametrize(
    "option", ["tau=1", "gamma=1", "gamma=inf", "initial_rho=0", "max_outer=0", "inner_test=loose"]
)
def test_a_bad_option_is_named(option):
    with pytest.raises(ValueError, match=option.partition("=")[0]):
        solve(hs71(), f"algencan?{option}")
