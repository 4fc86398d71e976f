import csv
import shutil
import subprocess

import pytest

from adaptal._studies.report.formats import Table, as_html, as_latex, as_markdown, write_csv

LETTERS = ["Åland Élan Straße", "Łódź Þór ąę", "Жук 電力", "5° ± ½"]


def table(*labels, title="Title"):
    return Table("t", title, "Caption.", ["x_y", "value"], [[label, -1 / 3] for label in labels])


def read_back(table, folder):
    write_csv(table, folder / "t.csv")
    with (folder / "t.csv").open(newline="", encoding="utf-8") as file:
        return list(csv.reader(file))


def test_every_format_escapes_its_own_syntax():
    odd = table("[a_b]&<c>|%,μ--\n\\")
    assert r"| \[a\_b\]\&\<c\>\|%,μ-- \\ |" in as_markdown(odd)
    assert "<td>[a_b]&amp;&lt;c&gt;|%,μ-- \\</td>" in as_html(odd)
    assert as_latex(odd).splitlines()[3:6] == [
        r"x\_y & value \\",
        r"\midrule",
        r"{[}a\_b{]}\&\textless{}c\textgreater{}\textbar{}\%,$\mu$-{}- \textbackslash{}"
        r" & $-$0.333 \\",
    ]


@pytest.mark.parametrize("label", ["=1+1", "+10% load", "-5% load", "@peak", " =A1", "\tx", "-1+1"])
def test_no_label_is_a_formula_in_csv(tmp_path, label):
    lines = read_back(Table("t", "", "", [label, "b"], [[label, -2]]), tmp_path)
    assert lines == [[f"'{label}", "b"], [f"'{label}", "-2"]]


def test_other_labels_and_all_numbers_come_back_from_csv(tmp_path):
    labels = ["winter\r", "a\r\nb", 'a "b", c', "a=b", "-5", "-1e-05", "", *LETTERS]
    assert read_back(table(*labels), tmp_path)[1:] == [[label, repr(-1 / 3)] for label in labels]
    assert read_back(table("caf\udce9"), tmp_path)[1][0] == r"caf\xe9"


def test_latex_keeps_letters_and_its_comment_on_one_line():
    source = as_latex(table(*LETTERS, "e\u0301", title="two\nlines"))
    assert all(f"\n{label} &" in source for label in [*LETTERS, "é"])
    assert source.startswith("% two lines. Caption.\n")


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_pdflatex_takes_any_label(tmp_path):
    characters = [chr(code) for code in (*range(0x180), *range(0x391, 0x3CA), 0xDCE9, 0x1F600)]
    rules = r"\let\toprule\hline\let\midrule\hline\let\bottomrule\hline"
    body = as_latex(table(*LETTERS, *("".join(characters[k::30]) for k in range(30))))
    source = rf"\documentclass{{article}}{rules}\begin{{document}}{body}\end{{document}}"
    (tmp_path / "t.tex").write_text(source, encoding="utf-8")
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "-draftmode", "t.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, timeout=120)
    assert done.returncode == 0, done.stdout[-600:]
