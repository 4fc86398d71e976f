"""LANCELOT's rules, recomputed along real runs, and its options and results."""

from collections import Counter
from contextlib import contextmanager
from unittest.mock import patch

import numpy as np
import pytest
from scipy.sparse.linalg import aslinearoperator

import adaptal
from adaptal._core.matrices import to_scipy
from adaptal._methods.lancelot.iteration import Lancelot
from adaptal._methods.lancelot.targets import Targets
from adaptal._methods.registry import LANCELOT, resolve
from adaptal._steps.generalized_cauchy import backtracking_cauchy, exact_cauchy
from adaptal._steps.quadratic import Quadratic
from tests.examples import HS71_F, as_callbacks, hs71, random_nonconvex, symbolic
from tests.matrices import sparse, symmetric

METHODS = [preset.name for preset in LANCELOT]
SEARCHES = {
    "exact": exact_cauchy,
    "backtracking": lambda model, *box: backtracking_cauchy(*model, *box),
}


def infeasible():
    return hs71(cl=[25, 3], cu=[None, 3])


def problems():
    named = (adaptal.load(f"cutest:{name}") for name in ("HS6", "HS39", "HS78", "HS100", "BT7"))
    return [*named, *map(random_nonconvex, range(10))]


def steering_margin(iteration, penalty, target):
    """The left side of (13c) less the right, from the definitions, relative to their size."""
    model, point, y = iteration.iterate.model, iteration.iterate.point, iteration.iterate.y
    jacobian, radius = to_scipy(point.jacobian).toarray(), iteration.acceptance.size
    hessian = symmetric(to_scipy(model.hessian(point, y)).toarray())
    box = np.maximum(model.xl - point.x, -radius), np.minimum(model.xu - point.x, radius)

    def violation_decrease(weight):
        gradient = weight * (point.gradient + jacobian.T @ y) + jacobian.T @ point.c
        search = SEARCHES[iteration._options.cauchy_search]
        change = jacobian @ search(Quadratic(gradient, hessian, weight, sparse(jacobian)), *box)
        return -point.c @ change - change @ change / 2

    to_target = (point.c @ point.c - (0.9 * target) ** 2) / 2
    left, right = violation_decrease(penalty), min(1e-5 * violation_decrease(0.0), to_target)
    return (left - right) / (abs(left) + abs(right) + 1e-12)


@contextmanager
def before_each_step(check):
    step_from = Lancelot._step_from

    def spy(iteration, cauchy):
        check(iteration, cauchy)
        return step_from(iteration, cauchy)

    with patch.object(Lancelot, "_step_from", spy):
        yield


@pytest.mark.parametrize("search", SEARCHES)
@pytest.mark.parametrize("paper", [False, True])
def test_steering_cuts_until_13c_holds_and_no_further(paper, search):
    seen = Counter()

    def check(iteration, _):
        penalty, target = iteration.iterate.penalty, iteration.targets.violation
        if penalty > 1e-8 and not iteration._rejected:
            assert steering_margin(iteration, penalty, target) >= -1e-6
            if iteration.steering_cuts:
                assert steering_margin(iteration, penalty / (0.7 if paper else 0.1), 0) <= 1e-6
            seen[iteration.steering_cuts > 0] += 1

    with before_each_step(check):
        for problem in problems():
            settings = {"paper": paper, "cauchy_search": search, "max_iter": 40}
            adaptal.solve(problem, "lancelot-steering", initial_penalty=1, **settings)
    assert seen[True] > 5 and seen[False] > 50


@pytest.mark.parametrize("method", METHODS[:2])
@pytest.mark.parametrize(("direction_model", "share"), [("newton", 1), ("steering", 0)])
def test_the_direction_model_has_pi_or_y_in_its_hessian(method, direction_model, share):
    def check(iteration, cauchy):
        iterate = iteration.iterate
        y = iterate.y + share * iterate.point.c / iterate.penalty
        expected = to_scipy(iterate.model.hessian(iterate.point, y)).toarray()
        assert to_scipy(cauchy.model.hessian).toarray() == pytest.approx(expected)

    with before_each_step(check):
        assert adaptal.solve(hs71(), method, paper=True, direction_model=direction_model).success


