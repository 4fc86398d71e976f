import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from adaptal._steps.preconditioner import band_of, factor_on_face, turn
from adaptal._steps.quadratic import Quadratic
from tests.matrices import sparse, symmetric

N = 14


def inverse(name, hessian, jacobian, free):
    """M⁻¹ on the face, column by column."""
    model = Quadratic(np.zeros(N), symmetric(hessian), 0.5, sparse(jacobian))
    factor, columns = factor_on_face(band_of(model, name), free), np.zeros((N, N))
    for j in np.flatnonzero(free):
        turn(columns[j], np.eye(N)[j], factor, np.inf)
    assert not columns[:, ~free].any()
    return -columns[np.ix_(free, free)]


def draw(seed):
    random = np.random.default_rng(seed)
    hessian, jacobian = random.normal(size=(N, N)), random.normal(size=(4, N))
    return (
        hessian + hessian.T,
        jacobian * (random.random((4, N)) < 0.6),
        np.arange(N) % 5 != seed % 7,
    )


@pytest.mark.parametrize(("name", "width"), [("diagonal", 0), ("band", 5)])
@given(seed=st.integers(0, 10**6))
def test_a_positive_definite_band_is_inverted_exactly(name, width, seed):
    hessian, jacobian, free = draw(seed)
    hessian += 100 * np.eye(N)
    band = np.tril(np.triu(0.5 * hessian + jacobian.T @ jacobian, -width), width)
    product = inverse(name, hessian, jacobian, free) @ band[np.ix_(free, free)]
    assert product == pytest.approx(np.eye(free.sum()), abs=1e-10)


@given(seed=st.integers(0, 10**6))
def test_any_other_band_is_made_positive_definite(seed):
    assert np.linalg.eigvalsh(inverse("band", *draw(seed))).min() > 0
