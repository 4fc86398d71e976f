import signal
import threading

import casadi
import numpy as np
import pytest

from adaptal import Problem, Status, solve

X, Z = casadi.MX.sym("x"), casadi.MX.sym("z")


class Root(casadi.Callback):
    """√x, which leaves what happens below 0 to `otherwise`."""

    def __init__(self, otherwise):
        super().__init__()
        self.otherwise = otherwise
        self.construct("root", {"enable_fd": True})

    def has_eval_buffer(self):
        return True

    def eval_buffer(self, arguments, results):
        (value,) = np.frombuffer(arguments[0])
        if value < 0:
            return self.otherwise()
        np.frombuffer(results[0])[0] = np.sqrt(value)
        return 0


BY_CODE = Root(lambda: 1)
NEWTON = casadi.rootfinder("newton", "newton", casadi.Function("g", [Z, X], [Z * Z - X]))
ROOTS = {
    "error code 1": BY_CODE(X),
    "rootfinder process failed": NEWTON(1, X),
    "Assertion error: below zero": casadi.sqrt(X.attachAssert(X >= 0, "below zero")),
}


def integrated(rate):
    return casadi.integrator("flow", "cvodes", {"x": Z, "p": X, "ode": rate}, 0, 1)(x0=0, p=X)["xf"]


@pytest.mark.parametrize("reason", ROOTS)
def test_a_failure_is_nan_and_leaves_no_trace(reason):
    problem = Problem.from_casadi(X, ROOTS[reason], [4], constraints=ROOTS[reason], cu=9)

    def everything(x):
        matrices = problem.jacobian([x]), problem.hessian([x], [1])
        vectors = problem.objective([x]), problem.constraints([x]), problem.gradient([x])
        return np.hstack([*vectors, *(matrix.data for matrix in matrices)])

    before = everything(4)
    assert np.isfinite(before).all() and problem._functions.last_failure == ""
    assert np.isnan(everything(-2.7)).all()
    assert reason in problem._functions.last_failure
    assert ".cpp" not in problem._functions.last_failure
    assert everything(4) == pytest.approx(before)


@pytest.mark.parametrize("reason", ROOTS)
def test_a_trial_point_is_rejected_and_a_start_is_an_error(reason):
    objective = X - 2 * ROOTS[reason]
    problem = Problem.from_casadi(X, objective, [30])
    result = solve(problem)
    assert result.success and result.x == pytest.approx([1], abs=1e-3)
    assert problem._functions.last_failure
    assert solve(Problem.from_casadi(X, objective, [-2.7])).status == Status.evaluation_error


@pytest.mark.parametrize("around", [lambda e: e, integrated])
def test_an_exception_in_a_callback_reaches_the_user(around):
    mine = LookupError("mine")

    def fail():
        raise mine

    root = Root(fail)
    problem = Problem.from_casadi(X, around(root(X)), [-1])
    for _ in range(2):
        with pytest.raises(LookupError) as caught:
            solve(problem)
        assert caught.value is mine
    assert np.isnan(Problem.from_casadi(X, BY_CODE(X), [1]).objective([-1]))


@pytest.mark.parametrize("around", [lambda e: e, integrated])
def test_ctrl_c_reaches_the_user(around):
    root = Root(lambda: signal.raise_signal(signal.SIGINT))
    problem = Problem.from_casadi(X, around(root(X)), [-1])
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            problem.objective([-1])
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, before)


def test_an_error_code_within_sx():
    x = casadi.SX.sym("x")
    problem = Problem.from_casadi(x, x * BY_CODE(x), [4])
    assert problem.objective([4]) == 8 and problem.gradient([4]) == pytest.approx([3])
    assert np.isnan([problem.objective([-4]), *problem.gradient([-4])]).all()


def test_a_failure_in_another_thread():
    problem, found = Problem.from_casadi(X, NEWTON(1, X), [1]), []
    thread = threading.Thread(target=lambda: found.append(problem.objective([-2.7])))
    thread.start()
    thread.join()
    assert np.isnan(found).tolist() == [True]
