"""A user's own rules for the steering family's penalty and multipliers."""

import inspect

import numpy as np
import pytest

import adaptal
from adaptal import steering
from tests.examples import HS71_F, hs71, symbolic


def line():
    """min x² s.t. x = 1, which needs no scaling: L's minimizer is (1 − μy) / (1 + 2μ)."""
    return symbolic(1, lambda x: x**2, [0], lambda x: x, cl=1, cu=1)


def test_the_published_rules_use_only_what_a_user_has():
    assert "state._" not in inspect.getsource(inspect.getmodule(steering.cauchy_steering))
    problem = adaptal.load("cutest:HS114")
    for method, rules in {
        "bal-tr": {"multiplier_rule": lambda s: steering.basic_multipliers(s)},
        "aal-ls": {
            "steering_rule": lambda s: steering.cauchy_steering(s),
            "multiplier_rule": lambda s: steering.adaptive_multipliers(s),
            "penalty_rule": lambda s: steering.basic_penalty(s),
        },
    }.items():
        preset, own = adaptal.solve(problem, method), adaptal.solve(problem, method, **rules)
        assert (own.nit, own.penalty) == (preset.nit, preset.penalty) and preset.penalty < 1


def test_a_multiplier_rule_gives_the_classical_iterates():
    seen = []

    def always(state):
        seen.append(state.y[0])
        return state.estimate()

    rules = {"multiplier_rule": always, "penalty_rule": lambda state: None}
    assert adaptal.solve(line(), "bal-tr", initial_penalty=1, **rules).success
    assert seen[:6] == pytest.approx([-2 * (1 - (2 / 3) ** k) for k in range(6)])


def test_a_penalty_rule_sets_the_penalty_and_has_a_memory():
    def every_other_step(state):
        state.memory["odd"] = not state.memory.get("odd")
        if state.memory["odd"]:
            state.cut_penalty(0.5)

    result = adaptal.solve(hs71(), "bal-ls", penalty_rule=every_other_step, history=True)
    assert result.history["penalty"][:5].tolist() == [1, 0.5, 0.5, 0.25, 0.25]
    assert result.fun == pytest.approx(HS71_F, rel=1e-4)


def test_a_steering_rule_sees_the_cauchy_step_at_each_penalty():
    decreases = []

    def twice(state):
        for _ in range(2):
            decreases.append(state.cauchy_decrease())
            state.cut_penalty(0.01)

    problem = symbolic(1, lambda x: (x + 5) ** 2, [0], lambda x: x, cl=1, cu=1)
    settings = {"initial_penalty": 1, "max_iter": 1, "history": True}
    result = adaptal.solve(problem, "aal-tr", steering_rule=twice, **settings)
    assert decreases[0] < 0 < decreases[1]  # ∇L = 10μ − 1 changes sign.
    assert result.history["steering_cuts"][1] == 2


def test_a_rule_cannot_spoil_the_iterate():
    def spoiler(state):
        state.x[:] = state.y[:] = state.c[:] = state.best_estimate()[0][:] = np.nan
        return steering.adaptive_multipliers(state)

    assert adaptal.solve(hs71(), "aal-ls", multiplier_rule=spoiler).success


@pytest.mark.parametrize(
    ("method", "rules", "words"),
    [
        ("aal-ls", {"multiplier_rule": lambda s: [1]}, r"rule's result has shape \(1,\)"),
        ("aal-ls", {"multiplier_rule": lambda s: s.y * np.nan}, "must be finite"),
        ("aal-ls", {"penalty_rule": lambda s: s.cut_penalty(-1)}, "must be positive"),
        ("aal-ls", {"penalty_rule": lambda s: 0.5 * s.penalty}, "cut_penalty"),
        ("aal-ls", {"penalty_rule": "mine"}, "unknown value of penalty_rule"),
        ("bal-ls", {"steering_rule": lambda s: None}, "a method that steers"),
    ],
)
def test_a_faulty_rule_is_named(method, rules, words):
    with pytest.raises(ValueError, match=words):
        adaptal.solve(hs71(), method, **rules)


def test_a_study_takes_a_rule_as_an_option_and_knows_it_again(tmp_path):
    def compare(factor):
        options = {"penalty_rule": lambda state: state.cut_penalty(factor)}
        settings = {"out": tmp_path, "jobs": 1, "max_iter": 2, "progress": False}
        return adaptal.compare(line(), "bal-tr", options=options, **settings).rows

    assert compare(0.5)[0]["penalty"] == 0.25 and len(compare(0.5)) == 1
    with pytest.raises(ValueError, match="its penalty_rule is"):
        compare(0.25)
