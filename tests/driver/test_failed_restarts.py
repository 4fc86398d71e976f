"""A method that cannot start again must not cost the solve what it has found."""

import itertools

import numpy as np
import pytest

import adaptal
from scripts.planted import planted


@pytest.mark.parametrize("good_calls", [4, 6, 8])
def test_a_function_that_stops_working_leaves_the_best_point(good_calls):
    calls, centre = itertools.count(), np.array([3.0, 0.0])
    problem = adaptal.Problem(
        lambda x: sum((x - centre) ** 4) if next(calls) < good_calls else np.nan,
        [0.0, 1.0],
        gradient=lambda x: 4 * (x - centre) ** 3,
        hessian=lambda x, y, weight: np.diag(12 * weight * (x - centre) ** 2),
        xl=0,
    )
    result = adaptal.solve(problem)
    assert result.status == adaptal.Status.stalled and "to start again" in result.message
    assert result.fun == pytest.approx(sum((result.x - centre) ** 4)) and result.fun < 81


def test_new_units_in_which_the_start_overflows_are_given_up():
    case = planted(91746)
    result = adaptal.solve(case.problem)
    assert case.truth(result.status, result.x)
