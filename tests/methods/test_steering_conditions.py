"""The paper's conditions, recomputed with dense NumPy at every iteration of real runs."""

from collections import Counter
from contextlib import contextmanager
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import adaptal
from adaptal._core.matrices import to_scipy
from adaptal._methods.registry import STEERING_METHODS
from adaptal._methods.steering import state
from adaptal._methods.steering.iteration import Steering
from adaptal._methods.steering.state import bounded_update
from tests.examples import hs71, random_nonconvex

norm = np.linalg.norm


def at_least(left, right, size=0.0):
    return left >= right - 1e-9 * (abs(left) + abs(right)) - 1e-13 * size


class Audit:
    """The quantities of one iteration, from the definitions. Signs of y are the library's."""

    def __init__(self, iteration, seen):
        iterate = iteration.iterate
        self.iteration, self.seen, self.options = iteration, seen, iteration.state._options
        self.point, self.y, self.target = iterate.point, iterate.y, iteration.state.violation_target
        self.lower, self.upper = iterate.model.xl - self.point.x, iterate.model.xu - self.point.x
        self.jacobian = to_scipy(self.point.jacobian).toarray()
        self.size, self.first_penalty = iteration.acceptance.size, iterate.penalty
        self.line_search = self.options.acceptance == "line-search"
        self.missed, self.stretch, self.attainable = 0.0, 2.0, None

    def radius(self, gradient):
        measure = norm(np.clip(-gradient, self.lower, self.upper))
        return self.size * measure if self.line_search else self.size

    def inside(self, step, radius):
        within = (self.lower <= step).all() and (step <= self.upper).all()
        return within and abs(step).max() <= radius * (1 + 1e-6) + 1e-14 * self.size

    def violation_decrease(self, step):
        change = self.jacobian @ step
        return -self.point.c @ change - 0.5 * change @ change

    def feasibility_cauchy(self, step, _, missed, stretch):
        gradient = self.jacobian.T @ self.point.c
        self.missed, self.stretch, self.attainable = missed, stretch, self.violation_decrease(step)
        assert at_least(self.attainable, -1e-4 * step @ gradient, abs(step).sum())
        assert self.inside(step, self.radius(gradient))
        assert missed < 1e-4 and 1 < stretch <= 2
        self.seen["(9)"] += 1

    def direction(self, cauchy, step):
        self.penalty = penalty = self.iteration.iterate.penalty
        point, jacobian = self.point, self.jacobian
        gradient = penalty * (point.gradient + jacobian.T @ self.y) + jacobian.T @ point.c
        curvature = penalty * to_scipy(cauchy.model.hessian).toarray() + jacobian.T @ jacobian

        def decrease(s):
            bend = 0.5 * s @ curvature @ s
            return -gradient @ s - (max(bend, 0) if self.line_search else bend)

        radius, size = self.stretch * self.radius(gradient), 1e3 * abs(step).sum()
        share = 0.5 * (self.missed + 1e-4)
        assert at_least(decrease(cauchy.step), -share * cauchy.step @ gradient, size)
        assert self.inside(cauchy.step, radius)
        self.seen["(12)"] += 1
        assert at_least(decrease(step), decrease(cauchy.step), size) and self.inside(step, radius)
        self.seen["(13a)"] += 1
        if self.options.steering and penalty > max(self.options.steering_floor, 1e-12):
            to_target = 0.5 * point.c @ point.c - 0.5 * (0.9 * self.target) ** 2
            required = min(1e-4 * self.attainable, to_target)
            assert at_least(self.violation_decrease(cauchy.step), required, size)
            self.seen["(13c)"] += 1
        self.seen["cuts"] += self.iteration.steering_cuts
        self.step, self.predicted = step, decrease(step)

    def finish(self):
        iterate, old = self.iteration.iterate, self.point
        new = iterate.point
        assert iterate.penalty <= self.first_penalty
        if new is not old:
            moved = norm(new.x - old.x) / max(norm(self.step), 1e-300)
            full = self.iteration.acceptance.size > self.size or not self.line_search
            before, after = (
                self.penalty * (p.f + self.y @ p.c) + p.c @ p.c / 2 for p in (old, new)
            )
            salvaged = not self.line_search and self.iteration.acceptance.size < self.size
            length = 1.0 if full and not salvaged else min(moved, 1.0)
            assert at_least(before - after, 1e-4 * length * self.predicted, 1 + abs(before))
            self.seen["(14)"] += 1
        if iterate.y is not self.y:
            assert norm(new.c) <= self.target
            pi = self.y + new.c / self.penalty
            if self.options.multiplier_rule == "basic":
                assert iterate.y == pytest.approx(pi)
            else:
                best = min(self.lagrangian_measure(y) for y in (self.y, pi))
                assert at_least(best, self.lagrangian_measure(iterate.y), 1e2 / self.penalty)
                self.seen["(15)"] += 1

    def lagrangian_measure(self, y):
        model, point = self.iteration.iterate.model, self.iteration.iterate.point
        gradient = point.gradient + to_scipy(point.jacobian).T @ y
        return norm(np.clip(-gradient, model.xl - point.x, model.xu - point.x))


