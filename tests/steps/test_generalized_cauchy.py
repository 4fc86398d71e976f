from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from adaptal._steps.generalized_cauchy import backtracking_cauchy, exact_cauchy
from adaptal._steps.quadratic import Quadratic
from tests.matrices import operator, sparse, symmetric

FORMS = {"matrices": (symmetric, sparse), "operators": (operator, operator)}
SEEDS = st.integers(0, 10**6)


def example(seed, form, spread=0, n=9):
    """An indefinite model with tied breakpoints, zero gradient entries and active bounds."""
    random = np.random.default_rng(seed)
    hessian = random.normal(size=(n, n)) * (random.random((n, n)) < 0.3)
    hessian += hessian.T
    jacobian = random.normal(size=(3, n)) * (random.random((3, n)) < 0.5)
    gradient = random.choice([0, 1, -1, *random.normal(size=5)], n)
    gradient *= 10.0 ** random.integers(-spread, spread + 1, n)
    lower, upper = random.choice([0, 1, 1, 0.3], (2, n)) * [[-1], [1]] * random.choice([0.1, 1, 5])
    model = Quadratic(gradient, FORMS[form][0](hessian), 0.5, FORMS[form][1](jacobian))
    return model, 0.5 * hessian + jacobian.T @ jacobian, lower, upper


def first_minimizer(*arrays):
    """In exact arithmetic, from a parabola through three values of q on each piece."""
    gradient, curvature, lower, upper = map(np.vectorize(Fraction, otypes=[object]), arrays)

    def path(t):
        return np.minimum(np.maximum(-t * gradient, lower), upper)

    def q(t):
        return gradient @ path(t) + path(t) @ curvature @ path(t) / 2

    ends = {max(-a / g, -b / g) for g, a, b in zip(gradient, lower, upper, strict=True) if g}
    start = Fraction(0)
    for end in sorted(ends - {0}):
        left, middle, right = q(start), q((start + end) / 2), q(end)
        slope, bend = 4 * middle - 3 * left - right, 4 * (left - 2 * middle + right)
        if slope >= 0:
            break
        if slope + bend > 0:
            return path(start - (end - start) * slope / bend).astype(float)
        start = end
    return path(start).astype(float)


@pytest.mark.parametrize("form", FORMS)
@given(seed=SEEDS, spread=st.sampled_from([0, 7]))
def test_the_exact_search_finds_the_first_minimizer_on_the_path(form, seed, spread):
    model, curvature, lower, upper = example(seed, form, spread)
    expected = first_minimizer(model.gradient, curvature, lower, upper)
    step = exact_cauchy(model, lower, upper)
    assert step == pytest.approx(expected, rel=1e-6, abs=1e-12)
    on_a_bound = (expected == lower) | (expected == upper)
    assert (step == expected)[on_a_bound].all()


@pytest.mark.parametrize("form", FORMS)
@given(seed=SEEDS)
def test_backtracking_takes_the_first_halving_with_enough_decrease(form, seed):
    model, curvature, lower, upper = example(seed, form)
    g = model.gradient
    last = max((np.where(g > 0, -lower, upper)[g != 0] / abs(g[g != 0])), default=0)
    steps = (np.clip(-last * 0.5**k * g, lower, upper) for k in range(200))
    expected = next(s for s in steps if g @ s + s @ curvature @ s / 2 <= 0.01 * g @ s)
    assert backtracking_cauchy(*model, lower, upper) == pytest.approx(expected)
