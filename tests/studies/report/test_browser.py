"""The page at work in Chromium, inside a frame as narrow as a telephone."""

import html
import json
import os
import re
import shutil
import subprocess

import pytest

from tests.studies.report.rows import stored, study

BROWSER = next(filter(None, map(shutil.which, ["chromium", "chromium-browser"])), None)
FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --dump-dom"
)
VISIT = """
function visit(frame) {
  const page = frame.contentDocument, runs = page.getElementById("runs"), seen = {};
  const headers = [...runs.querySelectorAll("th")];
  const nit = headers.findIndex(header => header.textContent === "nit");
  const column = () => [...runs.querySelectorAll("tbody tr")]
    .filter(row => row.offsetHeight).map(row => row.cells[nit].textContent);
  function enter(field, value) {
    field.value = value;
    field.dispatchEvent(new Event("input", {bubbles: true}));
    return column();
  }
  seen.folded = !runs.open;
  page.addEventListener("click", event => event.preventDefault());
  page.querySelector('nav a[href="#runs"]').click();
  seen.unfolded = runs.open;
  for (const order of ["ascending", "descending"]) {
    headers[nit].querySelector("button").click();
    seen[order] = column();
  }
  seen.chosen = enter(runs.querySelector('select[aria-label="method"]'), "new");
  seen.typed = enter(runs.querySelector("input"), "P0 optimal");
  seen.count = runs.querySelector("output").value;
  page.querySelectorAll("details").forEach(section => section.open = true);
  seen.overflow = page.documentElement.scrollWidth - page.documentElement.clientWidth;
  seen.images = [...page.images].map(image => image.naturalWidth > 0);
  document.body.textContent = JSON.stringify(seen);
}
"""

pytestmark = pytest.mark.skipif(BROWSER is None, reason="needs chromium on the PATH")


def test_the_runs_sort_and_filter_and_nothing_overflows(tmp_path):
    rows, problems, methods = study(new_base=[9, 100, 3], new=[20, 1000, 5])
    rows[2] |= {"nit": None, "message": "long" * 200}
    page = stored(rows, problems, methods).report(tmp_path).read_text(encoding="utf-8")
    frame = f'<iframe width="340" srcdoc="{html.escape(page)}" onload="visit(this)"></iframe>'
    harness = tmp_path / "harness.html"
    harness.write_text(f'<meta charset="utf-8"><script>{VISIT}</script>{frame}', encoding="utf-8")
    as_root = ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    command = [BROWSER, *FLAGS.split(), *as_root, f"--user-data-dir={tmp_path / 'profile'}"]
    done = subprocess.run(
        [*command, harness.as_uri()], capture_output=True, timeout=120, check=True
    )
    assert json.loads(re.search(rb"<body>(.*)</body>", done.stdout, re.S)[1]) == {
        "folded": True,
        "unfolded": True,
        "ascending": ["5", "9", "20", "100", "1000", "-"],
        "descending": ["1000", "100", "20", "9", "5", "-"],
        "chosen": ["1000", "20", "5"],
        "typed": ["20"],
        "count": "1 of 6 rows",
        "overflow": 0,
        "images": [True, True],
    }
