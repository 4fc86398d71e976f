"""An edited problem is told from the stored one, and a problem that rounds otherwise is not."""

import json
import math
import time

import numpy as np
import pytest

import adaptal
from adaptal import opf
from adaptal._studies import inspection
from adaptal._studies.definition import define, differences
from adaptal._studies.pool import Pool
from adaptal._studies.runs import Entrant
from adaptal._studies.sources import gather_sources
from adaptal._studies.tasks import Context
from adaptal.opf._files import write_case


@pytest.fixture(autouse=True)
def no_hurry(monkeypatch):
    monkeypatch.setattr(inspection, "_SECONDS", math.inf)


def problem(f=lambda x: (x[0] - 3) ** 2 + x[1], c=lambda x: [x[0] - 1, x[1] - 3], **changes):
    given = {"x0": [0.0, 0.0], "constraints": c, "cu": 0} | changes
    return adaptal.Problem(f, **given)


def stored(problem):
    (source,) = sources = gather_sources(problem)
    found = inspection.Inspect(source, 60.0).run(Context(lambda stage: None))
    definition = define(sources, [Entrant("aal-ls", {}, 1e-6, 10, 60.0)], {source.label: found})
    return json.loads(json.dumps(definition, allow_nan=False))


def chain(change):
    return problem(c=lambda x: change(np.diff(x) ** 3), x0=np.linspace(0, 1, 20_000))


def with_p(*p):
    return problem(lambda x, p: x @ p, lambda x, p: x, p=p)


def noisy(x):
    return x @ x + np.random.default_rng().normal(0, 1e-3)


SLOPE = {"gradient": lambda x: [2 * x[0] - 6, 1]}
SLOPES = SLOPE | {"jacobian": lambda x: np.eye(2)}
BEND = {"hessian": lambda x, y, weight: np.diag([2 * weight, 0])}
NO_WEIGHT = {"hessian": lambda x, y, weight: np.diag([2.0, 0])}
EDITS = {
    "gradient added": ({}, SLOPE, "first derivatives"),
    "gradient mended": ({"gradient": lambda x: [x[0] - 3, 1]}, SLOPE, "first derivatives"),
    "jacobian mended": (
        SLOPE | BEND | {"jacobian": lambda x: np.eye(2)[::-1]},
        SLOPES | BEND,
        "first derivatives",
    ),
    "hessian added": (SLOPE, SLOPE | BEND, "second derivatives"),
    "hessian mended": (SLOPES | NO_WEIGHT, SLOPES | BEND, "second derivatives"),
    "sign": ({}, {"c": lambda x: [1 - x[0], x[1] - 3]}, "constraints"),
    "order": ({}, {"c": lambda x: [x[1] - 3, x[0] - 1]}, "constraints"),
    "variables exchanged": ({}, {"f": lambda x: (x[1] - 3) ** 2 + x[0]}, "objective"),
    "slight": ({}, {"c": lambda x: [x[0] - 1, x[1] - 3.0000001]}, "constraints"),
    "far above": ({"f": sum}, {"f": lambda x: sum(x) + max(x[0] - 50, 0)}, "objective"),
    "below": ({"f": sum}, {"f": lambda x: abs(x[0]) + x[1]}, "objective"),
    "narrow box": (
        {"f": lambda x: x[0], "xl": 0, "xu": 1e-3},
        {"f": lambda x: x[1], "xl": 0, "xu": 1e-3},
        "objective",
    ),
    "beside a large row": (
        {"c": lambda x: [1e15 + x[0], 1e-6 * x[1]]},
        {"c": lambda x: [1e15 + x[0], 2e-6 * x[1]]},
        "constraints",
    ),
    "tiny": ({"f": lambda x: 1e-25 * x[0]}, {"f": lambda x: 2e-25 * x[0]}, "objective"),
    "beside noise": ({"f": noisy}, {"f": noisy, "c": lambda x: x}, "constraints"),
    "small domain": (
        {"f": lambda x: math.sqrt(x[0])},
        {"f": lambda x: 2 * math.sqrt(x[0])},
        "objective",
    ),
    "unstated domain": (
        {"f": lambda x: x @ np.log(x), "x0": np.full(200, 0.005)},
        {"f": lambda x: x @ np.log2(x), "x0": np.full(200, 0.005)},
        "objective",
    ),
    "limits": ({"cu": [0, 1]}, {"cu": [1, 0]}, "constraints' limits"),
    "side": ({}, {"cu": None, "cl": 0}, "constraints' limits"),
    "bound": ({}, {"xu": [np.inf, 1e9]}, "start or bounds"),
    "sense": ({}, {"maximize": True}, "sense"),
    "x_scale": ({}, {"x_scale": 1}, "x_scale"),
    "size": ({}, {"x0": [0, 0, 0]}, "size"),
}


