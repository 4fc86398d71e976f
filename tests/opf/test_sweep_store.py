import numpy as np
import pytest

import adaptal
from adaptal import opf
from adaptal.opf import columns as col
from tests.release.folders import FIRST_RELEASE


def test_a_sweep_does_not_open_as_a_comparison():
    with pytest.raises(ValueError, match="'sweep' study"):
        adaptal.Study.open(FIRST_RELEASE / "sweep")


def test_resuming_gives_the_same_rows_and_notices_changes(tmp_path):
    case = opf.read_case("case14")
    scenarios = opf.load_scaling([0.9, 1.1]) | opf.line_outages(case, [3])

    def run(case=case, scenarios=scenarios, **settings):
        sweep = opf.sweep(case, scenarios, out=tmp_path, progress=False, **settings)
        return [row | {"time": None} for row in sweep.rows]

    rows = run(jobs=2)
    assert [row["start"] for row in rows] == ["warm"] * 3
    file = tmp_path / "rows.jsonl"
    kept = "".join(file.read_text().splitlines(keepends=True)[:2])
    file.write_text(kept)
    assert "Unfinished: 2" in opf.Sweep.open(tmp_path).summary()
    assert run(jobs=1) == rows
    assert file.read_text().startswith(kept)

    other = case.copy()
    other.bus[3, col.PD] += 1e-9
    for change, cause in [
        ({"case": other}, "data of its case"),
        ({"scenarios": scenarios | {"load x0.9": lambda case: None}}, "load x0.9 change"),
        ({"scenarios": scenarios | opf.load_scaling([2])}, "lacks the scenarios load x2"),
        ({"form": "dc"}, "its form is polar"),
        ({"tol": 1e-3}, "its tol"),
    ]:
        with pytest.raises(ValueError, match=cause):
            run(**change)


def test_rounding_is_no_change_but_a_branch_s_conductance_is(tmp_path):
    def run(case, conductance):
        def leak(case):
            case.extra["branch_g"] = np.full(len(case.branch), conductance)

        return opf.sweep(case, {"leak": leak}, out=tmp_path, jobs=1, progress=False)

    case = opf.read_case("case14")
    first = run(case, 0.01)
    # Each of the 20 branches draws 0.01 p.u. times a squared voltage between 0.94 and 1.06.
    assert 17 < first["leak"]["losses"] - first.base["losses"] < 24
    case.branch[:, col.BR_X] = np.nextafter(case.branch[:, col.BR_X], 9)
    assert run(case, np.nextafter(0.01, 1)).rows == first.rows
    with pytest.raises(ValueError, match="leak change the case"):
        run(case, 0.02)
    case.extra["branch_g"] = np.full(len(case.branch), 0.01)
    with pytest.raises(ValueError, match="data of its case"):
        run(case, 0.01)
