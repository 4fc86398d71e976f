import csv

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy.integrate import solve_bvp, solve_ivp

import adaptal
import cops_models
from cops_models import channel, gasoil, marine, methanol, pinene
from cops_models._collocation import Collocation, Partition
from cops_models._fitting import Experiment, fit
from cops_models._model import Model
from cops_models._trapezoid import trapezoidal_rule

# Variables for each interval, and further ones.
VARIABLES = {
    "catmix": (11, 0),
    "channel": (8, 0),
    "gasoil": (10, 3),
    "glider": (5, 6),
    "marine": (16, 15),
    "methanol": (12, 5),
    "pinene": (20, 5),
    "robot": (9, 10),
    "rocket": (4, 5),
    "steering": (5, 6),
}
each_model = pytest.mark.parametrize("name", VARIABLES)


def sure_start(name):
    """From methanol's own, rounding decides between several local minima."""
    if name != "methanol":
        return None
    nearer = fit(
        methanol._rate, methanol.EXPERIMENT, intervals=100, points=3, theta_start=[2, 2, 2, 2, 0]
    )
    return nearer.problem().x0


def solved(model, x0=None):
    result = adaptal.solve(model.problem(), "ipopt", x0, tol=1e-9)
    assert max(result.violation, result.stationarity) <= 1e-9, result.message
    return result.fun, model.values(result.x)


def logistic_error(points, intervals):
    """The largest error at the nodes for y′ = 3y (1 − y), y(0) = 0.1."""
    model, partition = Model(), Partition(2.0, intervals)
    y = Collocation(model, partition, components=1, points=points, start=0.5)
    model.fix(y.initial_state, 0.1)
    y.obey(lambda y, _: [3 * y[0] * (1 - y[0])])
    exact = 1 / (1 + 9 * np.exp(-3 * partition.left_ends))
    return np.abs(solved(model)[1]["v"].ravel() - exact).max()


@pytest.mark.parametrize("points", [1, 2, 3])
def test_gauss_collocation_has_twice_the_order_of_its_points(points):
    order = np.log2(logistic_error(points, 8) / logistic_error(points, 16))
    assert order == pytest.approx(2 * points, abs=0.2)


def test_collocation_of_a_second_order_system_between_its_nodes():
    model = Model()
    u = Collocation(model, Partition(3.0, 12), components=2, points=4, order=2, start=0.0)
    model.fix(u.initial_state, [[0, 1], [1, 0]])
    u.obey(lambda y, _: [y[3], -y[2]])  # A charge that circles in a magnetic field.
    values = solved(model)[1]
    t = np.linspace(0, 3, 50)
    for derivative in range(3):
        phase = t + derivative * np.pi / 2
        exact = np.column_stack([np.sin(phase), np.cos(phase)])
        assert u.evaluate(t, **values, derivative=derivative) == pytest.approx(exact, abs=1e-5)


def test_each_control_acts_at_its_own_collocation_point():
    model = Model()
    u = model.variables("u", (4, 3))
    y = Collocation(model, Partition(2.0, 4), components=1, points=3, start=0.0)
    model.fix(y.initial_state, 0.0)
    model.fix(u, 3 * y.collocation_times() ** 2)
    y.obey(lambda _, control: control, controls=u)
    values, t = solved(model)[1], np.linspace(0, 2, 11)
    assert y.evaluate(t, values["v"], values["w"]).ravel() == pytest.approx(t**3, abs=1e-9)


def test_trapezoidal_rule_multiplies_by_its_stability_function():
    model = Model()
    y, tf = model.variables("y", 11), model.variables("tf", ())
    model.fix([y[0], tf], [1.0, 2.0])
    trapezoidal_rule(model, lambda y: [-y], [y], [], time=tf, step=lambda tf: tf / 10)
    assert solved(model)[1]["y"] == pytest.approx((0.9 / 1.1) ** np.arange(11))


@pytest.mark.parametrize("initial", [(2.0,), None])
def test_fit_recovers_the_rate_of_exact_measurements(initial):
    table = [(t, 2 * np.exp(-0.7 * t)) for t in (0.13, 0.5, 0.51, 1.7, 3.0)]
    experiment = Experiment(quantity="mass", species=["y"], table=table, initial=initial)
    model = fit(lambda y, p: [-p[0] * y[0]], experiment, intervals=10, points=4, theta_start=[0])
    assert solved(model)[1]["theta"] == pytest.approx([0.7], rel=1e-5)