def test_updates_follow_the_published_rules():
    seen, update = Counter(), Targets.update

    def spy(targets):
        iterate, eta, omega = targets._iterate, targets.violation, targets.stationarity
        y, mu, c = iterate.y, iterate.penalty, iterate.point.c
        outcome, success = update(targets), bool(abs(c).max() <= eta)
        if success:
            y, eta, omega = y + c / mu, eta * mu**0.9, omega * mu
        else:
            mu, eta, omega = 0.1 * mu, 0.12589254 * (0.1 * mu) ** 0.1, 0.1 * mu
        assert iterate.y == pytest.approx(y)
        found = (iterate.penalty, targets.violation, targets.stationarity)
        assert found == pytest.approx((mu, max(eta, 1e-6), max(omega, 1e-7)))
        seen[success] += 1
        return outcome

    with patch.object(Targets, "update", spy):
        results = [adaptal.solve(problem, "lancelot", paper=True) for problem in problems()[:5]]
    assert seen[True] and seen[False]
    assert sum(result.outer_iterations - 1 for result in results) == seen.total()


def test_the_authors_rules_for_the_radius_and_around_a_steering_cut():
    seen = Counter()

    def check(iteration, _):
        iterate, targets = iteration.iterate, iteration.targets
        if not iteration._task.counts["inner"] and iterate.penalty == 0.1 and not iterate.y.any():
            point = iterate.point
            gradient = point.gradient + to_scipy(point.jacobian).T @ point.c / 0.1
            assert iteration.acceptance.size == pytest.approx(0.1 * np.linalg.norm(gradient))
            seen["radius"] += 1
        if iteration.steering_cuts:
            assert iterate.point is not seen["last"]
            assert targets.violation == pytest.approx(0.12589254 * iterate.penalty**0.1)
            assert targets.stationarity == pytest.approx(max(iterate.penalty, 1e-7))
            seen["cuts"] += 1
        seen["rejections"] += iterate.point is seen["last"]
        seen["last"] = iterate.point

    with before_each_step(check):
        for problem in problems():
            adaptal.solve(problem, "lancelot-steering", paper=True, max_iter=40)
    assert seen["radius"] and seen["cuts"] and seen["rejections"]


def test_multipliers_wait_for_a_penalty_of_a_tenth():
    states = []
    adaptal.solve(
        hs71(), "lancelot", initial_penalty=50, violation_target=1e3, callback=states.append
    )
    assert states[-1].penalty <= 0.1 < states[0].penalty


def test_where_and_how_often_each_preset_steers():
    def cuts(method, **options):
        history = adaptal.solve(infeasible(), method, paper=True, history=True, **options).history
        return history["steering_cuts"][1:], history["penalty"][:-1] <= 1e-4

    free, heavy = cuts("lancelot-steering")
    assert free[heavy].any()
    safe, heavy = cuts("lancelot-steering-safe")
    assert safe.any() and heavy.any() and not safe[heavy].any()
    unlimited, limited = (
        cuts("lancelot-steering", initial_penalty=1e4, max_steering_cuts=most)[0].max()
        for most in (None, 2)
    )
    assert unlimited > limited == 2
    assert not cuts("lancelot")[0].any()


@pytest.mark.parametrize("search", ["auto", *SEARCHES])
@pytest.mark.parametrize("paper", [False, True])
@pytest.mark.parametrize("method", METHODS)
def test_operators_serve_in_place_of_matrices(method, paper, search):
    problem = as_callbacks(hs71(), aslinearoperator)
    result = adaptal.solve(problem, method, paper=paper, cauchy_search=search)
    assert result.success and result.fun == pytest.approx(HS71_F, rel=1e-4)


def test_the_paper_setting_stops_at_1e_6_unless_told_otherwise():
    quartic = symbolic(1, lambda x: x**4, [1])

    def last_gradient(**settings):
        return abs(4 * adaptal.solve(quartic, "lancelot", paper=True, **settings).x[0] ** 3)

    assert 1e-7 < last_gradient() <= 1e-6 < last_gradient(tol=1e-5) <= 1e-5
    assert resolve("lancelot").tol == 1e-5 and resolve("lancelot?paper=true").tol == 1e-6


@pytest.mark.parametrize("method", METHODS)
def test_results_count_iterations_over_all_restarts(method):
    once, twice = (adaptal.solve(infeasible(), method, restarts=count) for count in (0, 1))
    assert (twice.inner_iterations, twice.newton_iterations) == (twice.nit, 0)
    assert twice.outer_iterations > once.outer_iterations >= 1
    assert twice.stop_reason == "infeasible-stationary"
    assert adaptal.solve(hs71(), method).stop_reason == "kkt"
    assert adaptal.solve(hs71(), method, max_iter=1).stop_reason == "iteration-limit"
