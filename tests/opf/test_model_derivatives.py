import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose

from adaptal.opf import columns as c
from adaptal.opf import read_case
from adaptal.opf._model import FORMS, build
from tests.opf.casadi_model import CasadiModel
from tests.opf.model_cases import odd_case, two_buses


def on_another_base():
    case = odd_case()
    case.base_mva = 40
    return case


def without_branches():
    case = two_buses()
    case.branch, case.bus[:, c.BUS_TYPE] = case.branch[:0], c.REF
    return case


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(
    "make", [odd_case, on_another_base, without_branches, lambda: read_case("case30")]
)
def test_functions_and_bounds_equal_those_of_the_casadi_model(make, form):
    case = make()
    dc_lines = case.dcline is not None
    ours, theirs = build(case, form, dc_lines).problem, CasadiModel(case, form, dc_lines).problem()
    for bound in ("xl", "xu", "cl", "cu"):
        assert_allclose(getattr(ours, bound), getattr(theirs, bound), atol=1e-14)
    random = np.random.default_rng(0)
    for _ in range(3):
        x, y = ours.x0 + random.normal(0, 0.2, ours.n), random.normal(size=ours.m)
        for function in ("objective", "constraints", "gradient"):
            assert_allclose(getattr(ours, function)(x), getattr(theirs, function)(x), 1e-10, 1e-9)
        assert_allclose(ours.jacobian(x).toarray(), theirs.jacobian(x).toarray(), 1e-10, 1e-9)
        first, second = (problem.hessian(x, y, 0.3).toarray() for problem in (ours, theirs))
        assert_allclose(first, second, 1e-10, 1e-9)


@pytest.mark.parametrize("form", FORMS)
def test_patterns_are_fixed_and_sorted_also_after_pickling(form):
    original = build(odd_case(), form, dc_lines=True).problem
    problem = pickle.loads(pickle.dumps(original))
    assert_allclose(problem.constraints(problem.x0), original.constraints(problem.x0))
    functions, x, y = problem._functions, problem.x0, np.ones(problem.m)
    for first, second in (
        (functions.derivatives(x)[1], functions.derivatives(x + 1)[1]),
        (functions.hessian(x, y, 1.0), functions.hessian(x + 1, 0 * y, 0.0)),
    ):
        assert first.indices is second.indices
        assert not np.shares_memory(first.data, second.data)
        assert all((np.diff(row) > 0).all() for row in np.split(first.indices, first.indptr))
