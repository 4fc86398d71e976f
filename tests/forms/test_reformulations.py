import numpy as np
import pytest
from scipy.sparse.linalg import aslinearoperator

from adaptal._core.matrices import times, to_scipy, transpose_times
from adaptal._forms.fixed import without_fixed
from adaptal._forms.gate import Gate
from adaptal._forms.scaling import scaled
from adaptal._forms.slacks import WithSlacks
from tests.examples import as_callbacks, hs71


@pytest.mark.parametrize("convert", [lambda matrix: matrix, aslinearoperator])
def test_stacked_wrappers_agree_with_differences(convert):
    problem = as_callbacks(hs71(xl=[1, 3, 1, 1], xu=[5, 3, 5, 5]), convert)
    gate = Gate(problem).starting_at(np.array([2.0, 3, 4, 2]))
    model = WithSlacks(scaled(without_fixed(gate), 2.0))
    point, y, step = model.start, np.array([0.3, -0.7]), 1e-6 * np.array([1, -2, 3, 4])
    ahead, behind = model.evaluate(point.x + step), model.evaluate(point.x - step)
    slopes = []
    for end in (ahead, behind):
        model.differentiate(end)
        slopes.append(end.gradient + transpose_times(end.jacobian, y))
    assert ahead.f - behind.f == pytest.approx(2 * point.gradient @ step, rel=1e-6)
    assert ahead.c - behind.c == pytest.approx(2 * times(point.jacobian, step), rel=1e-6)
    assert slopes[0] - slopes[1] == pytest.approx(2 * times(model.hessian(point, y), step), 1e-6)
    assert model.from_original(model.to_original(point, y)[1]) == pytest.approx(y)


def test_scaling_caps_each_gradient_and_leaves_small_ones():
    model = scaled(Gate(hs71()).starting_at(np.array([1.0, 5, 5, 1])), 11.0)
    assert abs(model.start.gradient).max() == pytest.approx(11)
    assert abs(to_scipy(model.start.jacobian).toarray()).max(axis=1) == pytest.approx([11, 10])
