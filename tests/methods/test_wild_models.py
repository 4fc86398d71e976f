"""Random expressions, with poles, jumps and overflow: every solve ends in a result."""

import random

import numpy as np
import pytest
from scipy.sparse.linalg import aslinearoperator

import adaptal
from tests.examples import as_callbacks
from tests.fuzz.seeds import nl_model
from tests.readers.nl_files import load

FORMS = {
    "terms": lambda problem: problem,
    "matrices": as_callbacks,
    "operators": lambda problem: as_callbacks(problem, aslinearoperator),
    "values": lambda problem: as_callbacks(problem, gradient=None, jacobian=None, hessian=None),
}
METHODS = ["auto", "bal-ls", "aal-tr?paper=true", "lancelot", "algencan", "algencan?paper=true"]


def assert_ends_with_a_result(problem, method, x0):
    result = adaptal.solve(problem, method, x0, max_iter=60)
    assert result.nit <= 60 and (np.isfinite(result.fun) or not result.success)
    assert (problem.xl <= result.x).all() and (result.x <= problem.xu).all()
    return result


@pytest.mark.parametrize("form", FORMS)
def test_random_ones(tmp_path, form):
    statuses = set()
    for rng in map(random.Random, range(60)):
        problem = FORMS[form](load(tmp_path, nl_model(rng)))
        x0 = rng.choices([0, 0, 1, -1, 0.5, 1e-9, 1e9], k=problem.n)
        statuses.add(assert_ends_with_a_result(problem, rng.choice(METHODS), x0).status.name)
    assert statuses >= {"optimal", "infeasible", "evaluation_error"}


@pytest.mark.parametrize(
    ("seed", "form", "method", "x0"),
    [
        (241, "operators", "bal-ls", [1, 1, 1]),
        (318, "matrices", "auto", [0, 1e9, 1e-9]),
        (1130, "terms", "algencan-adaptive?paper=true", [1e-9, 0, -1]),
        (1138, "operators", "auto", [0, 0.5]),
        (1730, "operators", "algencan-scaled", [0]),
    ],
)
def test_those_on_which_a_step_or_a_multiplier_leaves_the_floats(tmp_path, seed, form, method, x0):
    problem = load(tmp_path, nl_model(random.Random(seed)))
    assert_ends_with_a_result(FORMS[form](problem), method, x0)
