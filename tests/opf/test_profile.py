import random

import pytest

from adaptal import opf
from adaptal.opf import columns as c
from adaptal.opf._files.profile import read_profile
from tests.opf.model_cases import two_buses
from tests.scratch import rewritten


def written(tmp_path, text, encoding="utf-8"):
    return rewritten(tmp_path / "profile.csv", text.encode(encoding))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    "text",
    [
        "80.5\n1200\n95\n",
        "MW\r\n80,5\r\n1200\r\n95\r\n",
        "hour,MW\n1,80.5\n2,1200\n3,95",
        "0,80.5\n1,1200\n2,95\n",
        "Load on 3 May;;\n;;\nhour;MW;\n7;80,5;\n;;\n8;1.200,0;\n9;95;\n",
        'sep=,\ntime,load\n00:00,80.5\n01:00,"1,200.00"\n02:00,95\n\n',
        "night\t80,5\nnoon\t1 200\nlate\t9,5E+01\n",
        "MW,date,hour\n80.5,3 May,7\n1200,3 May,8\n95,3 May,9\n",
        ",MW\n5,80.5\n6,1200\n7,95\n",
    ],
)
def test_total_loads_as_spreadsheets_save_them(text, encoding, tmp_path):
    assert read_profile(written(tmp_path, text, encoding)).mw.tolist() == [80.5, 1200, 95]


@pytest.mark.parametrize(
    "text",
    [
        "10.5,90\n20,70.5\n",
        "hour;bus 2;bus 1\n1;90;10,5\n2;70,5;20\n",
        "hour,2,1\n1,90,10.5\n2,70.5,20\n",
        ",1,2\n1,10.5,90\n2,20,70.5\n",
    ],
)
def test_a_column_for_each_bus(text, tmp_path):
    scenarios, loads = opf.load_profile(written(tmp_path, text)), []
    for edit in scenarios.values():
        edit(case := two_buses())
        loads.append(case.bus[:, c.PD].tolist())
    assert loads == [[10.5, 90], [20, 70.5]] and list(scenarios) == ["period 1", "period 2"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("80,5\n90,25\n", "line 1: the comma may be a decimal one"),
        ("hour;MW\n1;1.200\n2;950\n", "line 2: '1.200' may have a decimal or a thousands mark"),
        ("hour;MW\n1;80,5\n2;90.5\n", "line 3: '90.5' is not a number with the decimal mark ','"),
        ("hour,MW\n1,80\n2,\n3,70\n", "line 3: a load is missing"),
        ("hour,MW\n1,80\n2,n/a\n", "line 3: 'n/a' is not a number"),
        ("hour,load (kW)\n1,80\n2,90\n", "line 1: the header says kW"),
        ("hour,MW\nam,80\npm,90\nTotal,170\n", "line 4: 'Total' is no period"),
        ("hour,MW\n1,NaN\n2,70\n", "line 2: 'NaN' is not a number"),
        ("time,MW\n06:00,#DIV/0!\n07:00,70\n", "line 2: .* is not a number"),
        ("hour,MW\n1,\n2,\n", "line 1: there is no column of MW"),
        ("hour,MW\n", "no row of numbers"),
    ],
)
def test_what_is_unclear_is_refused_with_its_cause(text, cause, tmp_path):
    with pytest.raises(ValueError, match=f"profile.csv.*{cause}"):
        opf.load_profile(written(tmp_path, text))


def test_a_header_must_name_the_cases_buses(tmp_path):
    (edit,) = opf.load_profile(written(tmp_path, "bus 1,bus 7\n10.5,20\n")).values()
    with pytest.raises(ValueError, match="no column for bus 2"):
        edit(two_buses())


def test_any_text_is_read_or_refused(tmp_path):
    generator, pieces, read = random.Random(0), [*'0125,,;.\n\n"e- ', "hour", "\t", "MW"], 0
    for _ in range(2000):
        path = written(tmp_path, "".join(generator.choices(pieces, k=generator.randrange(14))))
        try:
            read += read_profile(path).mw.size > 0
        except ValueError as error:
            assert str(error).startswith(str(path)), path.read_text()
    assert read > 50