@pytest.mark.parametrize(("old", "new", "part"), EDITS.values(), ids=EDITS)
def test_an_edit_is_noticed_and_named(old, new, part):
    before = stored(problem(**old))
    assert differences(before, stored(problem(**old))) == []
    assert differences(before, stored(problem(**new))) == [
        f"problem 'problem' differs in its {part}"
    ]


def test_parameters_and_one_row_among_many():
    assert "parameters" in differences(stored(with_p(1, 2)), stored(with_p(1, 2).at([2, 1])))[0]
    one = np.arange(19_999) == 777
    edited = stored(chain(lambda c: c * (1 + 1e-4 * one)))
    assert "constraints" in differences(stored(chain(lambda c: c)), edited)[0]


def single(x):
    return np.float32(x @ x)


ROUNDINGS = {
    "a gradient by differences": (
        problem(**SLOPE),
        problem(gradient=lambda x: [((x[0] + 1e-7 - 3) ** 2 - (x[0] - 3) ** 2) / 1e-7, 1]),
    ),
    "another formula": (problem(), problem(lambda x: x[0] * x[0] - 6 * x[0] + x[1] + 9)),
    "start and limits": (problem(x0=[0.3, 0], cu=0.3), problem(x0=[0.1 * 3, 1e-18], cu=0.1 * 3)),
    "parameters": (with_p(0.3, 1), with_p(0.1 + 0.2, 1)),
    "many rows": (chain(lambda c: c), chain(lambda c: c * (1 + 1e-13 * np.cos(c)))),
    "single precision": (
        problem(single),
        problem(lambda x: np.nextafter(single(x), np.float32(0))),
    ),
    "ill-conditioned": (
        problem(lambda x: np.sin(1e9 * x[0] / 3)),
        problem(lambda x: np.sin(1e9 / 3 * x[0])),
    ),
}


@pytest.mark.parametrize(("here", "there"), ROUNDINGS.values(), ids=ROUNDINGS)
def test_rounding_is_no_edit(here, there):
    assert differences(stored(here), stored(there)) == []


def test_a_folder_without_traits_of_derivatives_resumes():
    old = stored(problem(**SLOPES, **BEND))
    del (
        old["traits"]["problem"]["first derivatives"],
        old["traits"]["problem"]["second derivatives"],
    )
    assert differences(old, stored(problem(**SLOPES, **BEND))) == []


def test_a_folder_without_traits_is_checked_as_it_was():
    old = stored(problem())
    del old["traits"], old["traits_by"]
    assert differences(old, stored(problem())) == []
    assert "objective" in differences(old, stored(problem(sum)))[0]
    assert "start or bounds" in differences(old, stored(problem(cu=1)))[0]


def test_a_hang_far_from_the_start_loses_only_the_later_points():
    sources = gather_sources(problem(lambda x: time.sleep(600) if abs(x).max() > 1 else x[0]))
    with Pool(1) as pool:
        (found,) = pool.run([inspection.Inspect(sources[0], math.inf)])
    edited = stored(problem(lambda x: -x[0]))["traits"]["problem"]
    assert inspection.changed_part(found["traits"], edited) == "objective"


def compare(problem, out):
    at_start = adaptal.Solver("idle", lambda problem, *_: {"x": problem.x0})
    return adaptal.compare(problem, at_start, out=out, jobs=1, progress=False).rows


def test_an_edit_to_a_case_file_that_another_calls(tmp_path):
    case, outer = opf.read_case("case14"), tmp_path / "outer.m"
    outer.write_text("function mpc = outer\nmpc = loadcase('inner');\n")
    write_case(case, tmp_path / "inner.m")
    compare(outer, tmp_path / "study")
    case.branch[3, opf.columns.BR_R] *= 2
    write_case(case, tmp_path / "inner.m")
    with pytest.raises(ValueError, match=r"outer\.m' differs in its"):
        compare(outer, tmp_path / "study")
