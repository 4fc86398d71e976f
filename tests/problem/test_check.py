import numpy as np
import pytest
import scipy.sparse
from scipy.sparse.linalg import LinearOperator, aslinearoperator

from adaptal import Problem, check
from adaptal._cli.main import main
from tests.examples import as_callbacks, hs71, random_nonconvex

EXACT = hs71()


def spoiled(name, *entries, form=np.asarray, **changes):
    def function(*arguments):
        value = getattr(EXACT, name)(*arguments)
        value = value if name == "gradient" else value.toarray()
        for entry in entries:
            value[entry] *= 1.01
        return form(value)

    return as_callbacks(EXACT, **{name: function}, **changes)


def found(report):
    return {(wrong.derivative, wrong.entry) for wrong in report.wrong}


@pytest.mark.parametrize("seed", range(5))
def test_right_derivatives_pass(seed):
    assert check(random_nonconvex(seed))


@pytest.mark.parametrize("form", [np.asarray, scipy.sparse.csr_array, aslinearoperator])
def test_the_wrong_entry_is_named(form):
    assert check(spoiled("jacobian", form=form)) and check(spoiled("hessian", form=form))
    assert found(check(spoiled("gradient", 2))) == {("gradient", (2,))}
    assert found(check(spoiled("jacobian", (1, 3), form=form))) == {("jacobian", (1, 3))}
    assert ("hessian", (3, 1)) in found(check(spoiled("hessian", (3, 1), (1, 3), form=form)))


def test_a_lone_triangle_and_a_forgotten_weight():
    assert "other triangle" in str(check(spoiled("hessian", form=np.tril)))
    assert not check(as_callbacks(EXACT, hessian=lambda x, y, weight: EXACT.hessian(x, y)))


def test_a_hessian_without_first_derivatives():
    left_out = {"gradient": None, "jacobian": None}
    assert check(spoiled("hessian", **left_out)).checked == ["hessian"]
    assert check(spoiled("hessian", **left_out))
    assert found(check(spoiled("hessian", (0, 0), **left_out))) == {("hessian", (0, 0))}


def test_a_wrong_transpose():
    def operator(matrix):
        other = matrix.copy()
        other[1, 2] = 0
        return LinearOperator(matrix.shape, matrix.dot, other.T.dot)

    assert found(check(spoiled("jacobian", form=operator))) == {("jacobian.rmatvec", (1, 2))}


def test_nan_is_wrong():
    problem = Problem(np.sum, [1, 1], gradient=lambda x: [1, np.nan])
    assert found(check(problem)) == {("gradient", (1,))}


def test_one_entry_among_many_is_found_cheaply_within_the_bounds():
    n, calls = 20000, []

    def objective(x):
        calls.append(x.min() >= 0 and x.max() <= 1)
        return x @ x

    def gradient(x):
        return 2 * x + 0.5 * (np.arange(n) == 12345)

    report = check(Problem(objective, np.arange(n) % 2, gradient=gradient, xl=0, xu=1))
    assert found(report) == {("gradient", (12345,))} and all(calls) and len(calls) < 1000


def test_nothing_to_check_is_refused():
    with pytest.raises(ValueError, match="nothing to check"):
        check(Problem(np.sum, [0]))
    with pytest.raises(ValueError, match="not finite"):
        check(Problem(lambda x: np.log(x[0]), [1], gradient=np.reciprocal), x=[-1])


def test_the_command(monkeypatch, capsys):
    assert main(["check", "opf:case9"]) == 0
    assert "gradient, jacobian, hessian" in capsys.readouterr().out
    assert main(["check", "nowhere.mps"]) == 2
    monkeypatch.setattr("adaptal._catalog.specs.load", lambda spec: spoiled("jacobian", (0, 1)))
    assert main(["check", "mine"]) == 1
    assert capsys.readouterr().out.startswith("jacobian[0, 1] is ")