def test_fit_starts_from_the_next_measurement():
    table = [(1.5, 7), (2.5, 5), (6, 3)]
    experiment = Experiment(quantity="mass", species=["y"], table=table, initial=[9])
    model = fit(lambda y, p: p, experiment, intervals=6, points=1, theta_start=[0])
    assert list(model.values(model.problem().x0)["v"].ravel()) == [9, 9, 5, 3, 3, 3]


@pytest.mark.parametrize("module", [gasoil, marine, methanol, pinene])
def test_misfit_is_that_of_an_integrator_with_the_fitted_parameters(module):
    misfit, values = solved(module.build(100), sure_start(module.__name__.split(".")[-1]))
    times, measurements = module.EXPERIMENT.times, module.EXPERIMENT.measurements
    path = solve_ivp(
        lambda _, y: module._rate(y, values["theta"]),
        (0, times[-1]),
        values["v"][0, 0],
        t_eval=times,
        rtol=1e-10,
        atol=1e-12,
    )
    # The midpoint rule of marine is only of second order.
    tolerance = 1e-3 if module is marine else 1e-5
    assert misfit == pytest.approx(np.sum((path.y.T - measurements) ** 2), rel=tolerance)


def test_channel_agrees_with_a_boundary_value_solver():
    t = np.linspace(0, 1, 26)
    exact = solve_bvp(
        lambda _, u: np.vstack([u[1:], 10 * (u[1] * u[2] - u[0] * u[3])]),
        lambda left, right: [left[0], left[1], right[0] - 1, right[1]],
        t,
        np.zeros((4, t.size)),
        tol=1e-7,
    )
    state = solved(channel.build(25))[1]["v"][..., 0]
    assert state == pytest.approx(exact.sol(t[:-1]).T, rel=1e-6, abs=1e-6)


@each_model
def test_ipopt_reaches_a_published_optimum_at_the_default_size(name, reference):
    with (reference / "cops.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["model"] == name]
    size = rows[0]["size_parameters"]
    optima = [float(row["objective"]) for row in rows if row["size_parameters"] == size]
    problem = cops_models.load(name)
    assert problem.n == cops_models.load(name, nh=size.removeprefix("nh=")).n
    assert problem.maximize == (rows[0]["sense"] == "max")
    result = adaptal.solve(problem, "ipopt", sure_start(name))
    assert result.success
    # Only glider has several local optima; the other later rows are from COPS 2.0.
    accepted = optima if name == "glider" else optima[:1]
    assert any(result.fun == pytest.approx(optimum, rel=1e-4) for optimum in accepted)


@each_model
def test_derivatives_agree_with_differences(name):
    problem, random = cops_models.load(name, nh="5"), np.random.default_rng(0)
    x = problem.x0 + random.uniform(0.001, 0.01, problem.n) * (1 if name == "rocket" else 30)
    y = random.normal(size=problem.m)

    def differences(function):
        """Of fourth order, since short steps drown in the rounding of marine's misfit."""
        steps = 1e-4 * np.maximum(1, np.abs(x))
        near, far = (
            np.transpose([function(x + step) - function(x - step) for step in np.diag(k * steps)])
            for k in (1, 2)
        )
        return (8 * near - far) / (12 * steps)

    def lagrangian_gradient(x):
        return problem.gradient(x) + problem.jacobian(x).T @ y

    for exact, function in [
        (problem.gradient(x), problem.objective),
        (problem.jacobian(x).toarray(), problem.constraints),
        (problem.hessian(x, y).toarray(), lagrangian_gradient),
    ]:
        floor = 1e-7 * np.abs(exact).max()
        np.testing.assert_allclose(exact, differences(function), rtol=1e-5, atol=floor)


@each_model
def test_sizes(name):
    each, further = VARIABLES[name]
    size = cops_models._module(name).PARAMETERS["nh"]
    for nh in (size.least, size.small, size.tenfold):
        problem = cops_models.load(name, nh=str(nh))
        assert problem.n == each * nh + further
        assert np.isfinite(problem.constraints(problem.x0)).all()
    with pytest.raises(ValueError, match=f"{name}: nh"):
        cops_models.load(name, nh=str(size.least - 1))


@each_model
def test_drawing_has_labelled_finite_curves(name):
    figure = Figure()
    cops_models.draw(figure, cops_models.load(name, nh="6").x0, name, nh="6")
    assert figure.axes
    for axes in figure.axes:
        assert axes.get_ylabel()
        assert axes.lines
        assert all(np.isfinite(line.get_xydata()).all() for line in axes.lines)