@contextmanager
def audited():
    seen, current = Counter(), []
    advance, direction, search = Steering.advance, Steering._direction, state.feasibility_cauchy

    def spy_advance(iteration):
        current[:] = [Audit(iteration, seen)]
        advance(iteration)
        current[0].finish()

    def spy_direction(iteration, cauchy):
        step, predicted = direction(iteration, cauchy)
        current[0].direction(cauchy, step)
        return step, predicted

    def spy_search(*arguments):
        found = search(*arguments)
        current[0].feasibility_cauchy(*found)
        return found

    with (
        patch.multiple(Steering, advance=spy_advance, _direction=spy_direction),
        patch.object(state, "feasibility_cauchy", spy_search),
    ):
        yield seen


# The default setting meets the printed conditions too, but for these rules.
DEPARTURES = "wide-region+early-multipliers+move-multipliers+lift-penalty"


@pytest.mark.parametrize("paper", [False, True])
@pytest.mark.parametrize("method", STEERING_METHODS)
def test_conditions_hold_along_real_runs(method, paper):
    with audited() as seen:
        for name in ("HS6", "HS39", "HS71", "HS78", "HS100", "HS108", "HS114", "BT7"):
            problem = adaptal.load(f"cutest:{name}")
            adaptal.solve(problem, method, paper=paper, without=DEPARTURES, max_iter=150)
    expected = {"(12)", "(13a)", "(14)"}
    if method.startswith("aal"):
        expected |= {"(9)", "(13c)", "(15)", "cuts"}
    assert set(+seen) == expected


@settings(max_examples=100)
@given(st.integers(0, 10**6), st.sampled_from(STEERING_METHODS), st.booleans())
def test_conditions_hold_on_random_problems(seed, method, paper):
    with audited() as seen:
        problem = random_nonconvex(seed)
        result = adaptal.solve(problem, method, paper=paper, without=DEPARTURES, max_iter=40)
    assert seen["(13a)"] == result.nit


@pytest.mark.parametrize("method", ["aal-ls", "aal-tr"])
def test_safe_variants_stop_steering_at_their_floor(method):
    problem = hs71(cl=[25, 3], cu=[None, 3])  # Infeasible, so that μ has to fall.
    free, safe = (
        adaptal.solve(problem, name, paper=True, history=True, tol=1e-9).history
        for name in (method, f"{method}-safe")
    )
    assert free["steering_cuts"][1:][free["penalty"][:-1] <= 1e-4].any()
    assert not safe["steering_cuts"][1:][safe["penalty"][:-1] <= 1e-4].any()
    assert safe["penalty"][-1] < 1e-5


@pytest.mark.parametrize("method", ["bal-ls?penalty_cut=0.5", "aal-ls?steering_cut=0.5"])
def test_the_penalty_falls_by_the_chosen_factor(method):
    result = adaptal.solve(adaptal.load("cutest:HS114"), method, initial_penalty=1)
    halvings = -np.log2(result.penalty)
    assert halvings >= 1 and halvings == pytest.approx(round(halvings))


def test_without_the_fallback_a_safe_variant_stays_just_below_its_floor():
    problem = adaptal.load("cutest:HS13")  # No multipliers exist, so that μ has to fall.
    cut, kept = (
        adaptal.solve(problem, "aal-ls-safe", paper=True, penalty_rule=rule, max_iter=60, tol=1e-9)
        for rule in ("basic", "none")
    )
    assert cut.penalty < 0.7e-4 <= kept.penalty <= 1e-4


def test_bal_acts_only_on_subproblems_solved_to_the_given_depth():
    def errors_at_updates(depth):
        errors, accept = [], state.State._accept

        def spy(self, estimate):
            iterate, point = self._iterate, self._iterate.point
            gradient = point.gradient + to_scipy(point.jacobian).T @ estimate
            errors.append(abs(np.clip(-gradient, iterate.lower, iterate.upper)).max())
            accept(self, estimate)

        with patch.object(state.State, "_accept", spy):
            assert adaptal.solve(hs71(), "bal-ls", paper=True, subproblem_tol=depth).success
        return errors

    assert max(errors_at_updates(1e-5)) <= 1.01e-5 and max(errors_at_updates(None)) > 1e-2


@given(st.integers(0, 10**6))
def test_the_bounded_update_goes_as_far_as_17_allows(seed):
    random = np.random.default_rng(seed)
    y, estimate = random.uniform(-1, 1, 3), 3 * random.normal(size=3)
    updated = bounded_update(y, estimate, 2.0)
    share = norm(updated - y) / norm(estimate - y)
    assert updated == pytest.approx(y + share * (estimate - y))
    assert norm(updated) == pytest.approx(min(2.0, norm(estimate)))


def test_a_multiplier_bound_holds_until_the_targets_lift_it():
    norms = []
    result = adaptal.solve(
        hs71(),
        "aal-ls",
        paper=True,
        multiplier_bound=0.01,
        callback=lambda r: norms.append(norm(r.y)),
    )
    assert result.success
    assert next(value for value in norms if value) == pytest.approx(100**-0.5)
