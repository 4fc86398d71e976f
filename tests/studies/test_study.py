import pytest

import adaptal
from tests.release.folders import FORMAT_1


def test_format_1_opens():
    study = adaptal.Study.open(FORMAT_1)
    assert (study.problems, study.methods) == (["cutest:HS6", "cutest:HS71"], ["bal-ls", "aal-ls"])
    assert [row["n"] for row in study.rows] == [2, 2, 4, 4]
    assert study.rows[3]["solved"] is True
    assert study.rows[3]["fun"] == pytest.approx(17.014, abs=1e-3)
    assert "aal-ls" in study.summary()


@pytest.mark.parametrize(
    ("pair", "message"),
    [
        (("aal-ls", "bal-tr"), "unknown method in this study 'bal-tr'"),
        (("aal-ls", "AAL-LS"), "two different methods"),
        ("aal-ls", "a pair is two methods"),
    ],
)
def test_a_bad_pair_is_refused(tmp_path, pair, message):
    with pytest.raises(ValueError, match=message):
        adaptal.Study.open(FORMAT_1).report(tmp_path, pairs=[pair])


def test_a_folder_without_a_study_is_refused(tmp_path):
    with pytest.raises(ValueError, match=r"has no study\.json"):
        adaptal.Study.open(tmp_path)
    with pytest.raises(ValueError, match="no such folder"):
        adaptal.Study.open(tmp_path / "absent")
